"""ICASSO's similarity map: the estimates laid out in a plane.

References
----------
Sammon (1969). A nonlinear mapping for data structure analysis.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.ica.icasso import Stability

__all__ = ["SimilarityMap", "similarity_map"]

_MAX_POINTS = 700
_ITERATIONS = 120


@dataclass(frozen=True, eq=False)
class SimilarityMap:
    """`points`, shape (n, 2), are the places of the `estimates`: all, or the first runs' worth."""

    points: FloatArray
    estimates: IntArray


def similarity_map(stability: Stability) -> SimilarityMap:
    """Sammon's mapping of √(1 − S), which keeps small distances best: tight clusters stay tight."""
    estimates = np.union1d(np.arange(min(len(stability.labels), _MAX_POINTS)), stability.centres)
    similarity = stability.similarity[np.ix_(estimates, estimates)]
    distances = np.sqrt(1 - similarity).astype(np.float32)
    weights = 1 / distances.clip(min=0.05) ** 2
    np.fill_diagonal(weights, 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    points = _spiral_start(stability.iq)[stability.labels[estimates]]
    points += np.random.default_rng(0).normal(0, 0.01, points.shape).astype(np.float32)
    wanted = weights * distances
    for _ in range(_ITERATIONS):
        x, y = points.T
        pull = wanted / np.hypot(x[:, None] - x, y[:, None] - y).clip(min=1e-6)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return SimilarityMap(points, estimates)


def _spiral_start(iq: FloatArray) -> FloatArray:
    """Evenly spread starting points, shape (n_clusters, 2), from `iq`, shape (n_clusters,).

    The least stable clusters start in the middle, where they can overlap.
    """
    rank = np.argsort(np.argsort(iq)) + 0.5
    angle, radius = rank * np.pi * (3 - np.sqrt(5)), 0.7 * np.sqrt(rank / len(iq))
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).astype(np.float32)
