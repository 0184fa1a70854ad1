"""The P300 page's controls: the recording it shows, its settings, and the user's ticks."""

import streamlit as st

from vepcore.dashboard.data.design import point_elsewhere
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View, offer_demo
from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.design.oddball import Codes
from vepcore.p300 import P300Analysis, guess_codes
from vepcore.recording import Recording
from vepcore.simulate import demos

__all__ = ["component_ticks", "controls", "oddball_recording", "open_analysis"]


def oddball_recording(view: View) -> Recording:
    """The open recording; in place of a demo of another kind, the oddball demo."""
    demo = view.source.demo if view.source.path is None else None
    if demo is None:
        point_elsewhere(view, "p300")
    if demo is None or demos()[demo].simulator == "oddball":
        return view.recording
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f":violet-badge[:material/science: Simulated data] “{demos()[demo].title}” has no "
            f"targets, so this page shows the demo “{demos()['oddball'].title}”."
        )
        offer_demo("oddball-32")
    return view.borrow("oddball")


def _codes(recording: Recording) -> Codes | None:
    p300 = P300Analysis(recording, current_settings(), CACHE).settings.p300
    if p300.target is not None:
        return Codes(p300.target, p300.nontarget)
    return guess_codes(recording.events) if p300.nontarget is None else None


def open_analysis(recording: Recording) -> P300Analysis | None:
    """The analysis, with ticks made on another ICA forgotten; None, and why, without targets."""
    if _codes(recording) is None:
        fix = "Choose its target code under “Epochs”" if len(recording.events) else "Add its events"
        st.info(f"This does not look like an oddball recording. {fix}, or try the demo.")
        offer_demo("oddball")
        return None
    analysis = P300Analysis(recording, current_settings(), CACHE)
    p300 = analysis.settings.p300
    ticks = (p300.keep, p300.remove)
    earlier_ticks, earlier_ica = st.session_state.get("p300 ticked", (None, None))
    if ticks != (None, None) and ticks == earlier_ticks and earlier_ica != analysis.ica_key:
        change_settings({"p300.keep": None, "p300.remove": None})
        st.toast("The components are new, so your ticks were reset to the proposal.")
        return open_analysis(recording)
    st.session_state["p300 ticked"] = (ticks, analysis.ica_key)
    return analysis


def controls(recording: Recording, with_strategy: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.popover("Epochs", icon=":material/content_cut:"):
            _epoch_controls(recording)
        with st.popover("Peak", icon=":material/landscape:"):
            _peak_controls(recording)
        with st.popover("Filter and ICA", icon=":material/tune:"):
            _ica_controls()
        if with_strategy:
            widgets.choice("p300.strategy", horizontal=True)


def _epoch_controls(recording: Recording) -> None:
    counts, codes = recording.events.counts(), _codes(recording)
    shown = (codes.target, codes.nontarget) if codes else (None, current_settings().p300.nontarget)
    # Changing one kind of code must keep the other as it was guessed.
    both = dict(zip(("p300.target", "p300.nontarget"), shown, strict=True))
    for path, text in both.items():
        chosen = [] if text is None else [text] if text in counts else text.split(",")
        widgets.several(path, list(counts), chosen, along=both)
    st.caption(plain(", ".join(f"{code}: {n}×" for code, n in list(counts.items())[:12])))
    widgets.controls("p300.epoch", "p300.baseline", "p300.reject_ratio", "p300.reject_uv")


def _peak_controls(recording: Recording) -> None:
    widgets.controls("p300.peak.window")
    widgets.several("p300.peak.channels", recording.channels)
    widgets.choice("p300.peak.polarity", horizontal=True)
    widgets.choice("p300.peak.waveform", horizontal=True)
    widgets.choice("p300.peak.measure", horizontal=True)


def _ica_controls() -> None:
    widgets.controls("p300.filter.enabled", "p300.filter.band")
    st.caption("For slow waves, lower the high-pass: ICA is still fitted above 1 Hz.")
    widgets.choice("p300.method", horizontal=True)
    widgets.controls("p300.n_components", "p300.artifact_probability", "p300.least_kept")


def component_ticks(analysis: P300Analysis) -> None:
    """A tick for each component, and a way back to the proposal."""
    strategy = analysis.settings.p300.strategy
    path, n = f"p300.{strategy}", analysis.components.decomposition.n_components
    own = analysis.settings.get(path)
    ticked = [index + 1 for index in analysis.proposal.chosen] if own is None else own
    keys = {number: f"p300 tick {number}" for number in range(1, n + 1)}

    def store() -> None:
        change_settings({path: [number for number, key in keys.items() if st.session_state[key]]})

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{strategy.capitalize()}**", width="content")
        for number, key in keys.items():
            st.session_state[key] = number in ticked
            st.checkbox(f"IC {number}", key=key, on_change=store)
        st.button(
            "Back to the proposal",
            key="p300 proposal",
            on_click=change_settings,
            args=({path: None},),
            disabled=own is None,
            type="tertiary",
            icon=":material/undo:",
        )
