"""How many dimensions the data really have.

A lost dimension is seldom empty: rounding leaves a remnant in it. Weak noise under strong sources
is small too, so no fixed tolerance tells the two apart. What does is that referencing,
interpolation and Maxwell filtering take away the lesser part of the dimensions, whereas noise
fills all that a few sources leave.
"""

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["find_rank"]

# Of the largest eigenvalue: what rounding to float32 can leave, summed over a few hundred channels.
_ROUNDING = 3e-13
# The ratios of eigenvalues below are conventions, not derived. The tests hold them between what
# Maxwell filtering, an average reference and EDF's rounding leave, and weak noise under sources.
_LEAST_STEP = 5
# A cliff's fall, and its depth under the median eigenvalue if it takes few dimensions or many.
_CLIFF_DROP, _DEPTH_FOR_FEW, _DEPTH_FOR_MANY = 200, 1e3, 1e5
# The same for a cliff that takes half of the dimensions or more.
_DROP_FOR_MOST, _DEPTH_FOR_MOST = 1e5, 1e9


def find_rank(
    eigenvalues: FloatArray,
    n_samples: int,
    header_rank: int | None = None,
    vectors: FloatArray | None = None,
) -> int:
    """The number of eigenvalues above the cliff, and no more than the header or samples allow.

    Parameters
    ----------
    eigenvalues : ndarray, shape (n_channels,)
        Of the covariance; positive, largest first, in any unit.
    vectors : ndarray, shape (n_channels, n_channels)
        Its eigenvectors, one per column. They reveal an average reference even when the data were
        rounded so coarsely that it leaves only a small step.
    """
    values = eigenvalues / eigenvalues[0]
    rank = min(int((values > _ROUNDING).sum()), n_samples - 1)
    steps = np.flatnonzero(values[: rank - 1] > _LEAST_STEP * values[1:rank]) + 1
    for kept in steps[::-1].tolist():
        if _is_cliff(values, kept) or _is_reference(vectors, kept):
            rank = kept
    return max(1, min(rank, header_rank or rank))


def _is_cliff(values: FloatArray, kept: int) -> bool:
    """Whether `values`, shape (n_channels,), hold only rounding error after the first `kept`.

    They are eigenvalues relative to the largest.
    """
    lost = len(values) - kept
    drop = values[kept - 1] / values[kept]
    depth = np.median(values[:kept]) / values[kept]
    if lost >= kept:
        # One or two huge eigenvalues are a transient, however far they stand above the rest.
        return bool(kept > 2 and drop > _DROP_FOR_MOST and depth > _DEPTH_FOR_MOST)
    if lost == 1 and values[kept] < 1e-10:
        # Beside a huge transient, whose own rounding has partly filled the lost dimension.
        return True
    # The more dimensions a step would take, the more it could be sources over noise.
    needed = _DEPTH_FOR_FEW if 8 * lost <= len(values) else _DEPTH_FOR_MANY
    return bool(drop > _CLIFF_DROP and depth > needed)


def _is_reference(vectors: FloatArray | None, kept: int) -> bool:
    """Whether the one dimension after the first `kept` is the mean over channels.

    `vectors` holds the eigenvectors in columns, shape (n_channels, n_channels).
    """
    if vectors is None or kept != len(vectors) - 1 or kept < 3:
        return False
    return bool(vectors[:, kept].sum() ** 2 > 0.99 * len(vectors))
