"""The playground's scenes, and the export of its simulated recording."""

import io
import tempfile
from pathlib import Path

import streamlit as st

from vepcore.dashboard.lab.controls import lesson_picker, lesson_steps, playground_controls
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.files import save_upload
from vepcore.dashboard.shell.display import answer, chart, download_button
from vepcore.dashboard.shell.frame import go_to
from vepcore.dashboard.shell.state import Source, open_source
from vepcore.experiments import playground
from vepcore.experiments.playground import Controls
from vepcore.io import write_fif
from vepcore.plots import playground as plots
from vepcore.plots.transient import sub_averages, waveforms
from vepcore.plots.verdicts import angle_histogram
from vepcore.recording import Recording
from vepcore.text import counted
from vepcore.transient.sentences import difference_in_words

__all__ = ["show_playground"]

_NEXT_PAGE = {
    "count": "Source count",
    "flicker": "VEP identification",
    "oddball": "P300",
    "reversal": "Transient VEP",
}


def show_playground() -> None:
    lesson = lesson_picker()
    steps = st.container()
    side, main = st.columns([2, 7], gap="medium")
    with side, st.container(gap="xsmall"):
        controls = playground_controls()
    if lesson:
        with steps:
            lesson_steps(lesson, controls)
    with main:
        scenes = {"count": _counting, "flicker": _flicker, "oddball": _oddball, "reversal": _eyes}
        scenes[controls.scene](controls)
        _export_buttons(controls)


def _counting(controls: Controls) -> None:
    counting = playground.count_sources(controls, CACHE)
    n, estimates = counting.n_sources, counting.estimates
    n_right = sum(each.count == n for each in estimates)
    answer(
        f"The truth is {counted(n, 'source')}. The recommended count is "
        f"{counting.counts.recommended.count}, and {n_right} of {len(estimates)} methods "
        f"{'is' if n_right == 1 else 'are'} right."
    )
    spectrum = counting.counts.spectrum
    _simulated(
        f"Rank {spectrum.rank} of {len(spectrum.values)}, {spectrum.n_samples:,} samples. Above "
        f"the detection limit in white noise: {counting.n_visible} of {n} sources."
    )
    left, right = st.columns(2)
    with left:
        chart(plots.edge_figure(counting), "eigenvalues", "Eigenvalues")
    with right:
        chart(plots.answers_figure(counting), "answers", "Every method's answer")


def _flicker(controls: Controls) -> None:
    flicker = playground.threshold_flicker(controls, CACHE)
    score, n = flicker.score, flicker.reference.n_sources
    answer(
        f"At τ = {flicker.tau:.2f} the angular rule finds {score.hits} of {n} VEP sources, with "
        f"{counted(score.false_alarms, 'false alarm')}."
    )
    _simulated(
        "102 magnetometers, a minute of rest and ten trains of flashes. ICA has isolated "
        f"{flicker.reference.is_vep.sum()} of the {n} planted sources."
    )
    left, right = st.columns(2)
    with left:
        chart(plots.distances_figure(flicker), "distances", "Components above τ are named VEP")
    with right:
        chart(angle_histogram(flicker.angles, flicker.tau), "histogram", "Where τ comes from")


def _oddball(controls: Controls) -> None:
    analyses = playground.both_strategies(controls, CACHE)
    truth = analyses["keep"].recording.truth
    assert truth is not None
    planted, before = truth.details["p3b_latency_ms"], analyses["keep"].before.measures
    peaks = zip(before.channels, before.channel_latencies, strict=True)
    after = {name: each.after.measures for name, each in analyses.items()}
    answer(
        f"The P3b was planted at {planted:.0f} ms. It is measured at {before.latency.value:.0f} ms "
        f"before ICA, {after['remove'].latency.value:.0f} ms after removing and "
        f"{after['keep'].latency.value:.0f} ms after keeping."
    )
    _simulated(
        f"8 electrodes, 100 targets, a P3a at {truth.details['p3a_latency_ms']:.0f} ms. Before ICA "
        f"the peak is {before.amplitude.value:.1f} µV; a diamond is the mean of the channels' "
        f"peaks ({', '.join(f'{name} {ms:.0f} ms' for name, ms in peaks)})."
    )
    for column, (name, analysis) in zip(st.columns(2), analyses.items(), strict=True):
        title = f"{name.capitalize()} {len(analysis.chosen)} of 8 components"
        with column:
            waves = plots.planted_p3b_figure(analysis, planted)
            chart(waves, name, f"{title}: {after[name].amplitude.value:.1f} µV")


def _eyes(controls: Controls) -> None:
    analysis = playground.both_eyes(controls, CACHE)
    answer(f"The delay was planted at {controls.delay} ms. {difference_in_words(analysis)}")
    _simulated(f"20 electrodes, {controls.sweeps} sweeps for each eye. {analysis.headline()}")
    left, right = st.columns(2)
    with left:
        chart(waveforms(analysis, 0), "eyes", "Averages with 95 % bands")
    with right:
        chart(sub_averages(analysis, 0), "halves", "Sub-averages")


def _simulated(facts: str) -> None:
    st.markdown(f":violet-badge[:material/science: Simulated data] :small[{facts}]")


def _export_buttons(controls: Controls) -> None:
    simulation = playground.simulation_of(controls)
    recording, name = simulation.recording(CACHE), f"playground-{controls.scene}_raw.fif"
    with st.container(horizontal=True):
        send = st.button(
            "Analyse it on the other pages",
            key="send",
            icon=":material/arrow_forward:",
            help="It replaces the open recording. Those pages filter it first, so their answers "
            "can differ from these.",
        )
        download_button("Download as FIF", lambda: _as_fif(recording), name, key="fif")
    if send:
        file = io.BytesIO(_as_fif(recording))
        file.name = name
        path = save_upload([file], "playground")
        assert recording.truth is not None
        source = Source(path=path, planted=(recording.channels, recording.truth))
        open_source(source, simulation.settings)
        go_to(_NEXT_PAGE[controls.scene])


def _as_fif(recording: Recording) -> bytes:
    with tempfile.TemporaryDirectory(prefix="vepcore-") as folder:
        return write_fif(recording, Path(folder, "simulated_raw.fif")).read_bytes()
