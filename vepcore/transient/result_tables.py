"""The tables of a transient VEP. Keys that end in `_uv` are in the unit that people read."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.tables import Column, Table
from vepcore.transient.peak_steps import Trace
from vepcore.transient.peaks import Measured, Score
from vepcore.transient.steps import TransientSteps

__all__ = [
    "comparison_table",
    "component_table",
    "condition_table",
    "file_tables",
    "peak_columns",
    "peak_table",
    "shown_peak_table",
]

_CONDITION, _PEAK = Column("condition", "Condition"), Column("name", "Peak")
_CHANNEL, _REFERENCE = Column("channel", "Channel"), Column("reference", "Against")
# A field of `Measured`, the unit in its key, and its name in words.
_SCORES = (
    ("latency", "ms", "Latency"),
    ("amplitude", "uv", "Amplitude"),
    ("peak_to_peak", "uv", "Peak to peak"),
)


def peak_columns(unit: str) -> tuple[Column, ...]:
    """The columns of `peak_table`, for amplitudes in `unit`."""
    scores = []
    for name, key, words in _SCORES:
        symbol = "ms" if key == "ms" else unit
        scores.append(Column(f"{name}_{key}", words, symbol, "%.1f"))
        scores.append(Column(f"{name}_sme_{key}", f"SME of {words.lower()}", symbol, "%.1f"))
    return (
        *(_CONDITION, _PEAK, _CHANNEL, _REFERENCE, Column("found", "Found"), *scores),
        Column("preceding", "Peak to peak from"),
        Column("vep_latency_ms", "Latency on VEP components", "ms", "%.1f"),
        Column("vep_amplitude_uv", "Amplitude on VEP components", unit, "%.1f"),
        Column("vep_peak_to_peak_uv", "Peak to peak on VEP components", unit, "%.1f"),
        Column("unit", "Unit"),
        Column("remark", "Remark"),
    )


def _all_traces(analysis: TransientSteps) -> list[Trace]:
    return [*(trace for each in analysis.traces for trace in each), *analysis.differences]


def _place(trace: Trace) -> dict[str, Any]:
    derivation = trace.derivation
    return {
        "condition": trace.condition,
        "channel": derivation.channel,
        "reference": derivation.reference or None,
    }


def _peaks(analysis: TransientSteps) -> Iterator[tuple[Trace, Measured, Measured]]:
    """Each peak as recorded and on the VEP components."""
    for trace in _all_traces(analysis):
        other = analysis.on_components(trace)
        for index, measured in enumerate(trace.peaks):
            yield trace, measured, other.peaks[index] if other else Measured(measured.peak)


def peak_table(analysis: TransientSteps) -> Table:
    """A row per condition, derivation and peak, for files and JSON."""
    unit, rows = analysis.recording.display_unit[1], []
    for trace, measured, other in _peaks(analysis):
        row = _place(trace) | {"name": measured.peak.name, "found": measured.found, "unit": unit}
        row |= {"preceding": measured.preceding or None, "remark": measured.remark or None}
        for name, key, _ in _SCORES:
            if score := getattr(measured, name):
                row |= {f"{name}_{key}": score.value, f"{name}_sme_{key}": score.sme}
            if score := getattr(other, name):
                row[f"vep_{name}_{key}"] = score.value
        rows.append(row)
    return Table.of_rows(peak_columns(unit), rows, name="erp_peaks", keyed=True)


def _with_error(score: Score | None, sign: str = "") -> str | None:
    if score is None:
        return None
    value = f"{score.value:{sign}z.1f}"
    return value if score.sme is None else f"{value} ± {score.sme:.1f}"


def shown_peak_table(analysis: TransientSteps) -> Table:
    """The same for people, with each score ± its error in one cell."""
    unit, peaks = analysis.recording.display_unit[1], list(_peaks(analysis))
    alone = [
        f"{other.amplitude.value:+z.1f} {unit} at {other.latency.value:.1f} ms"
        if other.amplitude and other.latency
        else None
        for _, _, other in peaks
    ]
    swings = [_with_error(each.peak_to_peak) for _, each, _ in peaks]
    remarks = [each.remark for _, each, _ in peaks]
    from_before = "From the peak before it, or the deflection in that one's place."
    values = {
        _CONDITION: [t.condition for t, _, _ in peaks] if len(analysis.conditions) > 1 else None,
        _CHANNEL: [t.derivation.label for t, _, _ in peaks] if len(analysis.traces) > 1 else None,
        _PEAK: [each.peak.name for _, each, _ in peaks],
        Column("latency", "Latency", "ms"): [
            _with_error(each.latency) or "not found" for _, each, _ in peaks
        ],
        Column("amplitude", "Amplitude", unit, help="From the baseline."): [
            _with_error(each.amplitude, "+") for _, each, _ in peaks
        ],
        Column("swing", "Peak to peak", unit, help=from_before): swings if any(swings) else None,
        Column("alone", "VEP components"): alone if any(alone) else None,
        Column("remark", "Remark"): remarks if any(remarks) else None,
    }
    caption = "± is the standard error: how much a score would vary if the recording were repeated."
    return Table.of(values, "Peaks").captioned("" if analysis.is_averaged else caption)


def condition_table(analysis: TransientSteps) -> Table:
    conditions, derivation = analysis.conditions, analysis.sites.derivations[analysis.leading]
    inside = conditions[0].epochs.inside(analysis.window)

    def repeats(index: int) -> float | None:
        halves = analysis.sub_averages(index, derivation)[:, inside]
        return (
            float(np.corrcoef(halves[0], halves[1])[0, 1]) if np.ptp(halves, axis=1).all() else None
        )

    averaged = analysis.is_averaged
    halves = f"Correlation of the two sub-averages on {derivation.label}."
    values = {
        _CONDITION: [each.name for each in conditions],
        Column("n_sweeps", "Sweeps"): [None if averaged else len(each) for each in conditions],
        Column("n_left_out", "Left out"): [each.n_events - len(each) for each in conditions],
        Column("responds", "Responds"): analysis.responding,
        Column("p_value", "p", format="%.3f"): analysis.p_values,
        Column("repeatability", "Halves agree", format="%.2f", help=halves): [
            None if averaged else repeats(index) for index in range(len(conditions))
        ],
    }
    return Table.of(values, "" if averaged else "Conditions", "erp_conditions", keyed=True)


def comparison_table(analysis: TransientSteps) -> Table:
    """The first condition less the second, for every score of a peak that both have."""
    rows, units = [], {"ms": "ms", "uv": analysis.recording.display_unit[1]}
    for difference, (first, second) in zip(analysis.differences, analysis.traces, strict=False):
        for one, other in zip(first.peaks, second.peaks, strict=True):
            for name, key, words in _SCORES:
                if getattr(one, name) and getattr(other, name):
                    score = getattr(one, name) - getattr(other, name)
                    low, high = score.interval or (None, None)
                    rows.append(
                        _place(difference)
                        | {"name": one.peak.name, "measure": name, "unit": units[key]}
                        | {"words": f"{words} ({units[key]})", "difference": score.value}
                        | {"low": low, "high": high}
                    )
    channel = _CHANNEL if len(analysis.traces) > 1 else replace(_CHANNEL, needs="file")
    columns = (
        *(replace(_CONDITION, needs="file"), channel, replace(_REFERENCE, needs="file"), _PEAK),
        *(Column(key, key, needs="file") for key in ("measure", "unit")),
        Column("words", "Measure"),
        Column("difference", "Difference", format="%+.1f"),
        Column("low", "95 % from", format="%+.1f"),
        Column("high", "95 % to", format="%+.1f"),
    )
    title = " minus ".join(each.name for each in analysis.conditions) if rows else ""
    caption = f"Differences are {title}. Each interval holds by itself, not for all at once."
    return Table.of_rows(columns, rows, title, "erp_differences", keyed=True).captioned(caption)


def component_table(analysis: TransientSteps) -> Table:
    components, channels = analysis.components, analysis.filtered.channels
    if components is None:
        return Table((), ())
    share = "Of the average's power at the channels, its noise included."
    values = {
        Column("number", "Component"): range(1, len(components.shares) + 1),
        Column("is_vep", "VEP"): components.is_vep,
        Column("p_value", "p", format="%.3f"): components.p_values,
        Column("evoked_share", "Share", format="%.0f %%", scale=100, help=share): components.shares,
        Column("peak_channel", "Strongest channel"): [
            channels[row] for row in np.abs(components.patterns).argmax(axis=0)
        ],
    }
    return Table.of(values, "Components", "erp_components", keyed=True)


def file_tables(analysis: TransientSteps) -> Iterator[Table]:
    """For CSV files, a row per time: the measured waveforms, and the average at every channel."""
    times, unit = 1000 * analysis.times, analysis.recording.display_unit[1]
    rows = []
    for trace in _all_traces(analysis):
        wave, other = trace.wave, analysis.on_components(trace)
        errors = wave.noise.std(axis=0) if len(wave.noise) else [None] * len(times)
        alone = other.wave.mean if other else [None] * len(times)
        rows += [
            _place(trace) | {"time_ms": t, "unit": unit, "mean_uv": m, "sem_uv": e, "vep_uv": v}
            for t, m, e, v in zip(times, wave.mean, errors, alone, strict=True)
        ]
    yield Table.of_rows((Column(key, key) for key in rows[0]), rows, name="erp_waveforms")
    names = [each.name for each in analysis.conditions]
    values = {
        Column("condition", "condition"): np.repeat(names, len(times)),
        Column("time_ms", "time_ms"): np.tile(times, len(names)),
    }
    for row, channel in enumerate(analysis.filtered.channels):
        values[Column(str(row), channel, unit)] = analysis.averages[:, row].ravel()
    yield Table.of(values, name="erp_averages")
