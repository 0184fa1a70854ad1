"""One paper's claims at a time: what it published, and on request what is measured here."""

import streamlit as st

from vepcore.dashboard.lab.controls import option_buttons
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell.display import answer, chart, download_button, plain
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.shell.tables import show_table
from vepcore.experiments import Claim, Result, reproduce, tally
from vepcore.experiments.claims import catalogue, in_words
from vepcore.experiments.running import select
from vepcore.plots.experiments import experiment_figures
from vepcore.report.spreadsheet import csv_bytes
from vepcore.tables import Column, Table

__all__ = ["show_experiments"]

_PAPERS = {
    "1": "1 Lmax criteria",
    "2": "2 Angular rule",
    "3": "3 Penalties",
    "4": "4 Spiked eigenvalues",
    "5": "5 P300 with ICA",
}
_SCALES = {"quick": "Quick", "full": "Full"}
_SCALE_HELP = "Quick has fewer draws and shorter recordings, so its figures are less certain."
_VERDICTS = {True: ":green-badge[:material/check: yes]", False: ":red-badge[:material/close: no]"}


def show_experiments(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        paper = option_buttons("paper", "Paper", _PAPERS)
        scale = option_buttons("size", "Size", _SCALES, _SCALE_HELP)
        seed = st.number_input("Seed", 0, 20, key="lab_run", bind="query-params", width=110)
        key, slot = ("experiments", paper, scale, seed), st.empty()
        wanted = key in CACHE or slot.button(
            "Run the experiment", key="run", type="primary", icon=":material/play_arrow:"
        )
    if not wanted:
        _published(paper)
        return
    slot.empty()

    def run() -> list[Result]:
        return reproduce(paper, scale, seed=seed, cache=CACHE, progress=view.progress)

    # Run outside the entry's lock, so that a second visitor who asks for the same sees progress.
    fresh = None if key in CACHE else run()
    results = CACHE.get(key, lambda: fresh or run())
    view.end_progress()
    answer(tally(results))
    command = f"vepcore reproduce {paper}{' --quick' if scale == 'quick' else ''} --seed {seed}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"The same from the command line: `{command}`")
        name = f"claims-paper-{paper}.csv"
        download_button("Download the claims", lambda: _as_csv(results), name, key="claims")
    for result in results:
        _show(result)


def _published(paper: str) -> None:
    answer("This is what the paper claims. Run the experiment to see what holds.")
    for name in select(paper):
        st.subheader(catalogue()[name]["title"], anchor=False)
        rows = [
            {
                "Where": stated["where"],
                "Claim": plain(stated["claim"]),
                "Published": in_words(stated["published"], stated.get("unit", "")),
            }
            for stated in catalogue()[name]["claims"].values()
        ]
        st.table(rows, border="horizontal", hide_index=True)


def _show(result: Result) -> None:
    st.subheader(catalogue()[result.name]["title"], anchor=False)
    about = f"**{result.claims[0].basis}** {plain(result.outcome.setup)}"
    st.markdown(f":violet-badge[:material/science: Simulated data] {about}")
    # Static, because a data grid would cut the reasons short.
    st.table([_row(claim) for claim in result.claims], border="horizontal", hide_index=True)
    figures = list(experiment_figures(result).items())
    for first in range(0, len(figures), 2):
        for index, column in zip(range(first, len(figures)), st.columns(2), strict=False):
            with column:
                chart(figures[index][1], f"{result.name}-{index + 1}", figures[index][0])
    for title, rows in result.outcome.tables.items():
        st.markdown(f"**{plain(title)}**")
        show_table(Table.of_rows([Column(key, key, format="%g") for key in rows[0]], rows))


def _row(claim: Claim) -> dict[str, str]:
    cells = {name: plain(cell) for name, cell in claim.cells.items()}
    stand_in = " :gray[(simulated stand-in)]" if claim.stand_in else ""
    return {
        "Claim": cells["Claim"],
        "Published": cells["Published"].replace(" ", "\u00a0"),
        "Measured": f"**{cells['Measured']}**".replace(" ", "\u00a0"),
        "Tolerance": cells["Tolerance"].replace(" ", "\u00a0"),
        "Agrees": _VERDICTS[claim.agrees],
        "Why": cells["Why"] + stand_in,
    }


def _as_csv(results: list[Result]) -> bytes:
    import pandas as pd

    return csv_bytes(pd.DataFrame(claim.cells for result in results for claim in result.claims))
