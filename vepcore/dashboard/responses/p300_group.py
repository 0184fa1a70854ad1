"""The P300 page's view across sessions and subjects."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.responses.p300_session import warn
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.files import save_upload
from vepcore.dashboard.shell.display import answer, download_button
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.shell.loading import confined
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.study.blocks import show_blocks
from vepcore.dashboard.study.running import own_store
from vepcore.io.tabular.table import TABLE_SUFFIXES
from vepcore.p300.folders import Run, find_runs
from vepcore.p300.group import VALUES, read_session_table
from vepcore.report.spreadsheet import csv_bytes
from vepcore.settings import ReadSettings
from vepcore.study.analyses.p300 import MEDIANS, P300Group
from vepcore.study.group import study_table
from vepcore.study.p300_group import P300Sessions, session_entries, simulated_entries
from vepcore.study.workers import Finished, map_here

__all__ = ["group_view"]

_GUESSED_CODES = {"p300.target": None, "p300.nontarget": None}


def group_view(view: View, top: st.delta_generator.DeltaGenerator) -> None:
    """Saraiva's Tables 1 and 2 and grand averages. The answer goes in `top`."""
    kinds = {"Simulated group": _simulated, "My recordings": _own, "My table of measures": _table}
    kind = st.radio("Sessions", list(kinds), key="p300 sessions", horizontal=True)
    if (found := kinds[kind](view)) is None:
        return
    with top:
        answer(found.headline())
    warn(found.cautions)
    show_blocks([*found.blocks(), MEDIANS])
    with st.expander("Every session"):
        columns = [each for each in P300Group.columns["p300_sessions"] if each.key in found.rows]
        show_table(study_table("", "", columns, found.rows))
    with st.container(horizontal=True):
        for name, content in found.tables().items():
            download_button(f"{name.capitalize()} (CSV)", csv_bytes(content), f"p300_{name}.csv")


def _sharing_steps(function: Callable[..., Any], tasks: Sequence[Any]) -> Finished:
    """`Workers` that use the shared cache, so that a moved peak window refits no ICA."""
    return map_here(partial(function, cache=CACHE), tasks)


def _simulated(view: View) -> P300Sessions:
    st.markdown(
        ":violet-badge[:material/science: Simulated data] Four subjects with four sessions each, "
        "on BCIAUT-P300's eight channels. Both strategies are run on every session."
    )
    own = {"p300.peak.channels": None, "p300.n_components": None} if view.source.path else {}
    settings = replace(view.settings.updated(_GUESSED_CODES | own), read=ReadSettings())
    entries = simulated_entries(P300Group.relevant_settings(settings))

    def measure() -> P300Sessions:
        with tempfile.TemporaryDirectory(prefix="vepcore-") as out:
            return P300Sessions.measure(entries, _sharing_steps, Path(out), view.progress)

    return CACHE.get(("p300 simulated group", entries[0].settings), measure)


@refusing
def _store_upload() -> None:
    st.session_state.pop("p300 folder", None)
    if files := st.session_state["p300 upload"]:
        st.session_state["p300 folder"] = save_upload(files, "sessions")


def _own(view: View) -> P300Sessions | None:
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
    entries = session_entries(folder, runs, replace(view.settings, read=read).updated(codes))
    return P300Sessions.measure(entries, _sharing_steps, own_store(), view.progress)


def _table(view: View) -> P300Sessions | None:
    file = st.file_uploader("One row for each session", type=list(TABLE_SUFFIXES), key="p300 table")
    st.caption(f"Columns: `{'`, `'.join(('subject', 'session', *VALUES))}` and, if any, `group`.")
    if not file:
        return None
    rows = read_session_table(file.getvalue())
    return P300Sessions(rows, view.settings, cautions=rows.attrs["notes"])
