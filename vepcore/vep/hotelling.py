"""The multichannel test of one spectral line, and the combination of a flicker's harmonics.

References
----------
Hotelling (1931). The generalization of Student's ratio.

Pillai (1955). Some new test criteria in multivariate analysis.

Victor and Mast (1991). A new statistic for steady-state evoked potentials.
"""

from functools import cache

import numpy as np
from scipy import special

from vepcore.arrays import ComplexArray, FloatArray

__all__ = ["SMALLEST_P", "combine_harmonics", "detectable_snr", "n_dimensions", "p_of_line"]

SMALLEST_P = 1e-300
POWER = 0.8
"""The chance of detection for which a missed response's size is stated."""

# Each dimension costs degrees of freedom: beyond these, planted dipoles were found no more often.
_BINS_PER_DIMENSION, _MOST_DIMENSIONS = 3, 32
# Of the largest eigenvalue: what the single-precision transform leaves in an empty dimension.
_ROUNDING = 1e-10
# The p-values of responding harmonics are taken to follow Beta(_SHAPE, 1), with a median of 0.01.
_SHAPE = 0.15
# The null distribution of the combined score is worked out in these steps, up to this score.
_STEP, _HIGHEST = 0.02, 40.0


def n_dimensions(n_bins: int, n_signals: int) -> int:
    """How many principal components are tested, given the bins of all transforms together."""
    return max(1, min(n_signals, n_bins // _BINS_PER_DIMENSION, _MOST_DIMENSIONS))


def p_of_line(coefficients: ComplexArray) -> float:
    """The chance of so strong a line, in any spatial direction, if it is like its neighbours.

    With one transform this is Hotelling's complex T², and exact; with one signal too, T²circ. With
    several it is Pillai's trace, against the beta distribution with its exact mean and variance.
    The principal components come from line and neighbours together, which keeps the null exact.

    Parameters
    ----------
    coefficients : ndarray, shape (n_transforms, n_bins, n_signals)
        The line is bin 0.
    """
    k, n_bins, n_signals = coefficients.shape
    n, rows = k * n_bins, coefficients.reshape(-1, n_signals)
    values, vectors = np.linalg.eigh(rows.conj().T @ rows)
    d = min(n_dimensions(n, n_signals), int((values > _ROUNDING * values[-1]).sum()))
    if d == 0 or n_bins < 2:
        return 1.0
    most = min(k, d)
    trace = (np.abs(coefficients[:, 0] @ vectors[:, -d:]) ** 2 / values[-d:]).sum() / most
    mean = k * d / (n * most)
    variance = k * d * (n - k) * (n - d) / (n**2 * (n**2 - 1) * most**2)
    size = mean * (1 - mean) / variance - 1
    return max(float(special.betaincc(mean * size, (1 - mean) * size, min(trace, 1))), SMALLEST_P)


def detectable_snr(n_transforms: int, n_bins: int, n_signals: int, level: float) -> float:
    """The power of a line, over the noise in one bin, that `p_of_line` finds with `POWER`."""
    d = n_dimensions(n_transforms * n_bins, n_signals)
    freedom = 2 * n_transforms * d, 2 * max(n_transforms * (n_bins - 1) - d + 1, 1)
    critical = special.fdtri(*freedom, 1 - max(level, 1e-12))
    return float(special.ncfdtrinc(*freedom, 1 - POWER, critical)) / (2 * n_transforms)


def combine_harmonics(p_values: FloatArray) -> float:
    """One p-value from the independent ones of the harmonics, lowest harmonic first.

    The score is the likelihood ratio for harmonics that each may or may not respond, the first
    most likely. So one harmonic alone can count, many weak ones add up, and silent ones cost
    little. Its null distribution comes by convolution.
    """
    n = len(p_values)
    if n == 1:
        return float(p_values[0])
    score = np.log1p(_odds(n) * _SHAPE * p_values.clip(min=SMALLEST_P) ** (_SHAPE - 1)).sum()
    tail = _null_tail(n)
    # Past the table, the logarithm of the tail falls at least as fast as the score rises.
    beyond = max(score - _HIGHEST, 0.0)
    log_p = np.interp(score, _STEP * np.arange(len(tail)), np.log(tail)) - beyond
    return max(float(np.exp(log_p)), SMALLEST_P)


def _odds(n: int) -> FloatArray:
    """That each harmonic responds, if any does: 4 to 1 for the first, then 1 to 1, 1 to 2, …"""
    return np.r_[4.0, 1 / np.arange(1, n)]


@cache
def _null_tail(n: int) -> FloatArray:
    """The chance that the score of `n` uniform p-values reaches 0, `_STEP`, … `_HIGHEST`."""
    edges = (np.arange(round(_HIGHEST / _STEP) + 1) + 0.5) * _STEP
    density = np.ones(1)
    for odds in _odds(n):
        above = np.minimum((np.expm1(edges) / (odds * _SHAPE)) ** (1 / (_SHAPE - 1)), 1)
        total = np.convolve(density, -np.diff(np.r_[1, above[:-1], 0]))
        density = np.r_[total[: len(edges) - 1], total[len(edges) - 1 :].sum()]
    return np.asarray(density[::-1].cumsum()[::-1].clip(SMALLEST_P, 1))
