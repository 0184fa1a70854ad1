"""Which analysis the Report page takes away, as the other pages show it."""

from collections.abc import Callable

import streamlit as st

from vepcore.analysis.base import Analysis
from vepcore.dashboard.responses.p300_controls import open_analysis
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.files import side_files
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View
from vepcore.io import named_files
from vepcore.overview.fitting import fitting_analysis, is_named
from vepcore.registry import ANALYSES, AnalysisKind
from vepcore.report.bundle import Bundle
from vepcore.report.inputs import Inputs, served_inputs
from vepcore.settings import Settings
from vepcore.simulate import demos
from vepcore.vep import VepAnalysis

__all__ = ["chosen_bundle"]

_KINDS = {kind.title: kind for kind in ANALYSES.values() if kind.on_report_page}
_SLOW = "Add it to the report. It takes a while, unless its own page has run it already."


def chosen_bundle(view: View) -> Bundle | None:
    """Draws the choice and its options, and does the analysis; None if there is none to do."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        kind = _kind(view)
        options = st.container(horizontal=True)
    opened, inputs = _opened(kind, view)
    analysis = _WITH_TICKS[kind.name](opened) if kind.name in _WITH_TICKS else opened
    if analysis is None:
        return None
    extras = {}
    for extra in (each for each in kind.extras if not each.metavar):
        done = bool(extra.done and getattr(analysis, extra.done))
        key = f"report {extra.name}"
        extras[extra.name] = options.checkbox(extra.label, done, key=key, help=_SLOW)
    showing = [view.progress]

    def progress(fraction: float, text: str) -> None:
        for show in showing:
            show(fraction, text)

    analysis.progress = progress
    findings = kind.findings(analysis.including(**extras))
    # Downloads are built later on another thread, which cannot draw on the page.
    showing.clear()
    return Bundle(findings, inputs)


def _kind(view: View) -> AnalysisKind:
    """The visitor's choice for this recording, at first the analysis that it seems meant for."""
    if st.session_state.get("report for", (None,))[0] != view.source:
        st.session_state["report for"] = (view.source, ANALYSES[_likeliest(view)].title)
    st.session_state["report kind"] = title = st.session_state["report for"][1]

    def store() -> None:
        st.session_state["report for"] = (view.source, st.session_state["report kind"])

    st.segmented_control(
        "Analysis",
        list(_KINDS),
        required=True,
        key="report kind",
        on_change=store,
        label_visibility="collapsed",
    )
    return _KINDS[title]


def _likeliest(view: View) -> str:
    settings, fitting = view.settings, fitting_analysis(view.design, view.settings)
    if fitting == "sweep" and is_named("vep", settings):
        return "vep"
    return "erp" if fitting == "vep" and settings.erp != Settings().erp else fitting


def _opened(kind: AnalysisKind, view: View) -> tuple[Analysis, Inputs]:
    """Of the open recording; in place of a demo of another kind, of the analysis's own demo."""
    demo = view.source.demo
    if demo and not demo.startswith(kind.demo):
        title = plain(demos()[kind.demo].title)
        st.caption(f"The open demo does not suit this analysis, so this is the demo “{title}”.")
        view.progress(0, "Simulating")
        # Only the analysis's own settings carry over: the others are about the open demo.
        changes = view.settings.changes().items()
        own = {path: value for path, value in changes if path.startswith(f"{kind.name}.")}
        analysis = kind.cls(view.borrow(kind.demo), Settings().updated(own), cache=CACHE)
        return analysis, Inputs(demo=kind.demo)
    rest = view.analysis.rest_recording if kind.takes_rest else None
    settings = view.settings
    if kind.name == "count":
        # As on its page, the sources are counted in the condition that the design chose.
        settings = view.analysis.settings.updated({"vep.p_search": None})
    elif kind.name == "sweep":
        settings = settings.updated({"conditions.stim_event": None})
    analysis = kind.cls(view.recording, settings, rest=rest, cache=CACHE)
    return analysis, _inputs(view, kind.takes_rest)


def _vep_ticks(analysis: Analysis) -> Analysis:
    key = VepAnalysis.like(analysis).decomposition_key
    if analysis.settings.vep.ticks and st.session_state.get("ticks_for", key) != key:
        st.warning("Your ticks were made for another decomposition, and are left out.")
        return analysis.updated({"vep.ticks": None})
    return analysis


def _p300_ticks(analysis: Analysis) -> Analysis | None:
    ticked = open_analysis(analysis.recording)
    return ticked and ticked.updated({"read": analysis.settings.read})


# Where a page lets the visitor tick components, the ticks hold for one decomposition only.
_WITH_TICKS: dict[str, Callable[[Analysis], Analysis | None]] = {
    "vep": _vep_ticks,
    "p300": _p300_ticks,
}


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
