"""Symmetric FastICA with the log cosh contrast, in float32 over cache-sized blocks.

References
----------
Hyvärinen (1999). Fast and robust fixed-point algorithms for independent component analysis.
"""

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica.solution import Solution

__all__ = ["fastica", "is_non_gaussian", "nearest_rotation"]

_TOLERANCE = 1e-4
# A block of samples and its sources stay together in a core's second-level cache.
_BLOCK_VALUES = 32_768
# SD per sample of y·g(y) − g′(y) for a Gaussian y whose variance is held at 1.
_GAUSSIAN_SD = 0.35


def nearest_rotation(matrix: FloatArray) -> FloatArray:
    """Symmetric decorrelation, (W Wᵀ)^(−1/2) W, for W of shape (n_components, n_components)."""
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)


def fastica(samples: FloatArray, start: FloatArray, max_iter: int, patience: int) -> Solution:
    """Iterate W ← E[g(Wz) zᵀ] − diag(E[g′(Wz)]) W, decorrelated, with g = tanh.

    Gaussian directions have no preferred rotation: they jump about and shake the others. After
    `patience` iterations the step is therefore damped, which leaves the fixed points as they are,
    and the search ends when only Gaussian directions still move. Convergence is always judged by
    the undamped step.

    Parameters
    ----------
    samples : ndarray of float32, shape (n_components, n_samples)
        White.
    start : ndarray, shape (n_components, n_components)
    """
    n_components, n_samples = samples.shape
    width = max(256, _BLOCK_VALUES // n_components)
    blocks = [np.ascontiguousarray(samples[:, i : i + width]) for i in range(0, n_samples, width)]
    chance = _chance_contrast(samples)
    weights, quiet = nearest_rotation(start), 0
    for iteration in range(1, max_iter + 1):
        update = _fixed_point(blocks, weights) / n_samples
        previous, weights = weights, nearest_rotation(update)
        if not _moved(weights, previous).any():
            return Solution(weights, iteration, "converged")
        if iteration > patience:
            contrast = np.vecdot(update, previous)[:, None]
            damping = (chance + np.abs(contrast)) / 2
            weights = nearest_rotation(np.sign(contrast) * update + damping * previous)
            non_gaussian = np.abs(contrast[:, 0]) > chance
            quiet = 0 if _moved(weights, previous)[non_gaussian].any() else quiet + 1
            if quiet >= patience / 3 and not non_gaussian.all():
                return Solution(weights, iteration, "gaussian")
    return Solution(weights, max_iter, "limit")


def is_non_gaussian(samples: FloatArray, weights: FloatArray) -> BoolArray:
    """Which unit-length rows of `weights` give sources that Gaussian data would not.

    `samples` are white, shape (n_components, n_samples); `weights` has shape (n_sources,
    n_components).
    """
    contrast = np.vecdot(_fixed_point([samples], weights), weights) / samples.shape[1]
    return np.asarray(np.abs(contrast) > _chance_contrast(samples))


def _chance_contrast(samples: FloatArray) -> float:
    """The largest contrast expected in Gaussian `samples`, shape (n_components, n_samples)."""
    return float(_GAUSSIAN_SD * (2 * np.sqrt(len(samples)) + 3) / np.sqrt(samples.shape[1]))


def _moved(weights: FloatArray, previous: FloatArray) -> BoolArray:
    """Which rows changed direction. Both have unit rows, shape (n_components, n_components)."""
    return np.asarray(1 - np.abs(np.vecdot(weights, previous)) >= _TOLERANCE)


def _fixed_point(blocks: list[FloatArray], weights: FloatArray) -> FloatArray:
    """The update before decorrelation, summed over samples.

    Each block has shape (n_components, n_times); `weights` and the result have shape (n_sources,
    n_components).
    """
    single = weights.astype(np.float32)
    moments, slopes = np.zeros_like(weights), np.zeros(len(weights))
    for block in blocks:
        scores = single @ block
        np.tanh(scores, out=scores)
        moments += scores @ block.T
        slopes += block.shape[1] - np.vecdot(scores, scores)
    return moments - slopes[:, None] * weights
