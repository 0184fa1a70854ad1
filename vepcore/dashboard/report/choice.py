"""Which analysis the Report page takes away, as the other pages show it."""

import streamlit as st

from vepcore.dashboard.responses.p300_controls import oddball_recording, open_analysis
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.files import side_files
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.shell.loading import load_demo
from vepcore.io import named_files
from vepcore.report.bundle import Bundle
from vepcore.report.findings import Findings
from vepcore.report.flicker import sweep_findings, vep_findings
from vepcore.report.inputs import Inputs, served_inputs
from vepcore.report.p300 import p300_findings
from vepcore.report.sources import count_findings
from vepcore.settings import Settings
from vepcore.simulate import demos
from vepcore.steps import silent
from vepcore.vep import VepAnalysis, analyse_sweep

__all__ = ["chosen_bundle"]

VEP, COUNT, SWEEP, P300 = _KINDS = ("VEP identification", "Source count", "Frequency sweep", "P300")
_SLOW = "Add it to the report. It takes a while, unless its own page has run it already."


def chosen_bundle(view: View) -> Bundle | None:
    """Draws the choice and its options, and does the analysis; None if there is none to do."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        kind = _kind(view)
        options = st.container(horizontal=True)
    if kind == P300:
        with options:
            classify = st.checkbox("Target detection", key="report classify", help=_SLOW)
            compare = st.checkbox("Infomax and Picard", key="report compare", help=_SLOW)
        return _p300(view, classify, compare)
    demo = view.source.demo
    if kind == SWEEP and demo and not demo.startswith("sweep"):
        st.caption(f"The open demo is no sweep, so this is “{plain(demos()['sweep'].title)}”.")
        view.progress(0, "Simulating the sweep")
        analysis = VepAnalysis(load_demo("sweep"), Settings(), None, CACHE, view.progress)
        inputs = Inputs(demo="sweep")
    else:
        analysis, inputs = view.analysis, _inputs(view, with_rest=True)
    findings = _flicker(kind, analysis, options)
    return Bundle(findings, inputs)


def _kind(view: View) -> str:
    """The visitor's choice for this recording, at first the analysis that it seems meant for."""
    if st.session_state.get("report for", (None,))[0] != view.source:
        st.session_state["report for"] = (view.source, _likeliest(view))
    st.session_state["report kind"] = kind = st.session_state["report for"][1]

    def store() -> None:
        st.session_state["report for"] = (view.source, st.session_state["report kind"])

    st.segmented_control(
        "Analysis",
        _KINDS,
        required=True,
        key="report kind",
        on_change=store,
        label_visibility="collapsed",
    )
    return str(kind)


def _likeliest(view: View) -> str:
    settings, (_, ica_key) = view.settings, st.session_state.get("p300 ticked", (None, None))
    seen_as_oddball = bool(view.source.path and ica_key and ica_key[0] == view.recording.digest)
    flicker = settings.conditions.stim_event or settings.vep.frequency
    if not flicker and (settings.p300.target or seen_as_oddball):
        return P300
    swept = settings.sweep.blocks or (view.source.demo or "").startswith("sweep")
    return SWEEP if swept and not flicker else VEP


def _flicker(
    kind: str, analysis: VepAnalysis, options: st.delta_generator.DeltaGenerator
) -> Findings:
    try:
        if kind == SWEEP:
            return sweep_findings(analysis, analyse_sweep(analysis))
        icasso = options.checkbox("ICASSO", analysis.has_stability, key="report icasso", help=_SLOW)
        if kind == COUNT:
            fitted = analysis.has_mixing_fit
            mixing = options.checkbox("Mixing form", fitted, key="report mixing", help=_SLOW)
            return count_findings(analysis, mixing, icasso)
        made_for = st.session_state.get("ticks_for", analysis.decomposition_key)
        if analysis.settings.vep.ticks and made_for != analysis.decomposition_key:
            st.warning("Your ticks were made for another decomposition, and are left out.")
            analysis.settings = analysis.settings.updated({"vep.ticks": None})
        return vep_findings(analysis, icasso)
    finally:
        # Downloads are built on another thread, which cannot draw on the page.
        analysis.progress = silent


def _p300(view: View, classify: bool, compare: bool) -> Bundle | None:
    recording, demo = oddball_recording(view), view.source.demo
    if (analysis := open_analysis(recording)) is None:
        return None
    inputs = _inputs(view, with_rest=False)
    if demo and demos()[demo].simulator != "oddball":
        # The channels marked bad are those of the open demo, not of this one.
        inputs, analysis = Inputs(demo="oddball"), analysis.updated({"read.bads": None})
    if classify:
        analysis.detection(view.progress)
    view.progress(0, "Fitting ICA and labelling its components")
    return Bundle(p300_findings(analysis, classify, compare), inputs)


def _inputs(view: View, with_rest: bool) -> Inputs:
    source, read = view.source, view.settings.read
    if source.path is None:
        return Inputs(demo=source.demo or "flicker")
    reachable = side_files(source.path)
    named = named_files(read)
    sides = {field: reachable[name] for field, name in named.items() if name in reachable}
    rest = view.analysis.rest_recording if with_rest else None
    notes = view.recording.notes + (rest.notes if rest else ())
    return served_inputs(source.path, read, sides, notes, source.rest_path if rest else None)
