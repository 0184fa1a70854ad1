"""The design on the pages: its editor, and the way to the analysis that fits."""

from typing import Any

import pandas as pd
import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View, link_to
from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.design.editing import edited, kept, read_frequencies, read_window, unstated
from vepcore.design.table import Design
from vepcore.overview.fitting import better_analysis, is_named
from vepcore.recording import Recording
from vepcore.registry import ANALYSES
from vepcore.settings.design import ROLE_LABELS
from vepcore.text import listed

__all__ = ["design_editor", "point_elsewhere"]

_ROLES = {label: role for role, label in ROLE_LABELS.items()}
# For each column that can be edited: the field of its row, and how what is typed is read.
_FIELDS: dict[str, tuple[str, Any]] = {
    "Name": ("name", lambda typed: (typed or "").strip() or None),
    "Role": ("role", _ROLES.get),
    "Frequency (Hz)": ("frequencies", read_frequencies),
    "Window (s)": ("window", read_window),
}
# Pixels of Streamlit's grid: a row, the header, and a character.
_ROW, _HEADER, _CHARACTER, _MOST_ROWS = 35, 38, 7, 12


def design_editor(view: View) -> None:
    """What each code means, as proposed and with the reasons. Every edit becomes a setting."""
    design, recording = view.design, view.recording
    view.end_progress()
    st.markdown(plain(" ".join([f"The recording holds {design.in_words}.", *design.notes])))
    if design.conditions:
        _grid(recording, design)
        st.caption(
            "Double-click a cell to change it, and clear it to have it proposed again. Several "
            "frequencies in one row, as in “15; 20”, are simultaneous tags."
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        link_to("Home", "See every condition's answer")
        link_to(ANALYSES[design.analysis].title)
        if design.conditions:
            _buttons(view, design)


def _buttons(view: View, design: Design) -> None:
    st.button(
        "Keep this table",
        key="keep design",
        on_click=widgets.try_settings,
        args=(kept(design),),
        help="Puts every row in the settings, to reuse for other recordings. The frequencies "
        "then count as known beforehand, and the p-values no longer pay for a search.",
        icon=":material/push_pin:",
    )
    st.button(
        "Back to the proposal",
        key="propose design",
        on_click=change_settings,
        args=(unstated(),),
        disabled=view.settings.updated(unstated()) == view.settings,
        type="tertiary",
        icon=":material/undo:",
    )
    widgets.controls("design.search")


def _grid(recording: Recording, design: Design) -> None:
    rows = [
        {
            "Code": listed(each.codes, 4),
            "Events": each.n_events,
            "Name": each.name,
            "Role": ROLE_LABELS[each.role],
            "Frequency (Hz)": "; ".join(f"{round(hz, 2):g}" for hz in each.frequencies),
            "Window (s)": each.window_text,
            "Why": each.reason,
        }
        for each in design.conditions
    ]
    # A new key after every edit, so that the grid shows the settings and not what was typed.
    key = f"design {st.session_state.get('design edits', 0)}"
    with st.container(key="design"):
        st.data_editor(
            pd.DataFrame(rows),
            key=key,
            hide_index=True,
            height=min(len(rows), _MOST_ROWS) * _ROW + _HEADER,
            disabled=["Code", "Events", "Why"],
            column_config={
                "Name": st.column_config.TextColumn(max_chars=60, width=110),
                "Role": st.column_config.SelectboxColumn(options=list(_ROLES), width=135),
                "Window (s)": st.column_config.TextColumn(help="After each event, as in 1 to 5."),
                "Why": st.column_config.TextColumn(
                    width=_CHARACTER * max(len(each.reason) for each in design.conditions)
                ),
            },
            on_change=_store,
            args=(key, recording, design),
        )


@refusing
def _store(key: str, recording: Recording, design: Design) -> None:
    st.session_state["design edits"] = st.session_state.get("design edits", 0) + 1
    edits = {
        int(index): {_FIELDS[column][0]: _FIELDS[column][1](typed) for column, typed in row.items()}
        for index, row in st.session_state[key]["edited_rows"].items()
    }
    change_settings(edited(recording, current_settings(), design, edits))


def point_elsewhere(view: View, name: str) -> bool:
    """If the analysis `name` does not suit the open recording, say so and link to one that does."""
    better = None if is_named(name, view.settings) else better_analysis(name, view.design)
    if better is None:
        return False
    st.info(
        plain(f"This page does not suit the recording, which holds {view.design.in_words}."),
        icon=":material/signpost:",
    )
    with st.container(horizontal=True):
        link_to(ANALYSES[better].title, f"Go to {ANALYSES[better].title}")
        link_to("Data", "Or correct the design on the Data page")
    return True
