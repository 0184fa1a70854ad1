"""A few seconds of a recording, channel above channel, with its events."""

from collections.abc import Sequence

import numpy as np

from vepcore.io.spans import gaps_of
from vepcore.plots import draw
from vepcore.plots.style import BLUE, GREEN, GREY, ORANGE, Figure, as_text, faint, figure
from vepcore.recording import Recording

__all__ = ["channel_traces"]

_MAX_POINTS = 2000
_MAX_LABELS = 25


def channel_traces(
    recording: Recording, start: float, seconds: float, rows: Sequence[int]
) -> Figure:
    """The channels `rows` from `start` seconds on, all at one scale. Unused time is shaded."""
    first = min(round(start * recording.sfreq), recording.n_samples - 2)
    last = min(first + max(round(seconds * recording.sfreq), 2), recording.n_samples)
    factor, unit = recording.display_unit
    window = recording.data[list(rows), first:last] * factor
    window -= np.median(window, axis=1, keepdims=True)
    # Set by the larger channels in their usual stretches, not by an artefact.
    pitch = float(f"{7 * np.quantile(np.median(np.abs(window), axis=1), 0.8):.1g}") or 1.0
    stride = -(-window.shape[1] // _MAX_POINTS)
    traces = [
        {
            "x0": first / recording.sfreq,
            "dx": stride / recording.sfreq,
            "y": (values[::stride] / pitch - k).astype(np.float32),
            "line": {"color": (BLUE, GREEN)[k % 2], "width": 1},
            "mode": "lines",
            "hoverinfo": "skip",
        }
        for k, values in enumerate(window)
    ]
    events = recording.events
    shown = (events.onsets >= first) & (events.onsets < last)
    onsets = events.onsets[shown] / recording.sfreq
    marks = draw.markers(onsets, np.ones(len(onsets)), ORANGE, size=8, symbol="triangle-down") | {
        "text": [as_text(code[:24]) for code in events.codes[shown].tolist()],
        "mode": "markers+text" if shown.sum() <= _MAX_LABELS else "markers",
        "textposition": "top center",
        "hoverinfo": "text+x",
    }
    gaps = gaps_of(recording)
    gaps = gaps[(gaps[:, 1] > first) & (gaps[:, 0] < last)][:100]
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": faint(GREY, 0.3)}
    shade |= {"line": {"color": GREY, "width": 0.5}}
    x = {"title": "Time (s)", "range": [first / recording.sfreq, last / recording.sfreq]}
    y = {
        "title": f"{pitch:g} {unit} between lines",
        "tickvals": [-k for k in range(len(rows))],
        "ticktext": [as_text(recording.channels[row]) for row in rows],
        "range": [-len(rows), 2],
        "showgrid": False,
        "zeroline": False,
    }
    shapes = [shade | {"x0": a, "x1": b} for a, b in (gaps / recording.sfreq).tolist()]
    layout = {"showlegend": False, "shapes": shapes}
    return figure([*traces, marks], x, y, layout, height=max(340, 90 + 22 * len(rows)))
