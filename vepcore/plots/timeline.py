"""A recording from end to end: its amplitude, and what counts as stimulation and rest."""

from typing import Any

import numpy as np

from vepcore.arrays import IntArray
from vepcore.plots import draw
from vepcore.plots.style import BLUE, GREY, ORANGE, Figure, faint, figure
from vepcore.recording import Recording

__all__ = ["timeline_figure"]

_POINTS, _SECONDS_PER_POINT, _MAX_SPANS = 1000, 0.5, 600


def timeline_figure(recording: Recording, stimulation: IntArray, rest: IntArray) -> Figure:
    """The channels' RMS about their local mean, over the spans of each condition.

    `stimulation` and `rest` have shape (n_spans, 2), in samples.
    """
    factor, unit = recording.display_unit
    width = max(4, min(round(_SECONDS_PER_POINT * recording.sfreq), recording.n_samples // 40))
    width = min(width, recording.n_samples)
    starts = np.unique(np.linspace(0, recording.n_samples - width, _POINTS).astype(int))
    within = np.arange(0, width, max(1, width // 32))
    rms = factor * np.sqrt(recording.data[:, starts[:, None] + within].var(axis=2).mean(axis=0))
    top = 2 * float(np.percentile(rms, 95))
    conditions = (("Stimulation", stimulation, ORANGE), ("Rest", rest, GREY))
    traces = [
        _shading(spans / recording.sfreq, top) | {"name": name, "fillcolor": faint(colour, 0.3)}
        for name, spans, colour in conditions
        if len(spans)
    ]
    times = (starts + width / 2) / recording.sfreq
    line = draw.line(times.astype(np.float32), rms.astype(np.float32), BLUE, "Signal", width=1)
    y_axis = {"title": f"RMS over channels ({unit})", "range": [0, top]}
    return figure([*traces, line], "Time (s)", y_axis, {"showlegend": True}, 260)


def _shading(seconds: Any, top: float) -> dict[str, Any]:
    """A filled trace over the spans `seconds`, shape (n_spans, 2)."""
    groups = np.array_split(seconds, min(len(seconds), _MAX_SPANS))
    x = np.array([[group[0, 0], group[-1, 1]] for group in groups]).repeat(2)
    y = np.tile([0, top, top, 0], len(groups))
    return {"x": x, "y": y, "mode": "none", "fill": "tozeroy", "hoverinfo": "skip"}
