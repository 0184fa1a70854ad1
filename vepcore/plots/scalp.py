"""Scalp maps, seen from above with the nose up, and the head's outline and sensors."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.plots.coverage import Coverage
from vepcore.plots.draw import Trace
from vepcore.plots.style import BLUE, DIVERGING, GREY, Figure, as_text, figure

__all__ = ["can_map", "scalp_maps", "sensor_layout"]

_CENTRE = np.array([0.0, 0.005, 0.04])
# Maps lie on a lattice of this pitch, in head radii, so that one image holds them all.
_PITCH = (2.4, 2.8)
_MAX_PIXELS = 90_000
# A map from this height, in pixels, has room for the names of this many sensors.
_LARGE, _FEW_SENSORS = 200, 12


def can_map(positions: FloatArray) -> bool:
    """Whether enough channels are placed, and not all in one line, to draw a map.

    `positions` has shape (n_channels, 3), in metres; NaN where unknown.
    """
    flat = _flatten(positions)
    flat = flat[np.isfinite(flat).all(axis=1)]
    return len(flat) >= 3 and np.linalg.matrix_rank(flat - flat.mean(axis=0), tol=0.02) == 2


def scalp_maps(
    patterns: FloatArray,
    positions: FloatArray,
    channels: Sequence[str],
    titles: Sequence[str],
    columns: int = 7,
    row_height: int = 150,
) -> Figure:
    """One map per column of `patterns`, each scaled to its own extreme. Needs `can_map`.

    `patterns` has shape (n_channels, n_maps), in any unit. `positions` has shape (n_channels, 3),
    in metres; NaN where unknown.

    `titles` may hold Plotly's tags, so a user's text in them goes through `as_text` first.
    """
    flat = _flatten(positions)
    placed = np.isfinite(flat).all(axis=1)
    flat, values = flat[placed], patterns[placed]
    values = values / np.abs(values).max(axis=0).clip(min=1e-300)
    n_maps = values.shape[1]
    columns = min(columns, n_maps)
    rows = -(-n_maps // columns)
    per_radius = 5 * int(np.clip(np.sqrt(_MAX_PIXELS / n_maps / np.prod(_PITCH)) // 5, 3, 20))
    weights, shape = _interpolation(flat.tobytes(), per_radius)
    coverage = Coverage(flat)
    tiles = np.full((rows * columns, *shape), np.nan, dtype=np.float32)
    tiles[:n_maps] = (weights @ values).T.reshape(n_maps, *shape)
    image = tiles.reshape(rows, columns, *shape).transpose(0, 2, 1, 3).reshape(rows * shape[0], -1)
    heat = {
        "type": "heatmap",
        "z": image,
        "x0": 0.5 / per_radius - _PITCH[0] / 2,
        "y0": _PITCH[1] / 2 - 0.5 / per_radius,
        "dx": 1 / per_radius,
        "dy": -1 / per_radius,
        "zmin": -1,
        "zmax": 1,
        "colorscale": DIVERGING,
        "showscale": False,
        "hoverinfo": "skip",
    }
    index = np.arange(n_maps)
    centres = np.column_stack([index % columns * _PITCH[0], -(index // columns) * _PITCH[1]])
    names = [as_text(channels[index]) for index in np.flatnonzero(placed).tolist()]
    sensors = _repeated(coverage.enlarged(flat), centres) | {
        "mode": "markers",
        "marker": {"size": 2 if row_height < _LARGE else 4, "color": "rgba(40,40,40,0.55)"},
        "hovertext": names * n_maps,
        "hoverinfo": "text",
    }
    if row_height >= _LARGE and n_maps == 1 and len(names) <= _FEW_SENSORS:
        font = {"size": 10, "color": "#111", "shadow": "0 0 3px white"}
        sensors |= {"mode": "markers+text", "text": names, "textfont": font}
        sensors["textposition"] = _label_sides(coverage.enlarged(flat))
    labels = _repeated(np.array([[0.0, -1.27]]), centres) | {
        "mode": "text",
        "text": list(titles),
        "hoverinfo": "skip",
    }
    right = centres[:, 0].max() + 1.5
    traces = [heat, _outlines(centres, coverage), sensors, labels, *_colour_scale(right)]
    drawn = _bare(traces, rows * row_height)
    return drawn.update_layout(
        xaxis_range=[-1.2, right + 0.45], yaxis_range=[centres[:, 1].min() - 1.5, 1.25]
    )


def sensor_layout(positions: FloatArray, channels: Sequence[str], height: int = 340) -> Figure:
    """Where the placed channels are; named if they are few.

    `positions` has shape (n_channels, 3), in metres; NaN where unknown.
    """
    flat, origin = _flatten(positions), np.zeros((1, 2))
    placed = np.isfinite(flat).all(axis=1)
    coverage = Coverage(flat[placed])
    flat = coverage.enlarged(flat)
    sensors = _repeated(flat, origin) | {
        "mode": "markers+text" if len(channels) <= 40 else "markers",
        "marker": {"size": 7, "color": BLUE},
        "text": [as_text(name) for name in channels],
        "textposition": _label_sides(flat),
        "textfont": {"size": 10},
        "hoverinfo": "text",
    }
    return _bare([_outlines(origin, coverage if coverage.is_patch else None), sensors], height)


def _label_sides(flat: FloatArray) -> list[str]:
    """Above each sensor of `flat`, shape (n_channels, 2); below if a neighbour is in the way."""
    taken: list[FloatArray] = []
    sides = []
    for point in flat:
        crowded = any((np.abs(point - other) < [0.26, 0.12]).all() for other in taken)
        sides.append("bottom center" if crowded else "top center")
        taken.append(point - [0, 0.2] if crowded else point)
    return sides


def _colour_scale(x: float) -> list[dict[str, Any]]:
    """A bar beside the first row of maps. Plotly's own would stand at the figure's far edge."""
    bar: Trace = {"type": "heatmap", "z": np.linspace(-1, 1, 21)[:, None], "colorscale": DIVERGING}
    bar |= {"x": [x - 0.06, x + 0.06], "y0": -0.6, "dy": 0.06, "showscale": False}
    bar["hovertemplate"] = "Each map is scaled to its own extreme<extra></extra>"
    ends: Trace = {"x": [x, x], "y": [0.63, -0.63], "mode": "text", "text": ["+max", "−max"]}
    ends |= {"textposition": ["top center", "bottom center"], "textfont": {"size": 10}}
    return [bar, ends | {"hoverinfo": "skip", "cliponaxis": False}]


def _flatten(positions: FloatArray) -> FloatArray:
    """Azimuthal equidistant projection, scaled so that every sensor is inside the unit circle.

    From shape (n_channels, 3), in metres, to (n_channels, 2).
    """
    x, y, z = (positions - _CENTRE).T
    polar, azimuth = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    radius = polar / (1.04 * np.nanmax(np.r_[polar, 0.55 * np.pi]))
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])


@lru_cache(maxsize=8)
def _interpolation(sensors: bytes, per_radius: int) -> tuple[FloatArray, tuple[int, int]]:
    """Thin-plate weights from sensors to one tile's pixels; NaN far from every sensor."""
    from scipy.interpolate import RBFInterpolator

    flat = np.frombuffer(sensors).reshape(-1, 2)
    width, height = (round(side * per_radius) for side in _PITCH)
    x = (np.arange(width) + 0.5) / per_radius - _PITCH[0] / 2
    y = _PITCH[1] / 2 - (np.arange(height) + 0.5) / per_radius
    coverage = Coverage(flat)
    pixels = coverage.on_head(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    weights = RBFInterpolator(flat, np.eye(len(flat)), smoothing=1e-5)(pixels)
    weights[~coverage.covers(pixels)] = np.nan
    return weights, (height, width)


def _repeated(points: FloatArray, centres: FloatArray) -> dict[str, Any]:
    """A trace's x and y: `points`, shape (n_points, 2), around `centres`, shape (n_maps, 2)."""
    x, y = (centres[:, None] + points).reshape(-1, 2).T.astype(np.float32)
    return {"x": x, "y": y}


def _outlines(centres: FloatArray, coverage: Coverage | None) -> dict[str, Any]:
    """A head with nose and ears at each of `centres`, shape (n_maps, 2), in head radii.

    The edge of the `coverage` is drawn too, which hides the steps of its pixels.
    """
    turn, half = np.linspace(0, 2 * np.pi, 61), np.linspace(-np.pi / 2, np.pi / 2, 9)
    ear = np.column_stack([0.99 + 0.09 * np.cos(half), 0.17 * np.sin(half)])
    nose = np.array([[-0.14, 0.99], [0, 1.16], [0.14, 0.99]])
    strokes = [np.column_stack([np.cos(turn), np.sin(turn)]), nose, ear, ear * [-1, 1]]
    head = np.vstack([np.vstack([stroke, [np.nan, np.nan]]) for stroke in strokes])
    if coverage and coverage.is_patch:
        edge = coverage.edge()
        locator = 0.36 * np.vstack([head, edge]) + [0, 0.76]
        head = np.vstack([locator, coverage.enlarged(edge)])
    elif coverage:
        head = np.vstack([head, coverage.edge()])
    line = {"color": GREY, "width": 2}
    return _repeated(head, centres) | {"mode": "lines", "line": line, "hoverinfo": "skip"}


def _bare(traces: list[dict[str, Any]], height: int) -> Figure:
    hidden = {"visible": False, "fixedrange": True}
    layout = {"showlegend": False, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
    return figure(traces, hidden, hidden | {"scaleanchor": "x"}, layout, height)
