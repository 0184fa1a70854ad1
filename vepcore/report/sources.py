"""Findings on a recording, its number of sources and its components."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vepcore.ica import Decomposition
from vepcore.ica.embedding import similarity_map
from vepcore.io import describe
from vepcore.order import Estimate
from vepcore.order.summary import count_answer, count_rows
from vepcore.plots import counts as count_plots
from vepcore.plots import stability as stability_plots
from vepcore.plots.scalp import can_map, scalp_maps, sensor_layout
from vepcore.plots.timeline import timeline_figure
from vepcore.plots.traces import channel_traces
from vepcore.recording import Recording
from vepcore.report import methods
from vepcore.report.findings import Chart, Findings, Section, Table
from vepcore.report.signals import Signals
from vepcore.settings import Settings
from vepcore.vep import SourceAnalysis
from vepcore.vep.summary import ica_answer, stability_answer
from vepcore.vep.tables import cluster_table

__all__ = [
    "count_findings",
    "count_section",
    "count_tables",
    "ica_findings",
    "info_findings",
    "map_blocks",
    "matrix_tables",
    "stability_section",
    "stability_tables",
    "timeline_section",
]

_SHOWN_CHANNELS, _SHOWN_CODES = 20, 50


def info_findings(recording: Recording, settings: Settings) -> Findings:
    """What the recording holds."""
    events = recording.events
    channels = pd.DataFrame(recording.positions, columns=["x (m)", "y (m)", "z (m)"])
    channels.insert(0, "Channel", recording.channels)
    times = {"Onset (s)": events.onsets, "Duration (s)": events.durations}
    timing = pd.DataFrame(times).div(recording.sfreq).assign(Code=events.codes)

    def sections() -> list[Section]:
        shown = range(len(recording.channels))[:_SHOWN_CHANNELS]
        blocks: list[str | Chart | Table] = [
            f"Channels: {', '.join(recording.channels)}.",
            Chart("traces", "The start, as read", channel_traces(recording, 0, 10.0, shown)),
        ]
        if recording.placed.any():
            layout = sensor_layout(recording.positions, recording.channels)
            blocks.append(Chart("sensors", "Positions", layout))
        if counts := list(events.counts().items()):
            more = f"The first {_SHOWN_CODES} of {len(counts)} codes."
            frame = pd.DataFrame(counts[:_SHOWN_CODES], columns=["Code", "Count"])
            blocks.append(Table("Events", frame, more * (len(counts) > _SHOWN_CODES)))
        return [Section("Recording", blocks)]

    return Findings(
        "info",
        "Recording",
        describe(recording),
        settings,
        sections,
        {"info_channels": channels, "info_events": timing},
        [methods.recorded(recording)],
        recording,
        recording.simulated,
        recording.notes,
    )


def count_findings(
    analysis: SourceAnalysis,
    mixing: bool = False,
    icasso: bool = False,
    over_time: str | None = None,
) -> Findings:
    """Every estimate; the options add the mixing form, ICASSO and one method's count over time."""
    counts = analysis.counts
    estimates = counts.estimates()
    if mixing:
        fit = analysis.mixing_fit()
        estimates += counts.mixing_estimates(fit.patterns, fit.seconds)
    tables = count_tables(analysis, estimates, icasso)
    sentences = [*methods.preparing(analysis), *methods.counting(analysis, estimates)]
    if icasso:
        tables |= stability_tables(analysis)
        sentences += methods.icasso(analysis)
    series = [counts.over_time(over_time, moving) for moving in (False, True) if over_time]
    if series:
        tables["count_over_time"] = pd.concat(
            pd.DataFrame({"Windows": name, "Time (s)": each.times, "Sources": each.counts})
            for name, each in zip(("side by side", "moving"), series, strict=True)
        )
        window, step = counts.settings.window, counts.settings.step
        sentences.append(
            f"The count ({over_time}) was repeated in windows of {window:g} s, side by side and "
            f"moved by {step:g} s."
        )

    def sections() -> list[Section]:
        found = [count_section(analysis, estimates, icasso)]
        if series:
            chart = Chart("over_time", "Counts in windows", count_plots.over_time_figure(*series))
            found.append(Section("Over time", [chart]))
        return [
            *found,
            *([stability_section(analysis)] if icasso else []),
            timeline_section(analysis),
        ]

    return Findings(
        "count",
        "Source count",
        count_answer(counts.recommended),
        analysis.settings,
        sections,
        tables,
        sentences,
        analysis.recording,
        analysis.recording.simulated,
        analysis.notes,
        extras={"mixing": mixing, "icasso": icasso, "over_time": over_time},
    )


def ica_findings(analysis: SourceAnalysis) -> Findings:
    """The decomposition, with no verdict on its components."""
    fit, recording = analysis.decomposition, analysis.recording
    icasso = analysis.settings.ica.centrotypes
    components = pd.DataFrame(
        {
            "Component": np.arange(fit.n_components) + 1,
            "Variance (%)": 100 * fit.variance_shares(analysis.spectrum),
            "Strongest channel": np.array(recording.channels)[np.abs(fit.patterns).argmax(axis=0)],
        }
    )
    tables = {"ica_components": components, **matrix_tables(fit, recording)}
    sentences = [*methods.preparing(analysis), *methods.decomposing(analysis)]
    if icasso:
        tables |= stability_tables(analysis)
        sentences += methods.icasso(analysis)

    def sections() -> list[Section]:
        maps = map_blocks(fit, recording, [str(number) for number in components["Component"]])
        own = Section("Components", [*maps, Table("Components", components)])
        return [own, *([stability_section(analysis)] if icasso else []), timeline_section(analysis)]

    return Findings(
        "ica",
        "Independent components",
        ica_answer(analysis),
        analysis.settings,
        sections,
        tables,
        sentences,
        recording,
        recording.simulated,
        analysis.notes,
        signals=Signals(analysis.filtered, fit, analysis.spectrum),
        extras={"icasso": icasso},
    )


def timeline_section(analysis: SourceAnalysis) -> Section:
    conditions = analysis.conditions
    rest = conditions.rest if analysis.rest_recording is None else conditions.rest[:0]
    figure = timeline_figure(analysis.filtered, conditions.stimulation, rest)
    chart = Chart("timeline", "The filtered recording", figure)
    return Section("What was analysed", [conditions.description, chart])


def count_tables(
    analysis: SourceAnalysis, estimates: Sequence[Estimate], icasso: bool
) -> dict[str, pd.DataFrame]:
    truth, values = analysis.recording.truth, analysis.spectrum.values
    accepted = analysis.stability().counts(analysis.settings.stability).range if icasso else None
    rows = count_rows(estimates, accepted, len(truth.labels) if truth else None)
    frame = pd.DataFrame(rows).drop(columns="Time (ms)").astype({"Sources": "Int64"})
    frame.insert(0, "Key", [each.key for each in estimates])
    scale, unit = analysis.recording.display_unit
    eigenvalues = {"Number": np.arange(len(values)) + 1, f"Eigenvalue ({unit})²": values * scale**2}
    return {"count_estimates": frame, "count_eigenvalues": pd.DataFrame(eigenvalues)}


def count_section(analysis: SourceAnalysis, estimates: Sequence[Estimate], icasso: bool) -> Section:
    counts, recording = analysis.counts, analysis.recording
    found, penalty = counts.recommended, counts.settings.penalty
    eigenvalues = count_plots.eigenvalue_figure(
        counts.spectrum, estimates, found, counts.lmax, recording.display_unit
    )
    sweeps = {each: counts.against_lmax(each) for each in ("aic", "mdl", "edc", "bic", penalty)}
    truth = len(recording.truth.labels) if recording.truth else None
    against = count_plots.lmax_figure(sweeps, penalty, counts.lmax, found, truth)
    table = count_tables(analysis, estimates, icasso)["count_estimates"].drop(columns="Key")
    return Section(
        "How many sources",
        [
            f"{count_answer(found)} {found.reason} The rank is {counts.spectrum.rank} of "
            f"{len(recording.channels)} channels.",
            Chart("eigenvalues", "Eigenvalues, and where each method stops", eigenvalues),
            Table("All methods", table),
            Chart("against_lmax", "The estimate follows Lmax", against),
        ],
    )


def stability_tables(analysis: SourceAnalysis) -> dict[str, pd.DataFrame]:
    return {"ica_clusters": cluster_table(analysis.stability(), analysis.settings.stability)}


def stability_section(analysis: SourceAnalysis) -> Section:
    stability, settings = analysis.stability(), analysis.settings.stability
    counts, key = stability.counts(settings), ("similarity map", analysis.stability_key)
    layout = analysis.cache.get(key, lambda: similarity_map(stability))
    similarity = stability_plots.similarity_figure(stability, layout, counts)
    quality = stability_plots.iq_figure(stability, counts, settings.compact_iq)
    return Section(
        "Stability",
        [
            stability_answer(analysis),
            Chart("similarity", "Similarity map", similarity),
            Chart("iq", "Quality of each cluster", quality),
            Table("Clusters", cluster_table(stability, settings)),
        ],
    )


def map_blocks(fit: Decomposition, recording: Recording, titles: list[str]) -> list[str | Chart]:
    if not can_map(recording.positions):
        return ["There are no scalp maps: too few channels have a position."]
    maps = scalp_maps(fit.patterns, recording.positions, recording.channels, titles, 8, 125)
    return [Chart("maps", "Scalp maps, each on its own scale", maps)]


def matrix_tables(fit: Decomposition, recording: Recording) -> dict[str, pd.DataFrame]:
    """Patterns and unmixing in the unit that people read, with a row for each channel."""
    (scale, unit), names = recording.display_unit, [f"IC {i + 1}" for i in range(fit.n_components)]
    matrices = {
        "ica_patterns": (fit.patterns * scale, unit),
        "ica_unmixing": (fit.unmixing.T / scale, f"1/({unit})"),
    }
    return {
        name: pd.DataFrame(
            {"Channel": recording.channels, "Unit": symbol, **dict(zip(names, m.T, strict=True))}
        )
        for name, (m, symbol) in matrices.items()
    }
