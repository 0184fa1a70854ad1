"""How many dimensions the data really have."""

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["find_rank"]


def find_rank(eigenvalues: FloatArray, n_samples: int, header_rank: int | None = None) -> int:
    """The number of eigenvalues above the cliff, and no more than the header allows."""
    drops = eigenvalues[:-1] / eigenvalues[1:]
    cliffs = np.flatnonzero((drops > 1e3) & (eigenvalues[1:] < 1e-7 * eigenvalues[0]))
    rank = int(cliffs[0]) + 1 if len(cliffs) else len(eigenvalues)
    return min(rank, n_samples - 1, header_rank or rank)
