"""Controls for what happened in a recording, and for how it is filtered."""

import streamlit as st

from vepcore.dashboard.data.design import point_elsewhere
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.frame import View, link_to, offer_demo
from vepcore.plots.timeline import timeline_figure
from vepcore.settings.catalogue import SETTINGS
from vepcore.vep.summary import nothing_marks_flicker

__all__ = ["condition_controls", "doubts", "filter_controls", "folded_conditions", "timeline"]

_USUAL_WINDOW = (0.0, 4.0)


def condition_controls(view: View, stimulation: bool = True) -> None:
    """Which events are stimulation and rest, their window, and the flicker frequency."""
    counts = view.recording.events.counts()
    codes: dict[str | None, str] = {code: f"{code} ({n}×)" for code, n in counts.items()}
    rests = codes | {None: "The rest recording"} if view.source.rest_path else codes
    if stimulation:
        stimulus, rest, frequency, others = st.columns(4)
        with stimulus:
            widgets.choice("conditions.stim_event", codes)
        with rest:
            widgets.choice("conditions.rest_event", rests)
        with frequency:
            widgets.controls("vep.frequency")
        with others:
            widgets.controls("vep.other_frequencies")
    else:
        widgets.choice("conditions.rest_event", rests)
    _window_controls(view)


def _window_controls(view: View) -> None:
    setting, window = SETTINGS["conditions.window"], view.settings.conditions.window
    st.session_state["has_window"] = window is not None
    switch, ends = st.columns([1, 2], vertical_alignment="bottom")
    switch.toggle(
        setting.label,
        key="has_window",
        help=setting.help,
        on_change=widgets.try_settings,
        args=({setting.path: None if window else _USUAL_WINDOW},),
    )
    if window:
        with ends:
            widgets.controls(setting.path)


def folded_conditions(view: View) -> None:
    """`condition_controls`, open at first for a file whose events could not be made out."""
    if st.session_state.get("conditions_for") != view.source:
        unnamed = view.source.demo is None and view.settings.conditions.stim_event is None
        st.session_state["conditions_for"] = view.source
        unclear = unnamed and view.design.conditions and view.design.paradigm == "unknown"
        st.session_state["conditions_open"] = bool(unclear)
    opened = st.session_state["conditions_open"]
    with st.expander("Stimulation, rest and frequency", opened, icon=":material/flare:"):
        condition_controls(view)


def filter_controls(view: View) -> None:
    if view.settings.filter.enabled:
        widgets.row("filter.enabled", "filter.band", "filter.notch", widths=[1, 2, 1])
    else:
        widgets.controls("filter.enabled")


def doubts(view: View) -> None:
    """What weakens the verdict, and where to go if this is no flicker recording."""
    if found := view.analysis.cautions():
        st.warning(plain(" ".join(found)), icon=":material/warning:")
    if not point_elsewhere(view, "vep") and nothing_marks_flicker(view.analysis):
        with st.container(horizontal=True, vertical_alignment="center"):
            link_to("Data", "Add or explain its events")
            offer_demo("flicker")


def timeline(view: View) -> None:
    """The recording with stimulation and rest shaded, and a sentence on both."""
    analysis = view.analysis
    conditions = analysis.conditions
    rest = conditions.rest if analysis.rest_recording is None else conditions.rest[:0]
    key = ("timeline", analysis.data_key("stimulation"), analysis.data_key("rest"))
    drawn = CACHE.get(
        key, lambda: timeline_figure(analysis.recording, conditions.stimulation, rest)
    )
    chart(drawn, "timeline")
    st.caption(plain(conditions.description))
