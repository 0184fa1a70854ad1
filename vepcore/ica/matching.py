"""Comparing two sets of topographies."""

import numpy as np

from vepcore.arrays import FloatArray, IntArray

__all__ = ["cosines", "match_patterns"]


def cosines(patterns: FloatArray, reference: FloatArray) -> FloatArray:
    """|cos| between each column of `patterns` and each of `reference`.

    The inputs have shapes (n_channels, n_patterns) and (n_channels, n_reference), in any unit. The
    result has shape (n_patterns, n_reference).
    """
    units = [matrix / np.linalg.norm(matrix, axis=0) for matrix in (patterns, reference)]
    # Rounding can push a cosine just past 1.
    return np.asarray(np.abs(units[0].T @ units[1]).clip(max=1.0))


def match_patterns(
    patterns: FloatArray, reference: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The best one-to-one pairs: columns of `patterns`, columns of `reference`, and their |cos|.

    The inputs have shapes (n_channels, n_patterns) and (n_channels, n_reference), in any unit.
    """
    from scipy.optimize import linear_sum_assignment

    similarity = cosines(patterns, reference)
    rows, columns = linear_sum_assignment(similarity, maximize=True)
    return rows, columns, similarity[rows, columns]
