"""Two checks that were published as made by eye: a peak at a harmonic, and an occipital map."""

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.vep.published.mean_spectrum import MeanSpectrum

__all__ = ["OCCIPITAL", "VISIBLE_PEAK", "back_of_head", "occipital_index", "peak_ratio"]

VISIBLE_PEAK = 1.5
"""A peak this many times the amplitude beside it is one that the eye picks out."""

OCCIPITAL = 2 / 3
"""From this index on, the back of the head has at least twice the power of the other sensors."""

# Metres behind the line between the ears: from about the parietal row of electrodes on.
_BACK = -0.025


def back_of_head(positions: FloatArray) -> BoolArray:
    """The channels at the back of the head; every channel if none is known to be there.

    `positions` has shape (n_channels, 3), in metres; NaN where unknown.
    """
    back = positions[:, 1] < _BACK
    return np.asarray(back if back.any() else np.ones_like(back))


def occipital_index(patterns: FloatArray, positions: FloatArray) -> FloatArray:
    """Mean power at the back ÷ (that + mean power elsewhere): 0.5 is even, 1 is all at the back.

    `patterns` has shape (n_channels, n_components), in any unit, and `positions` shape (n_channels,
    3), in metres. The result has shape (n_components,).

    NaN when no channel has a position.
    """
    back, front = positions[:, 1] < _BACK, positions[:, 1] >= _BACK
    if not (back | front).any():
        return np.full(patterns.shape[1], np.nan)
    power = [(patterns[side] ** 2).sum(axis=0) / max(side.sum(), 1) for side in (back, front)]
    return np.asarray(power[0] / (power[0] + power[1]))


def peak_ratio(spectrum: MeanSpectrum, harmonics: IntArray) -> FloatArray:
    """Each source's highest amplitude at a harmonic, over the mean 2 and 3 bins to either side.

    `harmonics` holds their numbers, shape (n_harmonics,). The result has shape (n_sources,).
    """
    last = len(spectrum.frequencies) - 1
    bins = (harmonics * spectrum.resolution).clip(max=last)
    sides = np.abs(bins[:, None] + np.array([-3, -2, 2, 3]))
    sides = np.where(sides > last, 2 * bins[:, None] - sides, sides).clip(0, last)
    ratios = spectrum.amplitude[:, bins] / spectrum.amplitude[:, sides].mean(axis=2)
    return np.asarray(ratios.max(axis=1))
