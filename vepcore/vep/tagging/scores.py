"""A line's amplitude against the bins beside it.

References
----------
Retter et al. (2021). Harmonic amplitude summation for frequency-tagging analysis.
"""

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray

__all__ = ["neighbour_bins", "neighbour_count", "scores"]

# Ten bins on either side are usual. In short trials they would reach into the alpha peak or down
# the 1/f slope, so there they end at this many Hz, but number at least three.
_USUAL, _REACH, _FEWEST = 10, 1.5, 3


def neighbour_count(bin_width: float, skipped: int) -> int:
    """How many bins on either side serve as noise by default; `bin_width` is in Hz."""
    return int(np.clip(round(_REACH / bin_width) - skipped, _FEWEST, _USUAL))


def neighbour_bins(is_noise: BoolArray, count: int, skipped: int) -> IntArray:
    """For every bin, the `count` nearest on either side that are noise, past `skipped` bins.

    What one side lacks, at an end of the band, is taken from the other. `is_noise` has shape
    (n_bins,), and the result shape (n_bins, 2 * count), or fewer columns if noise bins are too few.
    """
    noise, bins = np.flatnonzero(is_noise), np.arange(len(is_noise))[:, None]
    count = max(min(count, (len(noise) - 2 * skipped - 1) // 2), 0)
    below = np.searchsorted(noise, bins - skipped)
    above = np.searchsorted(noise, bins + skipped, side="right")
    n_below = np.maximum(np.minimum(count, below), 2 * count - (len(noise) - above))
    places = np.arange(2 * count) - n_below
    return noise[places + np.where(places < 0, below, above)]


def scores(amplitude: FloatArray, noise: FloatArray) -> dict[str, FloatArray]:
    """Of lines with `amplitude`, shape (...), whose neighbours have `noise`, (..., n_neighbours).

    SNR is a ratio of amplitudes, and z takes the neighbours' sample SD. Both are NaN without noise.
    """
    mean, spread = noise.mean(axis=-1), noise.std(axis=-1, ddof=1)
    return {
        "amplitude": amplitude,
        "baseline_subtracted": amplitude - mean,
        "snr": amplitude / np.where(mean > 0, mean, np.nan),
        "z": (amplitude - mean) / np.where(spread > 0, spread, np.nan),
    }
