"""Figures of a contrast between two conditions, groups or sessions."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.plots.draw import band, hover, line, markers, shade
from vepcore.plots.style import BLUE, GREY, ORANGE, Figure, as_text, faint, figure, hline

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["subjects_figure", "waveforms_figure"]

_COLOURS = (BLUE, ORANGE)


def subjects_figure(sides: Mapping[str, "pd.Series[float]"], paired: bool, axis: str) -> Figure:
    """A dot per subject on either side, joined if `paired`, and each side's mean ± 1 SE."""
    traces, places = [], []
    for index, (values, colour) in enumerate(zip(sides.values(), _COLOURS, strict=True)):
        places.append(index + np.linspace(-0.07, 0.07, len(values)))
        dots = markers(places[-1], values.to_numpy(), faint(colour, 0.7), size=8)
        names = [as_text(f"Subject {subject}") for _, subject in values.index]
        mean = markers([1.5 * index - 0.25], [values.mean()], colour, size=11, symbol="diamond")
        traces += [
            dots | {"text": names} | hover("%{text}: %{y:.3g}"),
            mean | {"error_y": {"array": [values.sem()], "color": colour}} | hover("Mean %{y:.3g}"),
        ]
    if paired:
        gaps = np.full(len(places[0]), np.nan)
        x, y = (np.column_stack([*ends, gaps]).ravel() for ends in (places, sides.values()))
        traces.insert(0, line(x, y, faint(GREY, 0.5), width=1) | {"hoverinfo": "skip"})
    ticks = {"tickvals": [0, 1], "ticktext": [as_text(name) for name in sides], "zeroline": False}
    return figure(traces, ticks | {"range": [-0.6, 1.6]}, as_text(axis), {"showlegend": False})


def waveforms_figure(
    times: FloatArray,
    waves: Mapping[str, FloatArray],
    differing: Sequence[tuple[float, float]],
    unit: str,
) -> Figure:
    """Means ± 1 SE of `waves`, shape (n_subjects, n_times), with the `differing` spans shaded.

    These and `times`, shape (n_times,), are in seconds.
    """
    traces, ms = [], 1000 * times
    for (name, values), colour in zip(waves.items(), _COLOURS, strict=True):
        mean, error = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))
        errors = band(ms, mean - error, mean + error, faint(colour, 0.15)) | {"showlegend": False}
        traces += [errors, line(ms, mean, colour, as_text(name))]
    shapes = [shade("x", 1000 * start, 1000 * stop, GREY) for start, stop in differing]
    layout = {"shapes": [hline(0), *shapes]}
    return figure(traces, "Time (ms)", f"Amplitude ({as_text(unit)})", layout)
