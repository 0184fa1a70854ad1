"""Home: both answers for the open recording. Run with `streamlit run app.py`."""

import numpy as np
import streamlit as st

from vepcore.dashboard.data.conditions import doubts, folded_conditions, timeline
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import link_to, page
from vepcore.dashboard.sources.components import maps
from vepcore.order.summary import count_answer
from vepcore.plots.components import sensor_scale, spectrum_figure
from vepcore.plots.counts import eigenvalue_figure
from vepcore.simulate import demos
from vepcore.vep.summary import vep_answer

with page("Home") as view:
    lead = st.container()
    if view.source.demo:
        st.markdown(f"**Simulated demo.** {plain(demos()[view.source.demo].about)}")
        link_to("Data", "Open your own recording")
    else:
        folded_conditions(view)
    sources_card, vep_card = st.columns(2, border=True)
    timeline(view)

    analysis, recording = view.analysis, view.analysis.recording
    count, found = analysis.counts.recommended, np.flatnonzero(analysis.is_vep)
    with lead:
        answer(f"{count_answer(count)} {vep_answer(analysis)}")
        doubts(view)
    with sources_card:
        st.markdown(f"**How many sources?** {plain(count.reason)}")
        marked = analysis.counts.estimates(["auto"])
        unit = recording.display_unit
        chart(eigenvalue_figure(analysis.spectrum, marked, count, None, unit), "eigenvalues")
        link_to("Source count", "Compare every estimator")
    with vep_card:
        st.markdown(
            f"**Which respond?** ICA fits {analysis.n_components} components, to leave room for "
            "sources too weak to be counted. Each evoked source is a VEP component."
        )
        if len(found):
            maps(analysis, "maps", found[:8].tolist(), 130)
        if analysis.response.known_frequency:
            strongest = int(analysis.focus.evoked_share.argmax())
            scale = sensor_scale(analysis.components, recording, strongest)
            spectrum = spectrum_figure(*analysis.spectra, strongest, scale, height=240)
            chart(spectrum, "spectrum", f"Spectrum of component {strongest + 1}")
        link_to("VEP identification", "See the evidence")
    notes(analysis.notes)
    how_it_works(
        """
Each sensor records a mixture of sources: $x(t) = A\\,s(t) + \\text{noise}$.

1. The recording is filtered and split into stimulation and rest.
2. The eigenvalues of the sensors' covariance say how many sources stand above the noise.
3. Independent component analysis (ICA) finds each source's scalp map and time course.
4. All channels together are tested for a visual evoked potential (VEP) at the flicker frequency and
   its harmonics. If there is one, its sources are counted and each gets a component.
""",
        "Follow the pages from top to bottom. Your recording and settings come with you.",
    )
