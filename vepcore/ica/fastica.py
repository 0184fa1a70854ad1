"""Symmetric FastICA with the log cosh contrast, in float32 over cache-sized blocks.

References
----------
Hyvärinen (1999). Fast and robust fixed-point algorithms for independent component analysis.
"""

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.ica.solution import Solution

__all__ = ["fastica", "is_non_gaussian", "nearest_rotation"]

_TOLERANCE = 1e-4
# A block and its sources fit a core's cache. With smaller ones, threads wait for Python's lock.
_BLOCK_VALUES = 131_072
# SD per sample of y·g(y) − g′(y) for a Gaussian y whose variance is held at 1.
_GAUSSIAN_SD = 0.35


def nearest_rotation(matrix: FloatArray) -> FloatArray:
    """Symmetric decorrelation, (W Wᵀ)^(−1/2) W, for W of shape (n_components, n_components)."""
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)


def fastica(
    samples: FloatArray,
    start: FloatArray,
    max_iter: int,
    patience: int,
    repeats: IntArray | None = None,
) -> Solution:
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
    repeats : ndarray, shape (n_samples,)
        How often each sample counts, as in a bootstrap; by default once.
    """
    repeats = np.ones(samples.shape[1], dtype=np.int64) if repeats is None else repeats
    blocks, n_samples = _blocks(samples, repeats), int(repeats.sum())
    chance = _chance_contrast(len(samples), n_samples)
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
    contrast = np.vecdot(_fixed_point([(samples, 1)], weights), weights) / samples.shape[1]
    return np.asarray(np.abs(contrast) > _chance_contrast(*samples.shape))


def _chance_contrast(n_components: int, n_samples: int) -> float:
    """The largest contrast expected in Gaussian data of this size."""
    return float(_GAUSSIAN_SD * (2 * np.sqrt(n_components) + 3) / np.sqrt(n_samples))


def _blocks(samples: FloatArray, repeats: IntArray) -> list[tuple[FloatArray, int]]:
    """Neighbouring columns that count equally often, each block with that number."""
    width = max(256, _BLOCK_VALUES // len(samples))
    starts = np.union1d(np.arange(0, len(repeats), width), np.flatnonzero(np.diff(repeats)) + 1)
    parts = map(np.ascontiguousarray, np.split(samples, starts[1:], axis=1))
    return list(zip(parts, repeats[starts].tolist(), strict=True))


def _moved(weights: FloatArray, previous: FloatArray) -> BoolArray:
    """Which rows changed direction. Both have unit rows, shape (n_components, n_components)."""
    return np.asarray(1 - np.abs(np.vecdot(weights, previous)) >= _TOLERANCE)


def _fixed_point(blocks: list[tuple[FloatArray, int]], weights: FloatArray) -> FloatArray:
    """The update before decorrelation, summed over samples.

    Each block has shape (n_components, n_times), and comes with how often it counts. `weights` and
    the result have shape (n_sources, n_components).
    """
    single = weights.astype(np.float32)
    moments, slopes = np.zeros_like(weights), np.zeros(len(weights))
    for block, times in blocks:
        scores = single @ block
        np.tanh(scores, out=scores)
        moments += times * (scores @ block.T)
        slopes += times * (block.shape[1] - np.vecdot(scores, scores))
    return moments - slopes[:, None] * weights
