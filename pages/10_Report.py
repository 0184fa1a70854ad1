"""Results to take away: the report, tables, files for MNE, settings and a script."""

import streamlit as st

from vepcore.dashboard.data.settings_file import settings_uploader
from vepcore.dashboard.report import downloads as files
from vepcore.dashboard.report.choice import chosen_bundle
from vepcore.dashboard.shell.display import answer, how_it_works, notes, plain, reference_list
from vepcore.dashboard.shell.frame import page
from vepcore.report.html import methods_text
from vepcore.report.script import script_text

with page("Report") as view:
    lead, choice, downloads = st.container(), st.container(), st.container()
    tables, signals, repeat = st.columns(3)
    # Settings can be loaded even when the present ones give no result.
    with repeat.container(border=True, height="stretch"):
        repeat_downloads = st.container()
        settings_uploader()
    with choice:
        bundle = chosen_bundle(view)

    if bundle:
        findings = bundle.findings
        with lead:
            answer(findings.answer)
        with downloads:
            for caution in findings.cautions:
                st.warning(plain(caution), icon=":material/warning:")
            files.main_downloads(bundle)
        with tables.container(border=True, height="stretch"):
            files.table_downloads(bundle)
        with signals.container(border=True, height="stretch"):
            files.signal_downloads(bundle)
        with repeat_downloads:
            files.repeat_downloads(bundle)

        st.markdown("**Methods**, written from what was done")
        with st.container(width=900):
            st.text(methods := methods_text(findings))
            reference_list(methods)
        with st.expander("The script", icon=":material/code:"):
            st.code(script_text(findings, bundle.inputs))
        notes(findings.notes)
    how_it_works(
        """
Everything here comes from the analysis that the other pages show, with your settings and ticks.
The report adds the seed, the versions of the libraries and the SHA-256 of every file that was read,
so that anyone can check that they have the same input. The methods text cites what was used, and
the signals open in MNE-Python (Gramfort et al., 2013):

```python
raw = mne.io.read_raw_fif("filtered_raw.fif", preload=True)
mne.preprocessing.read_ica("components-ica.fif").apply(raw)  # the VEP-only or cleaned data
```
""",
        "Download the script and run it with `python repeat.py`: it prints the same answer.",
    )
