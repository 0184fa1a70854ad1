"""The P300 page's controls: the recording it shows, its settings, and the user's ticks."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View, offer_demo
from vepcore.dashboard.shell.loading import load_demo
from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.dashboard.shell.wording import STRATEGIES
from vepcore.design.oddball import Codes
from vepcore.p300 import P300Analysis, guess_codes
from vepcore.recording import Recording
from vepcore.simulate import demos

__all__ = ["component_ticks", "controls", "oddball_recording", "open_analysis"]


def oddball_recording(view: View) -> Recording:
    """The open recording; in place of a demo of another kind, the oddball demo."""
    demo = view.source.demo if view.source.path is None else None
    if demo is None or demos()[demo].simulator == "oddball":
        return view.recording
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f":violet-badge[:material/science: Simulated data] “{demos()[demo].title}” has no "
            f"targets, so this page shows the demo “{demos()['oddball'].title}”."
        )
        offer_demo("oddball-32")
    return load_demo("oddball")


def _codes(recording: Recording) -> Codes | None:
    p300 = current_settings().p300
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
            help = "Keep only what carries the P300, or take out only what looks like an artifact."
            widgets.choice("p300.strategy", "Strategy", STRATEGIES, help, horizontal=True)


def _several(
    key: str, label: str, options: Sequence[str], chosen: Sequence[str], store: Any
) -> None:
    st.session_state[key] = list(chosen)
    offered = list(dict.fromkeys([*options, *chosen]))
    empty = "Cz, Pz and POz, or stand-ins" if key.endswith("channels") else "None"
    st.multiselect(label, offered, key=key, on_change=store, placeholder=empty)


def _epoch_controls(recording: Recording) -> None:
    paths = {"p300.target": "Target codes", "p300.nontarget": "Non-target codes (optional)"}

    def store() -> None:
        widgets.try_settings({path: ",".join(st.session_state[path]) or None for path in paths})

    known, codes = list(recording.events.counts()), _codes(recording)
    shown = (codes.target, codes.nontarget) if codes else (None, current_settings().p300.nontarget)
    for (path, label), text in zip(paths.items(), shown, strict=True):
        chosen = [] if text is None else [text] if text in known else text.split(",")
        _several(path, label, known, chosen, store)
    counts = list(recording.events.counts().items())[:12]
    st.caption(plain(", ".join(f"{code}: {n}×" for code, n in counts)))
    help = "Seconds around the stimulus. The paper trims to 0–1 s, which leaves no baseline."
    widgets.interval("p300.epoch", ("Epoch from (s)", "to (s)"), help, step=0.1)
    widgets.toggle("p300.baseline", "Subtract the baseline", "The mean before the stimulus.")
    help = "An epoch goes if a channel's peak-to-peak is over this many times its median. 0 is off."
    widgets.number("p300.reject_ratio", "Reject above (× the usual swing)", help, step=0.5)
    help = "A fixed peak-to-peak limit as well. 0 is off."
    widgets.number("p300.reject_uv", "Reject above (µV)", help, step=25.0)


def _peak_controls(recording: Recording) -> None:
    path = "p300.peak.channels"

    def store() -> None:
        widgets.try_settings({path: st.session_state[path] or None})

    help = "Where the peak is looked for. The paper uses 0.2–0.55 s."
    widgets.interval("p300.peak.window", ("Window from (s)", "to (s)"), help, step=0.025)
    _several(path, "Channels", recording.channels, current_settings().get(path) or (), store)
    options = {"auto": "Automatic", "positive": "Positive", "negative": "Negative"}
    help = "Automatic is positive near Pz, and elsewhere the sign of the larger deflection."
    widgets.choice("p300.peak.polarity", "Polarity", options, help, horizontal=True)
    options = {"target": "Target average", "difference": "Target − non-target"}
    help = "The paper measures the target average. The difference cancels what every flash evokes."
    widgets.choice("p300.peak.waveform", "Measure on", options, help, horizontal=True)


def _ica_controls() -> None:
    widgets.toggle("p300.filter.enabled", "Filter", "Turn off for data that are filtered already.")
    help = "For slow waves, lower the first edge: ICA is still fitted above 1 Hz."
    widgets.interval("p300.filter.band", ("Band from (Hz)", "to (Hz)"), help)
    options = {"picard": "Picard", "infomax": "Infomax"}
    help = "Both fit the same model; Picard gets there sooner."
    widgets.choice("p300.method", "Algorithm", options, help, horizontal=True)
    help = "Empty takes as many as the rank and the amount of data allow, up to 32."
    widgets.number("p300.n_components", "Components", help, placeholder="Automatic")
    help = "What ICLabel must give to muscle, eye, heart, line and channel noise together."
    widgets.slider("p300.artifact_probability", "Artifact probability", (0.05, 1.0), help, 0.05)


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
