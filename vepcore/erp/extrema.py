"""The highest local maximum of waveforms in a window, between their samples."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from vepcore.arrays import FloatArray

__all__ = ["drops", "highest_maximum", "smoothed", "value_at"]


def smoothed(waves: FloatArray, times: FloatArray, width: float) -> FloatArray:
    """`waves`, shape (..., n_times), under a Gaussian of SD `width`, in the unit of `times`."""
    return gaussian_filter1d(waves, width / (times[1] - times[0]), axis=-1, mode="nearest")


def highest_maximum(
    waves: FloatArray, times: FloatArray, start: FloatArray | float, stop: FloatArray | float
) -> FloatArray:
    """The time of each wave's highest local maximum from `start` to `stop`; NaN if it has none.

    A parabola through three samples places it between them. A slope that ends at the window's edge
    is no maximum.

    Parameters
    ----------
    waves : ndarray, shape (n_waves, n_times)
    times : ndarray, shape (n_times,)
    start, stop : float, or ndarray of shape (n_waves,)

    Returns
    -------
    ndarray, shape (n_waves,)
    """
    before, at, after = waves[:, :-2], waves[:, 1:-1], waves[:, 2:]
    inside = (times[1:-1] >= np.reshape(start, (-1, 1)) - 1e-9) & (
        times[1:-1] <= np.reshape(stop, (-1, 1)) + 1e-9
    )
    tops = (at > before) & (at >= after) & inside
    best = (np.arange(len(waves)), np.where(tops, at, -np.inf).argmax(axis=1))
    bend = np.where(tops[best], before[best] - 2 * at[best] + after[best], np.nan)
    return times[1:-1][best[1]] + (times[1] - times[0]) * (before[best] - after[best]) / (2 * bend)


def value_at(waves: FloatArray, times: FloatArray, when: FloatArray) -> FloatArray:
    """Each of `waves`, shape (n_waves, n_times), at its own time, shape (n_waves,), or NaN."""
    place = (when - times[0]) / (times[1] - times[0])
    nearest = np.nan_to_num(place).round().astype(int).clip(1, len(times) - 2)
    before, at, after = (waves[np.arange(len(waves)), nearest + step] for step in (-1, 0, 1))
    offset = place - nearest
    return at + offset * (after - before) / 2 + offset**2 * (before - 2 * at + after) / 2


def drops(waves: FloatArray, times: FloatArray, reach: float) -> tuple[FloatArray, FloatArray]:
    """How far `waves`, shape (..., n_times), fall within `reach` before, and after, each time."""
    half = max(1, round(reach / (times[1] - times[0]) / 2))
    before, after = (
        waves - minimum_filter1d(waves, 2 * half + 1, axis=-1, mode="nearest", origin=origin)
        for origin in (half, -half)
    )
    return before, after
