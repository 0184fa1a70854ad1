"""Figures of a frequency sweep."""

from typing import Any

import numpy as np

from vepcore.plots import draw
from vepcore.plots.style import BLUE, GREEN, GREY, ORANGE, PINK, Figure, figure, vline
from vepcore.vep.alpha import Alpha
from vepcore.vep.sweep import Sweep

__all__ = ["alpha_figure", "response_curve", "response_map"]

_HARMONICS = {
    1: ("At f", ORANGE, "dash"),
    2: ("At 2f", GREEN, "dot"),
    3: ("At 3f", PINK, "dashdot"),
}


def response_curve(sweep: Sweep, unit: tuple[float, str]) -> Figure:
    """Evoked amplitude against flicker frequency, in Hz below and in multiples of alpha above."""
    blocks = [block for block in sweep.blocks if block.frequency and block.amplitudes is not None]
    x = np.array([block.frequency for block in blocks], dtype=float)
    symbols = ["circle" if block.n_vep else "circle-open" for block in blocks]
    amplitudes = [(block.amplitude or 0) * unit[0] for block in blocks]
    total = draw.line(x, amplitudes, BLUE, "All harmonics", width=3)
    traces = [total | {"mode": "lines+markers", "marker": {"size": 8, "symbol": symbols}}]
    for harmonic, (name, colour, dash) in _HARMONICS.items():
        y = [(block.amplitudes or {}).get(harmonic, np.nan) * unit[0] for block in blocks]
        traces.append(draw.line(x, np.array(y), colour, name, dash, width=1.5))
    limits = np.array([x.min() - 0.5, x.max() + 0.5]) if len(x) else np.array([0.0, 1.0])
    layout: dict[str, Any] = {"legend": {"orientation": "h", "y": -0.2, "yanchor": "top"}}
    if alpha := sweep.alpha_frequency:
        top = {"title": "Multiple of alpha", "overlaying": "x", "side": "top", "showgrid": False}
        top |= {"tickmode": "auto"}
        layout["xaxis2"] = top | {"range": limits / alpha, "fixedrange": True, "automargin": True}
        layout["shapes"] = [vline(alpha)]
        # Plotly draws an axis only if a trace uses it.
        traces.append({"x": [1], "y": [None], "xaxis": "x2", "showlegend": False})
    x_axis = {"title": "Flicker frequency (Hz)", "range": limits, "fixedrange": True}
    y_axis = {"title": f"Evoked RMS over sensors ({unit[1]})", "rangemode": "tozero"}
    return figure(traces, x_axis, y_axis, layout, 440)


def response_map(sweep: Sweep) -> Figure:
    """Power by flicker and response frequency: harmonics are rays, resonance a bright spot."""
    blocks = [block for block in sweep.blocks if block.frequency and block.decibels is not None]
    x = np.array([block.frequency for block in blocks], dtype=float)
    z = np.array([block.decibels for block in blocks], dtype=np.float32).T
    heat = draw.decibel_map(x, sweep.frequencies, z, "Flicker %{x:.2f} Hz<br>Response %{y:.1f} Hz")
    heat |= {"zmin": 0, "zmax": float(z.max(initial=3.0))}
    return figure([heat], "Flicker frequency (Hz)", "Response frequency (Hz)", height=440)


def alpha_figure(alpha: Alpha, unit: tuple[float, str]) -> Figure:
    trace = draw.line(alpha.frequencies, 10 * np.log10(alpha.power * unit[0] ** 2), GREY)
    layout = {"shapes": [vline(alpha.frequency, ORANGE, "dash", 2)] if alpha.frequency else []}
    y_axis = {"title": f"Power (dB re 1 {unit[1]}/√Hz)"}
    return figure([trace], "Frequency (Hz)", y_axis, layout, 300)
