"""Controls for what happened in a recording, and for how it is filtered."""

import streamlit as st

from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.frame import View, link_to, offer_demo
from vepcore.dashboard.shell.state import current_settings
from vepcore.plots.timeline import timeline_figure
from vepcore.vep.summary import cautions, nothing_marks_flicker

__all__ = ["condition_controls", "doubts", "filter_controls", "folded_conditions", "timeline"]

_USUAL_WINDOW = (0.0, 4.0)


def condition_controls(view: View, stimulation: bool = True) -> None:
    """Which events are stimulation and rest, their window, and the flicker frequency."""
    counts = view.recording.events.counts()
    codes: dict[str | None, str] = {code: f"{code} ({n}×)" for code, n in counts.items()}
    columns = iter(st.columns(3 if stimulation else 1))
    if stimulation:
        with next(columns):
            widgets.choice(
                "conditions.stim_event",
                "Stimulation",
                {None: "Automatic"} | codes,
                "The event that starts a trial of stimulation, or that marks every flash. "
                "Automatic takes flash triggers or an on/off marker, or else everything.",
            )
    with next(columns):
        otherwise = "The rest recording" if view.source.rest_path else "Automatic"
        widgets.choice(
            "conditions.rest_event",
            "Rest",
            {None: otherwise} | codes,
            "The event that starts a trial of rest. Without rest the test is weaker, and the "
            "angular rules cannot run.",
        )
    if stimulation:
        with next(columns):
            widgets.number(
                "vep.frequency",
                "Flicker frequency (Hz)",
                "It is refined within 3 %, since real LEDs miss their nominal frequency. "
                "Automatic takes it from the triggers, or searches.",
                step=0.5,
                placeholder="Automatic",
            )
    _window_controls(view)


def _window_controls(view: View) -> None:
    window = view.settings.conditions.window
    st.session_state["has_window"] = window is not None
    switch, ends = st.columns([1, 2], vertical_alignment="bottom")
    switch.toggle(
        "Window after each event",
        key="has_window",
        help="Needed when an event marks only the start of a trial. Otherwise a trial is the "
        "epoch, the event's duration or the train of flashes.",
        on_change=widgets.try_settings,
        args=({"conditions.window": None if window else _USUAL_WINDOW},),
    )
    if window:
        with ends:
            widgets.interval(
                "conditions.window", ("From (s)", "To (s)"), "Seconds after the event."
            )


def folded_conditions(view: View) -> None:
    """`condition_controls`, open at first for a file whose conditions have not been named."""
    if st.session_state.get("conditions_for") != view.source:
        unnamed = view.source.demo is None and view.settings.conditions.stim_event is None
        st.session_state["conditions_for"] = view.source
        st.session_state["conditions_open"] = unnamed and bool(len(view.recording.events))
    opened = st.session_state["conditions_open"]
    with st.expander("Stimulation, rest and frequency", opened, icon=":material/flare:"):
        condition_controls(view)


def filter_controls(section: str = "filter") -> None:
    """For the `FilterSettings` at the path `section`."""
    switch, band, notch = st.columns([1, 2, 1], vertical_alignment="bottom")
    with switch:
        widgets.toggle(f"{section}.enabled", "Filter", "Continuous data are filtered, then cut.")
    if not current_settings().get(f"{section}.enabled"):
        return
    with band:
        ends = ("High-pass (Hz)", "Low-pass (Hz)")
        widgets.interval(f"{section}.band", ends, "A zero-phase FIR filter.", step=1.0)
    with notch:
        mains = {50.0: "50 Hz", 60.0: "60 Hz", 0.0: "None"}
        widgets.choice(f"{section}.notch", "Mains notch", mains, "60 Hz in most of the Americas.")


def doubts(view: View) -> None:
    """What weakens the verdict, and where to go if this is no flicker recording."""
    if found := cautions(view.analysis):
        st.warning(plain(" ".join(found)), icon=":material/warning:")
    if nothing_marks_flicker(view.analysis):
        with st.container(horizontal=True, vertical_alignment="center"):
            link_to("P300", "Analyse it as a P300 recording")
            offer_demo("flicker")


def timeline(view: View) -> None:
    """The recording with stimulation and rest shaded, and a sentence on both."""
    analysis = view.analysis
    conditions = analysis.conditions
    rest = conditions.rest if analysis.rest_recording is None else conditions.rest[:0]
    key = ("timeline", analysis.data_key("stimulation"), analysis.data_key("rest"))
    drawn = CACHE.get(key, lambda: timeline_figure(view.recording, conditions.stimulation, rest))
    chart(drawn, "timeline")
    st.caption(plain(conditions.description))
