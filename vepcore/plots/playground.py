"""Figures of the playground: what the methods say, against what was planted."""

import numpy as np

from vepcore.experiments.playground import Counting, Flicker
from vepcore.p300 import P300Analysis
from vepcore.plots import draw
from vepcore.plots.counts import FAMILY_COLOURS
from vepcore.plots.erp import erp_before_after
from vepcore.plots.style import GREEN, GREY, ORANGE, RED, Figure, figure, hline, log_axis, vline

__all__ = ["answers_figure", "distances_figure", "edge_figure", "planted_p3b_figure"]

_HEIGHT = 520
# Lost dimensions lie fifteen decades down, which would flatten everything else.
_FLOOR = 0.01


def edge_figure(counting: Counting) -> Figure:
    """The eigenvalues with the edge of white noise, the true count and Lmax."""
    values, n, rank = counting.values, counting.n_sources, counting.counts.spectrum.rank
    numbers = np.arange(1, len(values) + 1)
    shown = np.where(numbers > rank, min(_FLOOR, values[rank - 1] / 10), values)
    parts = (
        ("One per source", numbers <= min(n, rank), GREEN, "circle"),
        ("Noise", (numbers > n) & (numbers <= rank), GREY, "circle"),
        ("Lost (zero)", numbers > rank, RED, "triangle-down"),
    )
    traces = [
        draw.markers(numbers[own], shown[own], colour, name, 9 if colour == GREEN else 6, symbol)
        for name, own, colour, symbol in parts
        if own.any()
    ]
    shapes = [
        draw.named(hline(counting.edge, ORANGE, "solid", 2), "Edge of white noise"),
        draw.named(vline(counting.counts.lmax + 0.5), "Lmax"),
    ]
    y = log_axis("Eigenvalue (noise = 1)")
    if shown.max() > 30 * shown.min():
        y["dtick"] = 1
    layout = {"shapes": shapes, "showlegend": True}
    return figure(traces, "Number of the eigenvalue", y, layout, _HEIGHT)


def answers_figure(counting: Counting) -> Figure:
    """A bar for each method, and the truth as a line."""
    found = counting.estimates
    counts = [each.count or 0 for each in found]
    labels = [each.label for each in found]
    bars = draw.bars(counts, labels, [FAMILY_COLOURS.get(each.family, GREY) for each in found])
    bars |= {"orientation": "h", "hovertext": [each.caveat for each in found], "showlegend": False}
    bars |= draw.hover("%{y}: %{x}<br>%{hovertext}")
    most = max(*counts, counting.n_sources, 8)
    numbers = {
        "x": [1.04 * most] * len(found),
        "y": labels,
        "text": [_verdict(each.count, counting.n_sources) for each in found],
        "mode": "text",
        "textposition": "middle right",
        "hoverinfo": "skip",
        "showlegend": False,
    }
    truth = draw.named(vline(counting.n_sources, GREEN, "dash", 2), f"Truth: {counting.n_sources}")
    x = {"title": "Sources", "range": [0, 1.25 * most]}
    y = {"range": [len(found) - 0.5, -0.5], "dtick": 1, "showgrid": False}
    layout = {"shapes": [truth], "showlegend": True}
    return figure([bars, numbers], x, y, layout, _HEIGHT)


def distances_figure(flicker: Flicker) -> Figure:
    """Each component's distance from rest; those above τ are named VEP."""
    phi, planted = flicker.angles.phi_min, flicker.reference.is_vep
    numbers = np.arange(1, len(phi) + 1)
    traces = [
        draw.bars(numbers[planted], phi[planted], ORANGE, "Planted VEP", width=0.8),
        draw.bars(numbers[~planted], phi[~planted], GREY, "Other", width=0.8),
    ]
    threshold = draw.named(hline(flicker.tau, RED, "solid", 2), f"τ = {flicker.tau:.2f}")
    y = {"title": "φ_min from rest (0 parallel, 1 orthogonal)", "range": [0, 1]}
    return figure(traces, "Component", y, {"shapes": [threshold], "barmode": "overlay"})


def planted_p3b_figure(analysis: P300Analysis, latency: float) -> Figure:
    """The waveform before and after ICA, with the planted `latency` in ms."""
    waves = erp_before_after(analysis)
    return waves.add_shape(draw.named(vline(latency, RED, "dash", 2), "Planted P3b"))


def _verdict(count: int | None, truth: int) -> str:
    return "–" if count is None else f"<b>{count} ✓</b>" if count == truth else str(count)
