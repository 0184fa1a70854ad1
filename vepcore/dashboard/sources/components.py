"""Controls and panels about ICA's components, shared by several pages."""

import numpy as np
import streamlit as st

from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart
from vepcore.dashboard.shell.tables import show_table
from vepcore.ica import METHOD_NAMES, match_patterns
from vepcore.plots import components as plots
from vepcore.plots.scalp import can_map
from vepcore.settings.ica import IcaMethod
from vepcore.tables import Table
from vepcore.vep import VepAnalysis
from vepcore.vep.timecourse import time_frequency, waveform

__all__ = [
    "NO_POSITIONS",
    "algorithm_table",
    "component_detail",
    "component_picker",
    "ica_controls",
    "maps",
    "select_component",
    "selected_component",
    "spectrum_sliders",
]

_MAX_RESOLUTION = 100
NO_POSITIONS = "No scalp maps: too few channels have a position. Name them on the Data page."


def ica_controls() -> None:
    with st.expander("Decomposition", icon=":material/tune:"):
        st.caption("Each of these fits ICA anew.")
        widgets.row("ica.n_components", "ica.method", "seed", "ica.centrotypes")


def spectrum_sliders(analysis: VepAnalysis) -> None:
    most = min(analysis.max_resolution, _MAX_RESOLUTION)
    resolution, overlap = st.columns(2)
    with resolution:
        widgets.slider("spectrum.resolution", max(most, analysis.resolution), analysis.resolution)
    with overlap:
        widgets.controls("spectrum.overlap")


def select_component(number: int) -> None:
    """`number` counts from 1."""
    st.session_state["selected"] = number - 1


def selected_component(analysis: VepAnalysis) -> int:
    """The visitor's choice, from 0; for new components, the one with the most response."""
    made_for = (analysis.decomposition_key, analysis.response.frequency)
    if st.session_state.get("selected_for") != made_for:
        st.session_state["selected_for"] = made_for
        select_component(int(analysis.focus.evoked_share.argmax()) + 1)
    return int(st.session_state["selected"])


def component_picker(analysis: VepAnalysis) -> int:
    index = selected_component(analysis)
    labels = [f"{n} · VEP" if vep else str(n) for n, vep in enumerate(analysis.is_vep, start=1)]
    st.session_state["picker"] = labels[index]
    st.selectbox(
        "Component",
        labels,
        key="picker",
        on_change=lambda: select_component(labels.index(st.session_state["picker"]) + 1),
    )
    return index


def maps(
    analysis: VepAnalysis, key: str, shown: list[int] | None = None, height: int = 150
) -> None:
    recording, is_vep = analysis.recording, analysis.is_vep
    if not can_map(recording.positions):
        st.caption(NO_POSITIONS)
        return
    drawn = CACHE.get(
        ("maps", analysis.components_key, is_vep.tobytes(), str(shown), height),
        lambda: plots.component_maps(analysis.components, recording, is_vep, shown, height),
    )
    chart(drawn, key)


def component_detail(analysis: VepAnalysis, index: int) -> None:
    """Map, spectrum, mean wave and time–frequency picture."""
    scale = plots.sensor_scale(analysis.components, analysis.recording, index)
    left, right = st.columns([1, 2])
    with left:
        st.markdown("**Scalp map**")
        maps(analysis, "map", [index], 320)
    with right:
        spectrum = plots.spectrum_figure(*analysis.spectra, index, scale)
        chart(spectrum, "spectrum", "Mean spectrum at the back of the head")
    key = (analysis.components_key, index)
    wave = CACHE.get(("waveform", key), lambda: waveform(analysis, index))
    picture = CACHE.get(
        ("time-frequency", key),
        lambda: plots.time_frequency_figure(time_frequency(analysis, index)),
    )
    left, right = st.columns([1, 2])
    with left:
        chart(plots.waveform_figure(wave, scale), "waveform", "Mean wave over a flash period")
        if not wave.locked:
            st.caption("No steady phase: trials were shifted to match, which flatters noise too.")
    with right:
        chart(picture, "time_frequency", "Time and frequency")


def algorithm_table(analysis: VepAnalysis) -> None:
    """Iterations, time and convergence of the algorithms that have run; a button for the rest."""
    methods: tuple[IcaMethod, ...] = ("fastica", "picard", "infomax")
    place, own = st.container(), analysis.fit()
    waiting = not all(analysis.has_fit(method) for method in methods)
    run_all = waiting and st.button("Fit the other algorithms too", help="Infomax is the slowest.")
    rows = []
    for method in methods:
        if run_all or analysis.has_fit(method):
            fit = analysis.fit(method)
            alike = int(np.sum(match_patterns(fit.patterns, own.patterns)[2] >= 0.95))
            name, converged = METHOD_NAMES[method], "yes" if fit.converged else "no"
            matched = f"{alike} of {fit.n_components}"
            rows.append([name, fit.n_iter, round(fit.seconds, 2), converged, matched])
    agreement = f"Maps as {METHOD_NAMES[own.method]}'s"
    labels = ["Algorithm", "Iterations", "Time (s)", "Converged", agreement]
    with place:
        show_table(Table.labelled(labels, rows))
