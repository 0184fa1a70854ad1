"""Findings on the response to flicker, at one frequency or over a sweep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vepcore.plots import components as component_plots
from vepcore.plots.sweep import alpha_figure, response_curve, response_map
from vepcore.plots.verdicts import angle_histogram, snr_bars
from vepcore.report import methods, sources
from vepcore.report.findings import Chart, Findings, Section, Table
from vepcore.report.signals import Signals
from vepcore.vep import VepAnalysis
from vepcore.vep.summary import cautions, evidence, gain_sentence, vep_answer
from vepcore.vep.sweep import Sweep
from vepcore.vep.tables import rule_table, sweep_table, verdict_table
from vepcore.vep.timecourse import waveform
from vepcore.vep.verdicts import RULE_NAMES

__all__ = ["sweep_findings", "vep_findings"]

_MOST_IN_DETAIL = 6
_COLUMNS = {
    "p": "corrected, of the recommended test",
    "SNR": "at the best harmonic",
    "Share": "% of the evoked power",
    "φ_min": "distance to the nearest map at rest, from 0 (parallel) to 1",
    "Angular": "the published rule",
    "Ang. stable": "the same among stable components",
    "Occipital": "0.5 is as strong at the back of the head as elsewhere",
    "Peak": "a visible peak at a harmonic",
    "Back": "a map at the back of the head",
    "Stability": "correlation with refits",
    "Planted": "the simulation's truth",
    "Yours": "the user's own verdict",
}


def vep_findings(analysis: VepAnalysis, icasso: bool = False) -> Findings:
    """The verdicts and the source count; `icasso` adds the components' stability."""
    icasso = icasso or analysis.settings.ica.centrotypes
    recording, fit, is_vep = analysis.recording, analysis.components, analysis.is_vep
    estimates = analysis.counts.estimates()
    tables = {
        "vep_verdicts": verdict_table(analysis),
        "vep_rules": rule_table(analysis.verdicts, analysis.reference),
        "vep_spectra": _spectra(analysis),
        **sources.matrix_tables(fit, recording),
        **sources.count_tables(analysis, estimates, icasso),
        **(sources.stability_tables(analysis) if icasso else {}),
    }
    sentences = [
        *methods.preparing(analysis),
        *methods.counting(analysis, estimates),
        *methods.decomposing(analysis),
        *(methods.icasso(analysis) if icasso else ()),
        *methods.identifying(analysis),
    ]

    def sections() -> list[Section]:
        return [
            Section("Verdicts", list(_verdict_blocks(analysis, tables))),
            Section("The response", list(_response_blocks(analysis))),
            sources.count_section(analysis, estimates, icasso),
            *([sources.stability_section(analysis)] if icasso else []),
            sources.timeline_section(analysis),
        ]

    others = tuple(np.flatnonzero(~is_vep).tolist())
    result = "vep_only" if is_vep.any() else None
    return Findings(
        "vep",
        "VEP identification",
        vep_answer(analysis),
        analysis.settings,
        sections,
        tables,
        sentences,
        recording,
        recording.simulated,
        analysis.notes,
        cautions(analysis),
        Signals(analysis.filtered, fit, analysis.spectrum, others, False, result),
        {"icasso": icasso},
    )


def _spectra(analysis: VepAnalysis) -> pd.DataFrame:
    """In SDs of each component."""
    return pd.concat(
        pd.DataFrame(
            {"Condition": name, "Hz": spectrum.frequencies}
            | {f"IC {i}": row for i, row in enumerate(spectrum.amplitude, start=1)}
        )
        for name, spectrum in zip(("stimulation", "rest"), analysis.spectra, strict=True)
        if spectrum is not None
    )


def _verdict_blocks(
    analysis: VepAnalysis, tables: dict[str, pd.DataFrame]
) -> Iterator[str | Chart | Table]:
    verdicts, frame = analysis.verdicts, tables["vep_verdicts"]
    yield f"{evidence(analysis)} {gain_sentence(analysis)}"
    titles = [f"<b>{n} · VEP</b>" if vep else str(n) for n, vep in enumerate(analysis.is_vep, 1)]
    yield from sources.map_blocks(analysis.components, analysis.recording, titles)
    rule = "angular_stable" if verdicts.rule == "angular_stable" else "angular"
    angles = verdicts.angles_of(rule)
    yield Chart("snr", "Response of each component", snr_bars(verdicts), half=bool(angles))
    if angles:
        histogram = angle_histogram(angles, verdicts.tau(rule) or 0)
        yield Chart("angles", RULE_NAMES[rule], histogram, half=True)
    legend = "; ".join(f"{name}: {words}" for name, words in _COLUMNS.items() if name in frame)
    ranked = frame.sort_values(["VEP", "Share"], ascending=False, kind="stable")
    yield Table("Every component", ranked, f"{legend}.")
    against = "the user's verdicts" if analysis.settings.vep.ticks else "the planted sources"
    title = f"The rules against {against}" if analysis.reference else "The rules"
    yield Table(title, tables["vep_rules"])


def _response_blocks(analysis: VepAnalysis) -> Iterator[str | Chart]:
    ranked = np.argsort(-analysis.focus.evoked_share, kind="stable")
    shown = [int(index) for index in ranked if analysis.is_vep[index]]
    during = analysis.spectra[0]
    yield (
        f"Spectra are means over {during.n_rows} rows of R = {during.resolution} flash periods "
        f"that overlap by L = {analysis.settings.spectrum.overlap:g}."
        + " With no response, the frequency that they are cut by is only a guess."
        * (analysis.response.known_frequency is None)
        + f" The {_MOST_IN_DETAIL} strongest are shown." * (len(shown) > _MOST_IN_DETAIL)
    )
    locked = True
    for index in shown[:_MOST_IN_DETAIL]:
        scale = component_plots.sensor_scale(analysis.components, analysis.recording, index)
        spectrum = component_plots.spectrum_figure(*analysis.spectra, index, scale)
        wave, n = waveform(analysis, index), index + 1
        mean, locked = component_plots.waveform_figure(wave, scale), wave.locked
        yield Chart(f"spectrum_{n}", f"Component {n}: spectrum", spectrum, half=True)
        yield Chart(f"wave_{n}", f"Component {n}: mean over a flash period", mean, half=True)
    if not locked:
        yield "With no flash triggers, trials were shifted to match, which flatters noise too."
    overview = component_plots.spectra_overview(during, analysis.is_vep)
    yield Chart("spectra", "Spectra of all components", overview)


def sweep_findings(analysis: VepAnalysis, sweep: Sweep) -> Findings:
    """`sweep` is `analyse_sweep(analysis)`."""
    recording = analysis.recording
    unit = recording.display_unit
    blocks = sweep_table(sweep, unit)

    def sections() -> list[Section]:
        power = (
            f"Power of the VEP components, relative to {'rest' if sweep.alpha else 'its median'}"
        )
        shown: list[str | Chart | Table] = [
            Chart("response", "Response against flicker frequency", response_curve(sweep, unit)),
            Chart("power", power, response_map(sweep)),
            Table("Blocks", blocks, "p and SNR are those of each block's best component."),
        ]
        if sweep.alpha:
            shown.append(Chart("alpha", "The spectrum at rest", alpha_figure(sweep.alpha, unit)))
        return [Section("Response at each frequency", shown)]

    return Findings(
        "sweep",
        "Frequency sweep",
        sweep.answer,
        analysis.settings,
        sections,
        {"sweep_blocks": blocks},
        list(methods.sweeping(analysis, sweep)),
        recording,
        recording.simulated,
        analysis.filtered.notes,
        [f"Left out, {block.label}: {block.problem}" for block in sweep.blocks if block.problem],
    )
