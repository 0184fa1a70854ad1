"""Findings on a recording, its number of sources and its components."""

from collections.abc import Iterator
from dataclasses import replace

from vepcore.analysis.cleaning import cleaning_answer
from vepcore.analysis.components import SourceAnalysis, cluster_table, stability_answer
from vepcore.analysis.counts import CountAnalysis, method_tables
from vepcore.analysis.sources import SourceSteps
from vepcore.ica import Decomposition
from vepcore.ica.embedding import similarity_map
from vepcore.overview.info import InfoAnalysis
from vepcore.plots import counts as count_plots
from vepcore.plots import stability as stability_plots
from vepcore.plots.cleaning import channel_spectra_figure
from vepcore.plots.scalp import can_map, scalp_maps, sensor_layout
from vepcore.plots.timeline import timeline_figure
from vepcore.plots.traces import channel_traces
from vepcore.recording import Recording
from vepcore.report import methods
from vepcore.report.findings import Block, Chart, Findings, Section
from vepcore.report.signals import Signals

__all__ = [
    "count_findings",
    "count_section",
    "ica_findings",
    "info_findings",
    "map_block",
    "stability_section",
    "timeline_section",
]

_SHOWN_CHANNELS, _SHOWN_CODES = 20, 50


def info_findings(analysis: InfoAnalysis) -> Findings:
    """What the recording holds."""
    recording = analysis.original

    def blocks() -> Iterator[Block]:
        shown = range(len(recording.channels))[:_SHOWN_CHANNELS]
        yield from analysis.details()
        yield Chart("traces", "The start, as read", channel_traces(recording, 0, 10.0, shown))
        yield cleaning_answer(analysis)
        spectra = channel_spectra_figure(recording, analysis.preparation)
        yield Chart("channel_spectra", "Each channel's spectrum, as read", spectra)
        if recording.placed.any():
            yield Chart(
                "sensors", "Positions", sensor_layout(recording.positions, recording.channels)
            )
        for codes in (table for table in analysis.result_tables() if table.title):
            if len(codes.rows) > _SHOWN_CODES:
                caption = f"The first {_SHOWN_CODES} of {len(codes.rows)} rows."
                codes = replace(codes, rows=codes.rows[:_SHOWN_CODES], caption=caption)
            yield codes

    sentences = [methods.recorded(analysis.recording)]
    return Findings.of("info", analysis, lambda: [Section("Recording", blocks())], sentences)


def count_findings(analysis: CountAnalysis) -> Findings:
    """Every estimate, and those of the extras that the analysis includes."""
    series, icasso = analysis.over_time.values(), "icasso" in analysis.extras
    sentences = [*methods.preparing(analysis), *methods.counting(analysis, analysis.estimates)]
    halves = analysis.split_half()
    sentences.append(
        f"{methods.cited_algorithm('fastica')} with {analysis.n_components} components was fitted "
        "to two interleaved halves of the data (after Groppe et al., 2009), "
        f"and {halves.count} were reproduced (correlation over {halves.threshold:.2f})."
    )
    if analysis.n_evoked is not None:
        sentences.append(f"vepcore's own test of the flicker found {analysis.n_evoked} evoked.")
    if icasso:
        sentences += methods.icasso(analysis)
    if series:
        settings = analysis.settings.count
        sentences.append(
            f"The count ({analysis.extras['over_time']}) was repeated in windows of "
            f"{settings.window:g} s, side by side and moved by {settings.step:g} s."
        )

    def sections() -> Iterator[Section]:
        yield count_section(analysis)
        if series:
            chart = Chart("over_time", "Counts in windows", count_plots.over_time_figure(*series))
            yield Section("Over time", [chart])
        if icasso:
            yield stability_section(analysis)
        yield timeline_section(analysis)

    return Findings.of("count", analysis, sections, sentences)


def ica_findings(analysis: SourceAnalysis) -> Findings:
    """The decomposition, with no verdict on its components."""
    analysis = SourceAnalysis.like(analysis)
    fit, icasso = analysis.decomposition, analysis.settings.ica.centrotypes
    sentences = [*methods.preparing(analysis), *methods.decomposing(analysis)]
    if icasso:
        sentences += methods.icasso(analysis)

    def sections() -> Iterator[Section]:
        titles = [str(index + 1) for index in range(fit.n_components)]
        maps = map_block(fit, analysis.recording, titles)
        yield Section("Components", [maps, next(analysis.result_tables())])
        if icasso:
            yield stability_section(analysis)
        yield timeline_section(analysis)

    signals = Signals(analysis.filtered, fit, analysis.spectrum)
    return Findings.of("ica", analysis, sections, sentences, signals)


def timeline_section(analysis: SourceSteps) -> Section:
    conditions = analysis.conditions
    rest = conditions.rest if analysis.rest_recording is None else conditions.rest[:0]
    figure = timeline_figure(analysis.filtered, conditions.stimulation, rest)
    chart = Chart("timeline", "The filtered recording", figure)
    return Section("What was analysed", [conditions.description, chart])


def count_section(analysis: CountAnalysis) -> Section:
    counts, recording = analysis.counts, analysis.recording
    found, penalty = counts.recommended, counts.settings.penalty
    estimates, accepted = analysis.estimates, analysis.icasso_range
    eigenvalues = count_plots.eigenvalue_figure(
        counts.spectrum, estimates, found, counts.lmax, recording.display_unit
    )
    sweeps = {each: counts.against_lmax(each) for each in ("aic", "mdl", "edc", "bic", penalty)}
    truth = len(recording.truth.labels) if recording.truth else None
    against = count_plots.lmax_figure(sweeps, penalty, counts.lmax, found, truth)
    marks = count_plots.methods_figure(estimates, found, accepted, truth)
    return Section(
        "How many sources",
        [
            f"{analysis.headline()} {found.reason} The rank is {counts.spectrum.rank} of "
            f"{len(recording.channels)} channels.",
            analysis.numbers(),
            Chart("eigenvalues", "Eigenvalues, and where each method stops", eigenvalues),
            Chart("methods", "All methods, by author", marks),
            *(table.without("key") for table in method_tables(estimates, accepted)),
            Chart("against_lmax", "The estimate follows Lmax", against),
        ],
    )


def stability_section(analysis: SourceSteps) -> Section:
    stability, settings = analysis.stability(), analysis.settings.stability
    counts, key = stability.counts(settings), ("similarity map", analysis.stability_key)
    layout = analysis.step(key, lambda: similarity_map(stability))
    similarity = stability_plots.similarity_figure(stability, layout, counts)
    quality = stability_plots.iq_figure(stability, counts, settings.compact_iq)
    return Section(
        "Stability",
        [
            stability_answer(analysis),
            Chart("similarity", "Similarity map", similarity),
            Chart("iq", "Quality of each cluster", quality),
            cluster_table(analysis),
        ],
    )


def map_block(fit: Decomposition, recording: Recording, titles: list[str]) -> Block:
    if not can_map(recording.positions):
        return "There are no scalp maps: too few channels have a position."
    maps = scalp_maps(fit.patterns, recording.positions, recording.channels, titles, 8, 125)
    return Chart("maps", "Scalp maps, each on its own scale", maps)
