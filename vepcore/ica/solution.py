"""What an ICA algorithm returns."""

from dataclasses import dataclass
from typing import Literal

from vepcore.arrays import FloatArray

__all__ = ["Solution", "Stop"]

Stop = Literal["converged", "gaussian", "limit"]
"""Why it stopped: nothing moved, only Gaussian directions moved, or the iterations ran out."""


@dataclass(frozen=True, eq=False)
class Solution:
    """`weights`, shape (n_components, n_components), take whitened samples to sources."""

    weights: FloatArray
    n_iter: int
    stop: Stop
