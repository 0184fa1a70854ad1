"""Transient VEPs: labelled waveforms, sub-averages, all channels, single sweeps and their error."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import erp_image
from vepcore.plots import draw
from vepcore.plots.draw import Trace as Drawn
from vepcore.plots.erp import TIME, trial_image
from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.plots.style import GREEN, GREY, PALETTE, PINK, Figure, as_text, faint, figure, vline
from vepcore.transient import TransientAnalysis
from vepcore.transient.peak_steps import Trace

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "butterfly",
    "component_maps",
    "component_waves",
    "difference_wave",
    "error_by_sweeps",
    "grand_averages",
    "peak_maps",
    "sub_averages",
    "sweep_image",
    "waveforms",
]

_SMALL = 280
_MOST_MAPS = 16


def _colour(condition: int) -> str:
    return PALETTE[condition % len(PALETTE)]


def _over_time(analysis: TransientAnalysis, traces: list[Drawn], height: int = _SMALL) -> Figure:
    amplitude = f"Amplitude ({analysis.recording.display_unit[1]})"
    return figure(traces, TIME, amplitude, {"shapes": [vline(0)]}, height)


def _curve(trace: Trace, colour: str, name: str, dash: str = "solid", width: float = 2) -> Drawn:
    """Drawn as a spline, as the peaks are read between the samples."""
    line = draw.line(1000 * trace.wave.times, trace.wave.mean, colour, name, dash, width)
    line["line"]["shape"] = "spline"
    return line | {"legendgroup": name}


def _labelled(trace: Trace, colour: str, unit: str, side: str = "center") -> list[Drawn]:
    """A wave with its 95 % band, and a named marker on each peak that was found."""
    name = as_text(trace.condition)
    band = draw.band(1000 * trace.wave.times, *trace.wave.band(), faint(colour, 0.16))
    found = [(each.peak, each.latency, each.amplitude) for each in trace.peaks]
    peaks = [(peak, ms.value, size.value) for peak, ms, size in found if ms and size]
    marks = draw.markers([p[1] for p in peaks], [p[2] for p in peaks], colour, name, 10, "diamond")
    marks |= {
        "mode": "markers+text",
        "text": [as_text(peak.name) for peak, _, _ in peaks],
        "textposition": [f"{'top' if p[0].sign > 0 else 'bottom'} {side}" for p in peaks],
        "textfont": {"color": colour},
        "cliponaxis": False,
    } | draw.hover(f"%{{text}}: %{{y:.1f}} {unit} at %{{x:.1f}} ms")
    hidden = {"legendgroup": name, "showlegend": False}
    return [band | hidden, _curve(trace, colour, name) | {"showlegend": True}, marks | hidden]


def waveforms(analysis: TransientAnalysis, site: int) -> Figure:
    """Every condition's average on the derivation at index `site`, with its peaks."""
    unit, traces = analysis.recording.display_unit[1], analysis.traces[site]
    latencies = [trace.peaks[analysis.sought.main].latency for trace in traces]
    sides = ["center"] * len(traces)
    # The labels of two conditions lean apart.
    if len(traces) == 2 and latencies[0] and latencies[1]:
        sides = ["left", "right"] if latencies[0].value < latencies[1].value else ["right", "left"]
    drawn = []
    for index, (trace, side) in enumerate(zip(traces, sides, strict=True)):
        drawn += _labelled(trace, _colour(index), unit, side)
    return _over_time(analysis, drawn, 380)


def difference_wave(analysis: TransientAnalysis, site: int) -> Figure:
    unit = analysis.recording.display_unit[1]
    return _over_time(analysis, _labelled(analysis.differences[site], PINK, unit))


def sub_averages(analysis: TransientAnalysis, site: int, height: int = 380) -> Figure:
    """The first and the second half of each condition's sweeps, overlaid."""
    drawn = []
    for index, trace in enumerate(analysis.traces[site]):
        first, second = analysis.sub_averages(index, trace.derivation)
        for wave, half, dash in ((first, "1st", "solid"), (second, "2nd", "dot")):
            name = f"{as_text(trace.condition)}, {half} half"
            drawn.append(draw.line(1000 * analysis.times, wave, _colour(index), name, dash, 1.5))
    return _over_time(analysis, drawn, height)


def component_waves(analysis: TransientAnalysis, site: int, condition: int) -> Figure:
    """One average as recorded, and on the VEP components alone."""
    trace = analysis.traces[site][condition]
    drawn = [_curve(trace, _colour(condition), "As recorded", width=1.5)]
    if alone := analysis.on_components(trace):
        drawn.append(_curve(alone, GREEN, "VEP components alone"))
    return _over_time(analysis, drawn)


def butterfly(analysis: TransientAnalysis, site: int, condition: int) -> Figure:
    """The average at every channel; those that are measured on are in colour."""
    derivation, drawn = analysis.sites.derivations[site], []
    measured = derivation.rows or derivation.against
    for row, wave in enumerate(analysis.averages[condition].astype(np.float32)):
        name, own = as_text(analysis.filtered.channels[row]), row in measured
        colour = _colour(condition) if own else faint(GREY, 0.55)
        line = draw.line(1000 * analysis.times, wave, colour, name, width=2.5 if own else 1)
        drawn.append(line | {"showlegend": own})
    return _over_time(analysis, sorted(drawn, key=lambda line: line["showlegend"]))


def _maps(
    analysis: TransientAnalysis, maps: Sequence[FloatArray], titles: list[str]
) -> Figure | None:
    """One map for each of `maps`, shape (n_channels,); None without maps or positions."""
    recording = analysis.filtered
    if not titles or not can_map(recording.positions):
        return None
    patterns, where = np.column_stack(maps), (recording.positions, recording.channels)
    return scalp_maps(patterns, *where, titles, 6, 200 if len(titles) <= 4 else 140)


def peak_maps(analysis: TransientAnalysis, site: int, condition: int) -> Figure | None:
    """The average over the scalp at each peak that was found."""
    found = [(m.peak, m.latency.value) for m in analysis.traces[site][condition].peaks if m.latency]
    nearest = [np.abs(1000 * analysis.times - ms).argmin() for _, ms in found]
    titles = [f"{as_text(peak.name)}, {ms:.0f} ms" for peak, ms in found]
    return _maps(analysis, [analysis.averages[condition][:, i] for i in nearest], titles)


def component_maps(analysis: TransientAnalysis) -> Figure | None:
    """The VEP components first."""
    components = analysis.components
    if components is None:
        return None
    shown = np.argsort(~components.is_vep, kind="stable")[:_MOST_MAPS]
    titles = [f"<b>{i + 1}: VEP</b>" if components.is_vep[i] else f"{i + 1}" for i in shown]
    return _maps(analysis, list(components.patterns.T[shown]), titles)


def sweep_image(analysis: TransientAnalysis, site: int, condition: int) -> Figure:
    """The sweeps one above the other, smoothed over their neighbours."""
    trials = analysis.trials(condition, analysis.sites.derivations[site])
    unit = analysis.recording.display_unit[1]
    return trial_image(analysis.times, *erp_image(trials), unit, "Sweep", _SMALL)


def error_by_sweeps(analysis: TransientAnalysis, site: int, condition: int) -> Figure:
    """The noise left in the average against the number of sweeps, beside 1/√n."""
    counts, noise = analysis.error_by_sweeps(condition, analysis.sites.derivations[site])
    further = np.geomspace(counts[0], 2 * counts[-1], 40)
    law = noise[-1] * np.sqrt(counts[-1] / further)
    drawn = [
        draw.line(further, law, GREY, "1 / √n", "dash", 1.5),
        draw.markers(counts, noise, _colour(condition), "Measured", 8),
    ]
    error = f"Standard error ({analysis.recording.display_unit[1]})"
    return figure(drawn, "Sweeps averaged", {"title": error, "rangemode": "tozero"}, height=_SMALL)


def grand_averages(frame: "pd.DataFrame") -> Figure:
    """A study's table of grand averages: a line ± 1 SE for each group, condition and channel."""
    keys = ["group", "condition", "channel", "reference", "unit"]
    telling = [key for key in keys if frame[key].nunique() > 1] or ["condition"]
    drawn = []
    for index, (_, part) in enumerate(frame.groupby(keys, sort=False)):
        name = as_text(", ".join(filter(None, part[telling].iloc[0])))
        name += f" (n = {part['n_subjects'].iloc[0]})"
        times, mean, sem = (
            part[key].fillna(0).to_numpy() for key in ("time_ms", "mean_uv", "sem_uv")
        )
        band = draw.band(times, mean - sem, mean + sem, faint(_colour(index), 0.16))
        drawn.append(band | {"legendgroup": name, "showlegend": False})
        drawn.append(draw.line(times, mean, _colour(index), name) | {"legendgroup": name})
    amplitude = f"Amplitude ({', '.join(frame['unit'].unique())})"
    return figure(drawn, TIME, amplitude, {"shapes": [vline(0)], "showlegend": True})
