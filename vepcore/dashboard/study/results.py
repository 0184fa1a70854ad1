"""A finished study: its group tables and figures, with rows that lead to the recordings."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from vepcore.dashboard.shell.display import answer, download_button, plain
from vepcore.dashboard.shell.frame import go_to
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.study.blocks import show_blocks
from vepcore.dashboard.study.contrasts import contrast_view
from vepcore.dashboard.study.links import open_entry
from vepcore.dashboard.study.running import Shown
from vepcore.errors import InputError
from vepcore.registry import ANALYSES
from vepcore.study import StudyResults
from vepcore.study.group import GroupAnalysis
from vepcore.study.summary import recording_table, study_cautions, study_files, study_headline
from vepcore.tables import Table

__all__ = ["results_view"]

_MOST_WARNINGS = 5
# Rows that a table to choose from shows before it scrolls.
_MOST_LISTED = 10


def results_view(shown: Shown, lead: st.delta_generator.DeltaGenerator) -> None:
    """The answer goes in `lead`."""
    results = shown.results
    with lead:
        answer(study_headline(results))
        if results.simulated:
            st.markdown(":violet-badge[:material/science: Simulated data]")
    for failure in results.failures[:_MOST_WARNINGS]:
        st.warning(plain(f"Failed. {failure}"), icon=":material/warning:")
    titles = [ANALYSES[name].title for name in results.groups]
    if comparable := len(results.tidy) > 0:
        titles.append("Contrasts")
    *tabs, last = st.tabs([*titles, "Recordings"])
    for tab, (name, group) in zip(tabs, results.groups.items(), strict=False):
        with tab:
            _group(name, group)
            _choose(shown, group.table(*group.rows), ANALYSES[name].title, group.row_settings)
    saved = results
    if comparable:
        with tabs[-1]:
            if (own := contrast_view(results)) and own not in results.contrasts:
                saved = replace(results, contrasts=(*results.contrasts, own))
    with last:
        _choose(shown, recording_table(results), "Data", lambda row: {})
    if cautions := study_cautions(results):
        with st.expander(f"Cautions ({len(cautions)})", True, icon=":material/info:"):
            st.markdown("\n".join(f"- {plain(caution)}" for caution in cautions))
    label = "Report, tables and results (zip)"
    download_button(label, partial(_archive, saved), "study-results.zip")


def _archive(results: StudyResults) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in study_files(results):
            archive.writestr(name, content)
    return buffer.getvalue()


def _group(name: str, group: GroupAnalysis[Any]) -> None:
    st.markdown(f"**{plain(group.headline())}**")
    views = group.views()
    view = next(iter(views))
    if len(views) > 1:
        key = f"study {name} {view}"
        view = st.radio("Show", list(views), key=key, horizontal=True, label_visibility="collapsed")
    show_blocks(views[view])
    show_blocks(group.summary())


def _choose(
    shown: Shown, table: Table, page: str, changes: Callable[[dict[str, Any]], dict[str, Any]]
) -> None:
    """A table whose selected row opens on `page`, with the `changes` of settings for that row."""
    st.markdown(f"**{table.title}** (select a row to open it on the {page} page)")
    for row in show_table(table, f"study to {page}", _MOST_LISTED):
        entry = shown.results.outcomes[row["recording"] - 1].entry
        try:
            st.session_state["refusal"] = open_entry(entry, shown.root, changes(row))
        except InputError as error:
            st.warning(plain(str(error)), icon=":material/warning:")
        else:
            go_to(page)
