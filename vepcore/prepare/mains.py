"""The mains in a recording: their frequency, and their course in a short epoch."""

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.recording import Recording

__all__ = ["MAINS_FREQUENCIES", "find_mains", "fitted_sinusoid"]

MAINS_FREQUENCIES = (50.0, 60.0)

_WINDOW_SECONDS, _SHORTEST_WINDOW = 2.0, 0.4
_MOST_WINDOWS = 60
# The mains never stop, whereas a flicker at 50 or 60 Hz pauses: judge by the weaker windows.
_WEAKER = 0.25
# In noise that quantile of the power is 0.29 of the mean beside it; this is ten times as much.
_STANDS_OUT = 3.0
# Fewer windows than this make the quantile so unsteady that ten times more is asked.
_FEW_WINDOWS = 8
# The nearest bins that a Hann window keeps clear of a line.
_BESIDE = np.array([-4, -3, -2, 2, 3, 4])


def find_mains(recording: Recording) -> float | None:
    """In Hz: as the file states it, or else 50 or 60 if a line is there all the time, or None."""
    stated = recording.info.get("line_freq") if recording.info is not None else None
    if stated:
        return float(stated)
    lengths = recording.spans[:, 1] - recording.spans[:, 0]
    length = min(round(_WINDOW_SECONDS * recording.sfreq), int(lengths.max()))
    width = recording.sfreq / length
    visible = [hz for hz in MAINS_FREQUENCIES if hz + _BESIDE.max() * width < recording.sfreq / 2]
    if not visible or length < _SHORTEST_WINDOW * recording.sfreq:
        return None
    starts = np.concatenate([np.arange(a, b - length + 1, length) for a, b in recording.spans])
    starts = starts[np.unique(np.linspace(0, len(starts) - 1, _MOST_WINDOWS).astype(int))]
    taper = np.hanning(length)
    bins = np.round(np.array(visible) / width).astype(int)[:, None] + np.r_[0, _BESIDE]
    windows = (recording.data[:, start : start + length] for start in starts)
    power = np.array(
        [
            np.abs(fft.rfft((w - w.mean(axis=1, keepdims=True)) * taper)[:, bins]) ** 2
            for w in windows
        ]
    )
    ratios = power[..., 0] / power[..., 1:].mean(axis=-1).clip(min=1e-300)
    strength = np.quantile(ratios, _WEAKER, axis=0).max(axis=0)
    needed = _STANDS_OUT if len(starts) >= _FEW_WINDOWS else 10 * _STANDS_OUT
    return visible[int(strength.argmax())] if strength.max() > needed else None


def fitted_sinusoid(rows: FloatArray, frequency: float) -> FloatArray:
    """The least-squares sinusoid in each of `rows`, shape (n_rows, n_samples), in the same shape.

    `frequency` is in cycles per sample. An offset and a slope are fitted beside it, under Hann
    weights, so that slow waves do not leak into it.
    """
    n = rows.shape[1]
    phases = 2 * np.pi * frequency * np.arange(n)
    basis = np.array([np.cos(phases), np.sin(phases), np.ones(n), np.linspace(-1, 1, n)])
    roots = np.sqrt(np.hanning(n + 2)[1:-1])
    fitting = roots[:, None] * np.linalg.pinv(basis * roots)
    return np.asarray(rows @ fitting[:, :2] @ basis[:2])
