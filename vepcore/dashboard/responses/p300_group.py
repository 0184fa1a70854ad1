"""The P300 page's view across sessions and subjects."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.responses.p300_session import warn
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.files import save_upload
from vepcore.dashboard.shell.display import answer, chart, table
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.shell.loading import confined
from vepcore.dashboard.shell.wording import STRATEGIES
from vepcore.p300 import GroupResult, group, measure_sessions, simulated_sessions
from vepcore.p300.folders import Run, find_runs, sessions_of
from vepcore.plots.erp import grand_average_grid
from vepcore.report.spreadsheet import csv_bytes

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["group_view"]

_SIMULATED, _OWN, _TABLE = "Simulated group", "My recordings", "My table of measures"
_GUESSED_CODES = {"p300.target": None, "p300.nontarget": None}


def group_view(view: View, top: st.delta_generator.DeltaGenerator) -> None:
    """The paper's Tables 1 and 2 and its grand averages. The answer goes in `top`."""
    kind = st.radio("Sessions", [_SIMULATED, _OWN, _TABLE], key="p300 sessions", horizontal=True)
    result = _simulated(view) if kind == _SIMULATED else _own(view) if kind == _OWN else None
    rows = _uploaded_table() if kind == _TABLE else result.sessions if result else None
    if rows is None:
        return
    with top:
        answer(group.spread_in_words(rows))
    if result:
        warn([*result.cautions, *result.failures])
    averages = result.grand_averages if result else ()
    for number, (name, part) in enumerate(group.paper_table(rows).groupby("Group", sort=False)):
        if own := [each for each in averages if each.group == name]:
            figure = grand_average_grid(own, view.settings.p300.peak.window)
            chart(
                figure, f"p300-grand-{number}", f"{STRATEGIES[name]}: grand average of each session"
            )
        table(part.drop(columns="Group") if own else part)
    st.caption(
        "A subject's figures are the median ± SD over sessions, and the grand average is their "
        "mean. Correction is the median of |after − before| / after."
        + (" Bands are ± 1 standard error over subjects." if result else "")
    )
    with st.expander("Every session"):
        table(rows)
    tables = {"sessions": rows, "subjects": group.subject_table(rows)}
    tables["groups"] = group.group_table(rows)
    with st.container(horizontal=True):
        for name, content in tables.items():
            file = (csv_bytes(content), f"p300_{name}.csv", "text/csv")
            st.download_button(f"{name.capitalize()} (CSV)", *file, icon=":material/download:")


def _simulated(view: View) -> GroupResult:
    st.markdown(
        ":violet-badge[:material/science: Simulated data] Four subjects with four sessions each, "
        "on the paper's eight channels. Both strategies are run on every session."
    )
    own = {"p300.peak.channels": None, "p300.n_components": None} if view.source.path else {}
    ticks = {"p300.keep": None, "p300.remove": None, "p300.strategy": "keep"}
    settings = view.settings.updated(_GUESSED_CODES | own | ticks)
    return CACHE.get(
        ("p300 simulated group", settings.p300, settings.seed),
        lambda: measure_sessions(
            simulated_sessions(seed=settings.seed), settings, progress=view.progress, cache=CACHE
        ),
    )


@refusing
def _store_upload() -> None:
    st.session_state.pop("p300 folder", None)
    if files := st.session_state["p300 upload"]:
        st.session_state["p300 folder"] = save_upload(files, "sessions")


def _own(view: View) -> GroupResult | None:
    st.file_uploader(
        "Recordings, or a zip of folders such as subject1/session1 or SBJ01/S01",
        accept_multiple_files=True,
        key="p300 upload",
        on_change=_store_upload,
        help="They are read with the Data page's settings and analysed with this page's.",
    )
    if (folder := st.session_state.get("p300 folder")) is None:
        return None
    p300 = view.settings.p300 if view.source.path else None
    with st.form("p300 runs"):
        st.caption("Check who and when each file is. Files of one subject and session are joined.")
        guessed = [asdict(run) for run in find_runs(folder)]
        edited = st.data_editor(guessed, disabled=["name"], key=f"p300 runs {folder.parent.name}")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            codes = {
                f"p300.{name}": st.text_input(
                    label, getattr(p300, name, None), key=f"p300 group {name}", placeholder="Guess"
                )
                or None
                for name, label in (("target", "Target codes"), ("nontarget", "Non-target codes"))
            }
            if st.form_submit_button("Analyse the sessions", type="primary"):
                st.session_state["p300 analysed"] = folder
    if st.session_state.get("p300 analysed") != folder:
        return None
    runs = [
        Run(guess["name"], *(str(row[key] or guess[key]) for key in ("subject", "session")))
        for guess, row in zip(guessed, edited, strict=True)
    ]
    # These two name the open recording and its own event file.
    read, _ = confined(folder, replace(view.settings.read, member=None, events=None))
    sessions, settings = sessions_of(folder, runs, read), view.settings.updated(codes)
    return measure_sessions(sessions, settings, progress=view.progress, cache=CACHE)


def _uploaded_table() -> "pd.DataFrame | None":
    file = st.file_uploader("One row for each session", type="csv", key="p300 table")
    st.caption(
        f"Columns: `{'`, `'.join(('subject', 'session', *group.VALUES))}` and, if any, `group`."
    )
    return group.read_session_table(file.getvalue()) if file else None
