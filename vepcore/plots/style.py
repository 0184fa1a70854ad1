"""What all figures share: colours, layout, and text that stays text."""

import html
from typing import Any, TypeAlias

import plotly.graph_objects as go

__all__ = [
    "BLUE",
    "DIVERGING",
    "GREEN",
    "GREY",
    "ORANGE",
    "PALETTE",
    "PINK",
    "RED",
    "SKY",
    "YELLOW",
    "Figure",
    "as_text",
    "faint",
    "figure",
    "hline",
    "log_axis",
    "numbered_axis",
    "vline",
]

Figure: TypeAlias = go.Figure

# Okabe and Ito's colour-blind safe set, each readable on white and on near-black.
BLUE = "#1380BF"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#BFB400"
GREY = "#8A8F98"
PALETTE = (BLUE, ORANGE, GREEN, RED, PINK, SKY, YELLOW, GREY)
DIVERGING = [[0, "#1B5FA6"], [0.25, "#7FB5DA"], [0.5, "#F5F5F5"], [0.75, "#F0A07C"], [1, "#B2301B"]]


def figure(
    traces: list[dict[str, Any]],
    x: str | dict[str, Any],
    y: str | dict[str, Any],
    layout: dict[str, Any] | None = None,
    height: int = 340,
) -> Figure:
    """A figure from traces given as dicts. An axis is its title with unit, or a dict with one."""
    # Plotly would write 0.0005 as "500µ", which reads as a unit.
    every_axis = {"automargin": True, "exponentformat": "power"}
    axes = {
        name: every_axis | ({"title": axis} if isinstance(axis, str) else axis)
        for name, axis in (("xaxis", x), ("yaxis", y))
    }
    common = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "colorway": PALETTE,
    }
    return Figure([{"type": "scatter"} | trace for trace in traces], common | axes | (layout or {}))


def vline(x: float, colour: str = GREY, dash: str = "dot", width: float = 1) -> dict[str, Any]:
    """A shape for `layout["shapes"]`; far quicker than `Figure.add_vline`."""
    line = {"color": colour, "dash": dash, "width": width}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def hline(y: float, colour: str = GREY, dash: str = "dot", width: float = 1) -> dict[str, Any]:
    line = {"color": colour, "dash": dash, "width": width}
    return {"type": "line", "y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1, "line": line}


def faint(colour: str, opacity: float = 0.2) -> str:
    """A "#RRGGBB" colour made see-through, for bands and fills."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def numbered_axis(title: str, last: int, first: int = 1) -> dict[str, Any]:
    """For things that are counted from 1: whole ticks, and none at 0."""
    step = next((step for step in (1, 2, 5, 10, 20) if last <= 12 * step), 50)
    ticks = sorted({first, 1, *range(step, last + 1, step)})
    margin = max(0.6, last / 50)
    return {"title": title, "tickvals": ticks, "range": [first - margin, last + margin]}


def log_axis(title: str) -> dict[str, Any]:
    return {"title": title, "type": "log", "exponentformat": "power"}


def as_text(name: str) -> str:
    """A user's text for a label: Plotly would read tags, $…$ and %{…} in it."""
    return html.escape(name, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")
