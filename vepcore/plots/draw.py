"""The traces and shapes that figures are made of, as dicts for `style.figure`.

`x` and `y` have shape (n_points,). An argument left at None keeps Plotly's default, and `|` adds
any other attribute.
"""

from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.plots.style import faint

__all__ = ["Trace", "band", "bars", "decibel_map", "hover", "line", "markers", "named", "shade"]

Trace = dict[str, Any]


def line(
    x: Any, y: Any, colour: str, name: str | None = None, dash: str = "solid", width: float = 2
) -> Trace:
    look = {"color": colour, "dash": dash, "width": width}
    return {"x": x, "y": y, "name": name, "mode": "lines", "line": look}


def markers(
    x: Any, y: Any, colour: Any, name: str | None = None, size: int = 6, symbol: str = "circle"
) -> Trace:
    """`colour` is one for all points, or a list with one for each."""
    look = {"color": colour, "size": size, "symbol": symbol}
    return {"x": x, "y": y, "name": name, "mode": "markers", "marker": look}


def bars(x: Any, y: Any, colour: Any, name: str | None = None, width: float | None = None) -> Trace:
    look = {"color": colour}
    return {"type": "bar", "x": x, "y": y, "name": name, "width": width, "marker": look}


def band(x: FloatArray, low: FloatArray, high: FloatArray, colour: str) -> Trace:
    """The area between `low` and `high`; all three have shape (n_points,)."""
    outline = {"x": np.r_[x, x[::-1]], "y": np.r_[high, low[::-1]], "mode": "none"}
    return outline | {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}


def decibel_map(x: Any, y: Any, decibels: FloatArray, place: str) -> Trace:
    """A heatmap of shape (len(y), len(x)). `place` is a point's x and y in its hover text."""
    cells = {"type": "heatmap", "x": x, "y": y, "z": decibels.astype(np.float32)}
    scale = {"colorscale": "Cividis", "colorbar": {"title": "dB", "thickness": 12}}
    return cells | scale | hover(place + ": %{z:.1f} dB")


def hover(template: str) -> Trace:
    """A hover text without the trace's name beside it."""
    return {"hovertemplate": f"{template}<extra></extra>"}


def shade(axis: str, low: float, high: float, colour: str, opacity: float = 0.2) -> Trace:
    """A shape behind the traces, from `low` to `high` on `axis` and across the whole figure."""
    other = "y" if axis == "x" else "x"
    edges = {f"{axis}0": low, f"{axis}1": high, f"{other}0": 0, f"{other}1": 1}
    look = {"fillcolor": faint(colour, opacity), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", f"{other}ref": "paper"} | edges | look


def named(shape: Trace, name: str) -> Trace:
    """The shape with an entry in the legend."""
    return shape | {"name": name, "showlegend": True}
