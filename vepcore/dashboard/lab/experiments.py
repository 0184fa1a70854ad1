"""One subject's claims at a time: what was published, and on request what is measured here."""

import streamlit as st

from vepcore.dashboard.lab.controls import option_buttons
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell.display import answer, chart, download_button, plain
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.shell.tables import show_table
from vepcore.experiments import Claim, Result, reproduce, tally
from vepcore.experiments.claims import APART, catalogue, in_words, title_of
from vepcore.experiments.running import select
from vepcore.plots.experiments import experiment_figures
from vepcore.report.spreadsheet import csv_bytes
from vepcore.tables import Column, Table

__all__ = ["TAB", "follow_released_link", "show_experiments"]

_SUBJECTS = {
    "lmax": "Lmax criteria",
    "angular": "Angular rule",
    "penalties": "Penalties",
    "spe": "Spiked eigenvalues",
    "p300": "P300 with ICA",
}
TAB = "Published claims"
# What links from release 0.1.0 say, by the widget's key, and the choice that each means.
_RELEASED_LINKS = {
    "lab_tab": {"The papers' claims": TAB},
    "lab_paper": {f"{n} {label}": name for n, (name, label) in enumerate(_SUBJECTS.items(), 1)},
}
_SCALES = {"quick": "Quick", "full": "Full"}
_SCALE_HELP = "Quick has fewer draws and shorter recordings, so its figures are less certain."
_VERDICTS = {True: ":green-badge[:material/check: yes]", False: ":red-badge[:material/close: no]"}


def follow_released_link() -> None:
    """A link holds the labels of its tab and subject, and those of release 0.1.0 were others."""
    for key, meanings in _RELEASED_LINKS.items():
        if key not in st.session_state and st.query_params.get(key) in meanings:
            st.session_state[key] = meanings[st.query_params[key]]


def show_experiments(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        subject = option_buttons("paper", "Subject", _SUBJECTS)
        scale = option_buttons("size", "Size", _SCALES, _SCALE_HELP)
        seed = st.number_input("Seed", 0, 20, key="lab_run", bind="query-params", width=110)
        key, slot = ("experiments", subject, scale, seed), st.empty()
        wanted = key in CACHE or slot.button(
            "Run the experiment", key="run", type="primary", icon=":material/play_arrow:"
        )
    if not wanted:
        _published(subject)
        return
    slot.empty()

    def run() -> list[Result]:
        return reproduce(subject, scale, seed=seed, cache=CACHE, progress=view.progress)

    # Run outside the entry's lock, so that a second visitor who asks for the same sees progress.
    fresh = None if key in CACHE else run()
    results = CACHE.get(key, lambda: fresh or run())
    view.end_progress()
    answer(tally(results))
    command = f"vepcore reproduce {subject}{' --quick' if scale == 'quick' else ''} --seed {seed}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"The same from the command line: `{command}`")
        name = f"claims-{subject}.csv"
        download_button("Download the claims", lambda: _as_csv(results), name, key="claims")
    for result in results:
        _show(result)


def _published(subject: str) -> None:
    answer("These are the published claims. Run the experiment to see what holds.")
    for name in select(subject):
        st.subheader(title_of(name), anchor=False)
        rows = [
            {
                "Where": stated["where"],
                "Claim": plain(stated["claim"]),
                "Published": in_words(stated["published"], stated.get("unit", "")),
            }
            for stated in catalogue()[name]["claims"].values()
            if "kind" not in stated
        ]
        st.table(rows, border="horizontal", hide_index=True)


def _show(result: Result) -> None:
    st.subheader(result.title, anchor=False)
    about = f"**{result.claims[0].basis}** {plain(result.outcome.setup)}"
    st.markdown(f":violet-badge[:material/science: Simulated data] {about}")
    # Static, because a data grid would cut the notes short.
    st.table([_row(claim) for claim in result.counted], border="horizontal", hide_index=True)
    if result.apart:
        with st.expander(f"{APART} ({len(result.apart)})"):
            st.table([_row(claim) for claim in result.apart], border="horizontal", hide_index=True)
    figures = list(experiment_figures(result).items())
    for first in range(0, len(figures), 2):
        for index, column in zip(range(first, len(figures)), st.columns(2), strict=False):
            with column:
                chart(figures[index][1], f"{result.name}-{index + 1}", figures[index][0])
    for title, rows in result.outcome.tables.items():
        st.markdown(f"**{plain(title)}**")
        show_table(Table.of_rows([Column(key, key, format="%g") for key in rows[0]], rows))


def _row(claim: Claim) -> dict[str, str]:
    cells = {name: plain(cell) for name, cell in claim.verdict.items()}
    return {
        "Claim": cells["Claim"],
        "Published": cells["Published"].replace(" ", "\u00a0"),
        "Measured": f"**{cells['Measured']}**".replace(" ", "\u00a0"),
        "Tolerance": cells["Tolerance"].replace(" ", "\u00a0"),
        "Agrees": _VERDICTS[claim.agrees],
        "Notes": plain(claim.notes),
    }


def _as_csv(results: list[Result]) -> bytes:
    import pandas as pd

    return csv_bytes(pd.DataFrame(claim.cells for result in results for claim in result.claims))
