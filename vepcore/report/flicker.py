"""Findings on the response to flicker, at one frequency or over a sweep."""

from collections.abc import Iterator

import numpy as np

from vepcore.analysis.counts import CountAnalysis
from vepcore.plots import components as component_plots
from vepcore.plots.sweep import alpha_figure, response_curve, response_map
from vepcore.plots.verdicts import angle_histogram, snr_bars
from vepcore.report import methods, sources
from vepcore.report.findings import Block, Chart, Findings, Section
from vepcore.report.signals import Signals
from vepcore.report.tagging import tagging_methods, tagging_section
from vepcore.vep import VepAnalysis
from vepcore.vep.result_tables import comparison_table, deciding_table, harmonic_table, rule_table
from vepcore.vep.summary import evidence, gain_sentence
from vepcore.vep.sweep import SweepAnalysis
from vepcore.vep.timecourse import waveform
from vepcore.vep.verdicts import RULE_NAMES

__all__ = ["sweep_findings", "vep_findings"]

_MOST_IN_DETAIL = 6


def vep_findings(analysis: VepAnalysis, icasso: bool = False) -> Findings:
    """The verdicts and the source count; `icasso` adds the components' stability."""
    analysis = analysis.including(icasso=icasso or analysis.settings.ica.centrotypes)
    counts = CountAnalysis.like(analysis).including(**analysis.extras)
    sentences = [
        *methods.preparing(analysis),
        *methods.counting(analysis, counts.estimates),
        *methods.decomposing(analysis),
        *(methods.icasso(analysis) if counts.icasso_range else ()),
        methods.NEW_PARAGRAPH,
        *methods.identifying(analysis),
        methods.NEW_PARAGRAPH,
        *tagging_methods(analysis.taggings),
    ]

    def sections() -> Iterator[Section]:
        yield Section("Verdicts", _verdict_blocks(analysis))
        yield Section("The response", _response_blocks(analysis))
        yield from tagging_section(analysis.taggings)
        yield sources.count_section(counts)
        if counts.icasso_range:
            yield sources.stability_section(analysis)
        yield sources.timeline_section(analysis)

    others = tuple(np.flatnonzero(~analysis.is_vep).tolist())
    result = "vep_only" if analysis.is_vep.any() else None
    fit = analysis.components
    filtered = analysis.filtered_by(analysis.response_filter)
    signals = Signals(filtered, fit, analysis.spectrum, others, False, result)
    return Findings.of("vep", analysis, sections, sentences, signals, counts.result_tables())


def _verdict_blocks(analysis: VepAnalysis) -> Iterator[Block]:
    verdicts = analysis.verdicts
    yield f"{evidence(analysis)} {gain_sentence(analysis)}"
    yield harmonic_table(analysis)
    titles = [f"<b>{n} · VEP</b>" if vep else str(n) for n, vep in enumerate(analysis.is_vep, 1)]
    yield sources.map_block(analysis.components, analysis.recording, titles)
    rule = "angular_stable" if verdicts.rule == "angular_stable" else "angular"
    angles = verdicts.angles_of(rule)
    yield Chart("snr", "Response of each component", snr_bars(verdicts), half=bool(angles))
    if angles:
        histogram = angle_histogram(angles, verdicts.tau(rule) or 0)
        yield Chart("angles", RULE_NAMES[rule], histogram, half=True)
    yield deciding_table(analysis)
    yield comparison_table(analysis)
    rules = rule_table(verdicts, analysis.reference)
    against = "the user's verdicts" if analysis.settings.vep.ticks else "the planted sources"
    yield rules.captioned(f"Scored against {against}.") if analysis.reference else rules


def _response_blocks(analysis: VepAnalysis) -> Iterator[Block]:
    ranked = np.argsort(-analysis.focus.evoked_share, kind="stable")
    shown = [int(index) for index in ranked if analysis.is_vep[index]]
    during = analysis.spectra[0]
    yield (
        f"Spectra are means over {during.n_rows} rows of R = {during.resolution} flash periods "
        f"that overlap by L = {analysis.settings.spectrum.overlap:g}."
    )
    if analysis.response.known_frequency is None:
        yield "With no response, the frequency that they are cut by is only a guess."
    if len(shown) > _MOST_IN_DETAIL:
        yield f"The {_MOST_IN_DETAIL} strongest are shown."
    locked = True
    for index in shown[:_MOST_IN_DETAIL]:
        scale = component_plots.sensor_scale(analysis.components, analysis.recording, index)
        spectrum = component_plots.spectrum_figure(*analysis.spectra, index, scale)
        wave, n = waveform(analysis, index), index + 1
        mean, locked = component_plots.waveform_figure(wave, scale), wave.locked
        yield Chart(f"spectrum_{n}", f"Component {n}: spectrum", spectrum, half=True)
        yield Chart(f"wave_{n}", f"Component {n}: mean over a flash period", mean, half=True)
    if not locked:
        yield "With no steady phase, trials were shifted to match, which flatters noise too."
    overview = component_plots.spectra_overview(during, analysis.is_vep)
    yield Chart("spectra", "Spectra of all components", overview)


def sweep_findings(analysis: SweepAnalysis) -> Findings:
    """The response at each frequency."""
    sweep, unit = analysis.sweep, analysis.recording.display_unit

    def blocks() -> Iterator[Block]:
        against = "rest" if sweep.alpha else "its median"
        yield Chart("response", "Response against flicker frequency", response_curve(sweep, unit))
        yield Chart(
            "power", f"Power of the VEP components, relative to {against}", response_map(sweep)
        )
        yield sweep.table(unit)
        if sweep.alpha:
            yield Chart("alpha", "The spectrum at rest", alpha_figure(sweep.alpha, unit))

    def sections() -> Iterator[Section]:
        yield Section("Response at each frequency", blocks())
        yield from tagging_section(sweep.taggings)

    sentences = [
        *methods.sweeping(analysis),
        methods.NEW_PARAGRAPH,
        *tagging_methods(sweep.taggings),
    ]
    return Findings.of("sweep", analysis, sections, sentences)
