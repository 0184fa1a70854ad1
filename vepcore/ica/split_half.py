"""The components that ICA finds again in independent halves of the data.

References
----------
Groppe et al. (2009). Identifying reliable independent components via split-half comparisons.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainccinv

from vepcore.arrays import FloatArray
from vepcore.ica.algorithms import solve
from vepcore.ica.matching import match_patterns
from vepcore.ica.whitening import Whitened
from vepcore.threads import blas_on_one_thread

__all__ = ["SplitHalf", "split_half"]

# Above 0.71 a source cannot match two uncorrelated others; this leaves a margin.
_SAME_SOURCE = 0.8
# Among few components, directions agree by chance: the bar is raised until this many pairs do.
_CHANCE_PAIRS = 0.05
# The halves take turns, so that each sees the start, the middle and the end of the recording.
_N_BLOCKS = 16
_PATIENCE = 60


@dataclass(frozen=True, eq=False)
class SplitHalf:
    """How well the components of one half agree with those of the other.

    Attributes
    ----------
    correlations : ndarray, shape (n_components,)
        Between the sources of each matched pair, over all the data; largest first.
    threshold : float
    """

    correlations: FloatArray
    threshold: float

    @property
    def count(self) -> int:
        """The components that ICA reproduces."""
        return int((self.correlations > self.threshold).sum())


def split_half(whitened: Whitened, *, seed: int = 0, max_iter: int = 500) -> SplitHalf:
    """Fit FastICA to each half of the samples, and pair the components one to one."""
    n_components, n_samples = whitened.samples.shape
    if n_components < 2 or n_samples < _N_BLOCKS * 2 or n_samples < 4 * n_components:
        return SplitHalf(np.zeros(n_components), 1.0)
    blocks = np.array_split(whitened.samples, _N_BLOCKS, axis=1)
    weights = []
    with blas_on_one_thread():
        for half in range(2):
            samples, rng = np.hstack(blocks[half::2]), np.random.default_rng([seed, 4, half])
            weights.append(solve(samples, "fastica", rng, max_iter, _PATIENCE).weights)
    # On white data, the cosine of two filters is the correlation of their sources.
    correlations = match_patterns(weights[0].T, weights[1].T)[2]
    # The squared cosine of two random directions follows Beta(1/2, (n − 1)/2).
    chance = np.sqrt(betainccinv(0.5, (n_components - 1) / 2, _CHANCE_PAIRS / n_components**2))
    return SplitHalf(np.sort(correlations)[::-1], max(_SAME_SOURCE, float(chance)))
