"""Figures of the source count: eigenvalues, criteria, SPE and counts over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vepcore.arrays import IntArray
from vepcore.order import PENALTY_LABELS, CountsOverTime, Estimate, Recommendation, Spikes
from vepcore.order.summary import by_paper
from vepcore.plots import draw, style
from vepcore.plots.style import Figure, figure, hline, log_axis, vline
from vepcore.prepare import Eigenspectrum
from vepcore.settings.count import Penalty

__all__ = [
    "FAMILY_COLOURS",
    "criterion_figure",
    "eigenvalue_figure",
    "lmax_figure",
    "methods_figure",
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
    curve = {"mode": "lines+markers", "marker": {"size": 4}, "showlegend": False}
    traces = [draw.line(numbers, values, style.GREY, "Eigenvalue") | curve]
    for family in dict.fromkeys(estimate.family for estimate in estimates):
        labels: dict[int, list[str]] = {}
        for estimate in estimates:
            if estimate.family == family and estimate.count is not None:
                labels.setdefault(estimate.count, []).append(estimate.label)
        main = family == "Recommended"
        size, symbol = (16, "star") if main else (10, _symbol(len(traces)))
        heights = [values[max(count - 1, 0)] for count in labels]
        colour = FAMILY_COLOURS.get(family, style.GREY)
        points = draw.markers(list(labels), heights, colour, family, size, symbol)
        points["marker"]["line"] = {"width": 0 if main else 2}
        points["text"] = ["<br>".join(names) for names in labels.values()]
        traces.append(points | draw.hover("<b>%{x}</b><br>%{text}"))
    marks = {"Lmax": lmax} if lmax else {}
    marks |= {"rank": spectrum.rank} if spectrum.rank < len(values) else {}
    layout = {
        "shapes": [_band(recommended.range, "x"), *(vline(x + 0.5) for x in marks.values())],
        "annotations": [_tag(x + 0.5, name, row) for row, (name, x) in enumerate(marks.items())],
    }
    if recommended.threshold:
        bar = recommended.threshold * values[0] / recommended.values[0]
        layout["shapes"].append(draw.named(hline(bar, style.GREEN), "Stands out above"))
    squared = f"{unit[1]}²" if unit[1].isalpha() else f"({unit[1]})²"
    decades = np.log10(values[0] / values[-1])
    ticks = {"dtick": int(decades // 8) + 1} if decades > 2 else {}
    y = log_axis(f"Eigenvalue, {squared}") | ticks
    first = 0 if any(estimate.count == 0 for estimate in estimates) else 1
    x = style.numbered_axis("Number of the eigenvalue", len(values), first)
    return figure(traces, x, y, layout, height=420)


def methods_figure(
    estimates: Sequence[Estimate],
    recommended: Recommendation,
    icasso_range: tuple[int, int] | None = None,
    truth: int | None = None,
) -> Figure:
    """Every answer on one axis, paper by paper, against the range. An open mark has a caveat."""
    labels: list[str] = []
    traces, headings = [], []
    for paper, group in by_paper(estimates).items():
        place = {"x": 0.6, "xref": "paper", "xanchor": "center", "y": len(labels)}
        headings.append(place | {"text": f"<b>{paper}</b>", "showarrow": False})
        rows = list(range(len(labels) + 1, len(labels) + 1 + len(group)))
        labels += ["", *(each.label for each in group)]
        counts = [each.count for each in group]
        colours = [FAMILY_COLOURS.get(each.family, style.GREY) for each in group]
        marks = draw.markers(counts, rows, colours, paper, size=10)
        marks["marker"]["symbol"] = ["circle-open" if each.caveat else "circle" for each in group]
        marks |= {"mode": "markers+text", "text": counts, "textposition": "middle right"}
        marks |= {"customdata": [each.caveat for each in group], "cliponaxis": False}
        traces.append(marks | {"showlegend": False} | draw.hover("<b>%{x}</b> %{customdata}"))
    if any(each.caveat for each in estimates):
        traces.append(draw.markers([None], [None], style.GREY, "Has a caveat", 10, "circle-open"))
    shapes = [_band(recommended.range, "x")]
    if icasso_range:
        low, high = icasso_range
        accepted = draw.shade("x", low - 0.5, high + 0.5, style.ORANGE, 0.2)
        shapes.append(draw.named(accepted, "ICASSO"))
    if truth is not None:
        shapes.append(draw.named(vline(truth, style.GREEN, "dash"), "Truth"))
    most = max(recommended.range[1], truth or 0, *(each.count or 0 for each in estimates))
    x = {"title": "Sources", "range": [-0.6, 1.08 * most + 1], "showgrid": True, "zeroline": False}
    y: dict[str, Any] = {"range": [len(labels) - 0.4, -0.7], "zeroline": False}
    ticks = {row: label for row, label in enumerate(labels) if label}
    y |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    layout = {"shapes": shapes, "annotations": headings, "showlegend": True}
    return figure(traces, x, y, layout, height=110 + 22 * len(labels))


def criterion_figure(estimates: Sequence[Estimate]) -> Figure:
    """J(k) of several forms of a criterion, each above its own minimum."""
    traces = []
    for index, estimate in enumerate(estimates):
        if estimate.curve is None:
            continue
        colour = FAMILY_COLOURS[estimate.family]
        heights = estimate.curve - estimate.curve.min() + 1
        name = f"{estimate.label}: {estimate.count}"
        line = draw.line(np.arange(len(heights)), heights, colour, name, _DASHES[index % 4])
        lowest = draw.markers([estimate.count], [1], colour, name, size=9)
        traces += [line | {"showlegend": True}, lowest | {"showlegend": False}]
    return figure(traces, "Number of sources k", log_axis("J(k) − min J + 1"))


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
        colour, width = (style.BLUE, 3) if penalty == chosen else (style.GREY, 1.5)
        traces.append(draw.line(np.arange(2, len(counts) + 2), counts, colour, name, dash, width))
    shapes = [_band(recommended.range, "y"), vline(lmax)]
    if truth is not None:
        shapes.append(draw.named(hline(truth, style.GREEN, "dash"), "Truth"))
    y = {"title": "Estimated sources", "rangemode": "tozero"}
    return figure(traces, "Lmax", y, {"shapes": shapes}).update_traces(line_shape="hvh")


def spike_figure(spikes: Spikes) -> Figure:
    """The whitened eigenvalues by group, each group's population value, and δ."""
    numbers = np.arange(1, len(spikes.values) + 1)
    m, ends = spikes.n_spikes, np.cumsum(spikes.sizes)
    groups = np.repeat(np.arange(spikes.n_groups), spikes.sizes)
    gaps = np.full(spikes.n_groups, np.nan)
    extents = np.column_stack([ends - spikes.sizes + 0.5, ends + 0.5, gaps]).ravel()
    levels = np.repeat(spikes.population, 3)
    colours = [(style.PINK, style.BLUE)[group % 2] for group in groups]
    traces = [
        draw.markers(numbers[:m], spikes.values[:m], colours, "Spikes, coloured by group")
        | {"text": [f"Group {group + 1}" for group in groups]},
        draw.markers(numbers[m:], spikes.values[m:], style.GREY, "Bulk"),
        draw.line(extents, levels, style.ORANGE, "Estimated population value"),
    ]
    shapes = [draw.named(hline(spikes.delta), "δ")]
    y = log_axis("Whitened eigenvalue (median = 1)")
    x = style.numbered_axis("Number of the eigenvalue", len(numbers))
    return figure(traces, x, y, {"shapes": shapes})


def over_time_figure(apart: CountsOverTime, moving: CountsOverTime) -> Figure:
    """Counts in windows side by side, over those in a moving window."""
    # The line breaks where no window fits, such as between trials.
    steps = np.diff(moving.times)
    breaks = np.flatnonzero(steps > 1.5 * steps.min(initial=np.inf)) + 1
    times, counts = (np.insert(each, breaks, np.nan) for each in (moving.times, moving.counts))
    traces = [
        draw.line(times, counts, style.BLUE, "Moving window"),
        draw.markers(apart.times, apart.counts, style.RED, "Side by side", symbol="diamond"),
    ]
    return figure(traces, "Time (s)", {"title": f"Sources: {apart.label}", "rangemode": "tozero"})


def _symbol(index: int) -> str:
    """Open and all different, so that marks on one eigenvalue do not hide each other."""
    shapes = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "hexagon")
    return f"{shapes[index % len(shapes)]}-open"


def _band(limits: tuple[int, int], axis: str) -> dict[str, Any]:
    low, high = limits
    return draw.named(draw.shade(axis, low - 0.5, high + 0.5, style.GREEN, 0.12), "Plausible")


def _tag(x: float, text: str, row: int) -> dict[str, Any]:
    place = {"x": x, "y": 1 - 0.07 * row, "yref": "paper", "xanchor": "right", "yanchor": "top"}
    return place | {"text": text, "showarrow": False}
