"""Figures of the source count: eigenvalues, criteria, SPE and counts over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.order import PENALTY_LABELS, CountsOverTime, Estimate, Recommendation, Spikes
from vepcore.plots import style
from vepcore.plots.style import Figure, faint, figure, hline, vline
from vepcore.prepare import Eigenspectrum
from vepcore.settings.count import Penalty

__all__ = [
    "FAMILY_COLOURS",
    "criterion_figure",
    "eigenvalue_figure",
    "lmax_figure",
    "over_time_figure",
    "spike_figure",
]

FAMILY_COLOURS = {
    "Recommended": style.GREEN,
    "Lmax": style.BLUE,
    "Mixing": style.SKY,
    "Classical": style.RED,
    "True rank": style.ORANGE,
    "Bai and He": style.RED,
    "Variance": style.YELLOW,
    "SPE": style.PINK,
    "Reference": style.GREY,
}
_DASHES = ("solid", "dash", "dot", "dashdot")


def eigenvalue_figure(
    spectrum: Eigenspectrum,
    estimates: Sequence[Estimate],
    recommended: Recommendation,
    lmax: int | None,
    unit: tuple[float, str],
) -> Figure:
    """The eigenvalues, with each estimate marked on the last one that it counts.

    `unit` is the factor from the data's unit to the one shown, and that one's symbol.
    """
    values = spectrum.values * unit[0] ** 2
    numbers = np.arange(1, len(values) + 1)
    traces = [_line(numbers, values, "Eigenvalue", style.GREY, legend=False)]
    traces[0] |= {"mode": "lines+markers", "marker": {"size": 4}}
    for family in dict.fromkeys(estimate.family for estimate in estimates):
        labels: dict[int, list[str]] = {}
        for estimate in estimates:
            if estimate.family == family and estimate.count is not None:
                labels.setdefault(estimate.count, []).append(estimate.label)
        main = family == "Recommended"
        traces.append(
            {
                "x": list(labels),
                "y": [values[max(count - 1, 0)] for count in labels],
                "text": ["<br>".join(names) for names in labels.values()],
                "hovertemplate": "<b>%{x}</b><br>%{text}<extra></extra>",
                "name": family,
                "mode": "markers",
                "marker": {
                    "color": FAMILY_COLOURS.get(family, style.GREY),
                    "size": 16 if main else 10,
                    "symbol": "star" if main else _symbol(len(traces)),
                    "line": {"width": 0 if main else 2},
                },
            }
        )
    marks = {"Lmax": lmax} if lmax else {}
    marks |= {"rank": spectrum.rank} if spectrum.rank < len(values) else {}
    layout = {
        "shapes": [_band(recommended.range, "x"), *(vline(x + 0.5) for x in marks.values())],
        "annotations": [_tag(x + 0.5, name, row) for row, (name, x) in enumerate(marks.items())],
    }
    squared = f"{unit[1]}²" if unit[1].isalpha() else f"({unit[1]})²"
    decades = np.log10(values[0] / values[-1])
    ticks = {"dtick": int(decades // 8) + 1} if decades > 2 else {}
    y = {"title": f"Eigenvalue, {squared}", "type": "log", "exponentformat": "power"} | ticks
    return figure(traces, "Number of the eigenvalue", y, layout, height=420)


def criterion_figure(estimates: Sequence[Estimate]) -> Figure:
    """J(k) of several forms of a criterion, each above its own minimum."""
    traces = []
    for index, estimate in enumerate(estimates):
        if estimate.curve is None:
            continue
        colour = FAMILY_COLOURS[estimate.family]
        heights = estimate.curve - estimate.curve.min() + 1
        name = f"{estimate.label}: {estimate.count}"
        line = _line(np.arange(len(heights)), heights, name, colour, _DASHES[index % 4])
        lowest = {"x": [estimate.count], "y": [1], "mode": "markers", "name": name}
        traces += [line, lowest | {"marker": {"color": colour, "size": 9}, "showlegend": False}]
    y = {"title": "J(k) − min J + 1", "type": "log", "exponentformat": "power"}
    return figure(traces, "Number of sources k", y)


def lmax_figure(
    sweeps: Mapping[Penalty, IntArray],
    chosen: Penalty,
    lmax: int,
    recommended: Recommendation,
    truth: int | None = None,
) -> Figure:
    """Each criterion's estimate against Lmax = 2, 3, …, with the `chosen` one in bold.

    Each of `sweeps` has shape (rank − 1,).
    """
    traces = []
    for index, (penalty, counts) in enumerate(sweeps.items()):
        name, dash = PENALTY_LABELS[penalty], _DASHES[index % 4]
        colour = style.BLUE if penalty == chosen else style.GREY
        traces.append(_line(np.arange(2, len(counts) + 2), counts, name, colour, dash))
        traces[-1]["line"] |= {"width": 3 if penalty == chosen else 1.5, "shape": "hvh"}
    shapes = [_band(recommended.range, "y"), vline(lmax)]
    if truth is not None:
        shapes.append(hline(truth, style.GREEN, "dash") | {"name": "Truth", "showlegend": True})
    y = {"title": "Estimated sources", "rangemode": "tozero"}
    return figure(traces, "Lmax", y, {"shapes": shapes})


def spike_figure(spikes: Spikes) -> Figure:
    """The whitened eigenvalues by group, each group's population value, and δ."""
    numbers = np.arange(1, len(spikes.values) + 1)
    m, ends = spikes.n_spikes, np.cumsum(spikes.sizes)
    groups = np.repeat(np.arange(spikes.n_groups), spikes.sizes)
    gaps = np.full(spikes.n_groups, np.nan)
    traces = [
        {
            "x": numbers[:m],
            "y": spikes.values[:m],
            "text": [f"Group {group + 1}" for group in groups],
            "name": "Spikes, coloured by group",
            "mode": "markers",
            "marker": {"color": [(style.PINK, style.BLUE)[group % 2] for group in groups]},
        },
        _line(numbers[m:], spikes.values[m:], "Bulk", style.GREY) | {"mode": "markers"},
        _line(
            np.column_stack([ends - spikes.sizes + 0.5, ends + 0.5, gaps]).ravel(),
            np.repeat(spikes.population, 3),
            "Estimated population value",
            style.ORANGE,
        ),
    ]
    shapes = [hline(spikes.delta) | {"name": "δ", "showlegend": True}]
    y = {"title": "Whitened eigenvalue (median = 1)", "type": "log", "exponentformat": "power"}
    return figure(traces, "Number of the eigenvalue", y, {"shapes": shapes})


def over_time_figure(apart: CountsOverTime, moving: CountsOverTime) -> Figure:
    """Counts in windows side by side, over those in a moving window."""
    # The line breaks where no window fits, such as between trials.
    steps = np.diff(moving.times)
    breaks = np.flatnonzero(steps > 1.5 * steps.min(initial=np.inf)) + 1
    times, counts = (np.insert(each, breaks, np.nan) for each in (moving.times, moving.counts))
    traces = [
        _line(times, counts, "Moving window", style.BLUE),
        _line(apart.times, apart.counts, "Side by side", style.RED)
        | {"mode": "markers", "marker": {"symbol": "diamond"}},
    ]
    return figure(traces, "Time (s)", {"title": f"Sources: {apart.label}", "rangemode": "tozero"})


def _line(
    x: FloatArray | IntArray,
    y: FloatArray | IntArray,
    name: str,
    colour: str,
    dash: str = "solid",
    legend: bool = True,
) -> dict[str, Any]:
    line = {"color": colour, "dash": dash}
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": line, "showlegend": legend}


def _symbol(index: int) -> str:
    """Open and all different, so that marks on one eigenvalue do not hide each other."""
    shapes = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "hexagon")
    return f"{shapes[index % len(shapes)]}-open"


def _band(limits: tuple[int, int], axis: str) -> dict[str, Any]:
    other = "y" if axis == "x" else "x"
    return {
        "type": "rect",
        f"{axis}0": limits[0] - 0.5,
        f"{axis}1": limits[1] + 0.5,
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        "fillcolor": faint(style.GREEN, 0.12),
        "line": {"width": 0},
        "layer": "below",
        "name": "Plausible",
        "showlegend": True,
    }


def _tag(x: float, text: str, row: int) -> dict[str, Any]:
    place = {"x": x, "y": 1 - 0.07 * row, "yref": "paper", "xanchor": "right", "yanchor": "top"}
    return place | {"text": text, "showarrow": False}
