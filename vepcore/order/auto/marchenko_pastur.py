"""Which eigenvalues stand clear of the bulk that noise makes.

References
----------
Johnstone (2001). On the distribution of the largest eigenvalue in principal components analysis.

Marchenko and Pastur (1967). Distribution of eigenvalues for some sets of random matrices.

Onatski (2010). Determining the number of factors from empirical distribution of eigenvalues.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["WIDE_GAP", "EdgeTest"]

# Derived. In Tracy–Widom units: noise alone passes it far less than once in a thousand times.
_MARGIN = 4.0
# Derived. A χ² is allowed this many SDs above its mean before it counts as misfit.
_ALLOWED_SDS = 3.0

# The others were set on simulated noise alone, as round values at which it gives no source.
# A source's eigenvalue is at least this many times the mean of the bulk.
LEAST_SIZE = 1.2
# A ratio of successive eigenvalues that no noise leaves, even among four channels.
WIDE_GAP = 4.5
# The gap after a source is this many times what the slope of the next six eigenvalues predicts.
# Onatski takes twice the slope of five.
_TIMES_SLOPE, _N_FOLLOWING = 3.0, 6
# Correlated noise leaves ratios of up to this, and of up to exp(12 / rank) among few channels.
_NOISE_GAP, _NOISE_GAP_TIMES_RANK = 1.5, 12.0
# A bulk with fewer degrees of freedom, as of three eigenvalues, cannot show that it is noise.
_LEAST_FREEDOM = 8


@dataclass(frozen=True)
class EdgeTest:
    """Tests each eigenvalue against those after it, which are taken to be noise.

    Every method takes `values`, the eigenvalues from largest to smallest, shape (rank,).

    Attributes
    ----------
    n_independent : float
        The number of independent samples behind the covariance.
    most : int
        The largest count considered; at least two eigenvalues must remain.
    n_fitted : float
        Parameters of the noise that were fitted to this covariance, which narrows the bulk.
    least : float
        A source's eigenvalue is at least this many times the mean of the bulk.
    level_is_known : bool
        Whether the bulk lies where theory puts it, which confirms `n_independent`.
    """

    n_independent: float
    most: int
    n_fitted: float = 0.0
    least: float = LEAST_SIZE
    level_is_known: bool = False

    def misfit(self, values: FloatArray) -> FloatArray:
        """After 0 … `most` sources, the bulk's relative SD beyond what sampling explains."""
        size, mean, n_left = self._bulk(values)
        squares = np.cumsum(values[::-1] ** 2)[::-1][: len(size)] / size
        # For white noise the relative variance is χ² times 2 / (size · n).
        freedom = self._freedom(size)
        sampling = 2 * (freedom + _ALLOWED_SDS * np.sqrt(2 * freedom)) / (size * n_left)
        return np.sqrt((squares / mean**2 - 1 - sampling).clip(min=0))

    def beyond_edge(self, values: FloatArray) -> list[int]:
        """The counts whose last eigenvalue lies beyond the Marchenko–Pastur edge of the rest.

        The law's width is the bulk's own where that is wider than sampling would make it.
        """
        size, mean, n_left = self._bulk(values)
        root = np.sqrt((size + 1) / n_left + self.misfit(values) ** 2)
        edge = (1 + root) ** 2 + _MARGIN * root * (1 + root) ** (4 / 3) * size ** (-2 / 3)
        needed = mean * edge.clip(min=self.least)
        return list((np.flatnonzero(values[: self.most] > needed[1:]) + 1).tolist())

    def count(self, values: FloatArray) -> int:
        """The largest count beyond the edge that is also followed by a gap."""
        misfit = self.misfit(values)
        for k in reversed(self.beyond_edge(values)):
            if np.log(values[k - 1] / values[k]) > self._gap_needed(values, k, misfit[k]):
                return k
        return 0

    def _bulk(self, values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        counts = np.arange(self.most + 1.0)
        size = len(values) - counts
        mean = np.cumsum(values[::-1])[::-1][: len(size)] / size
        return size, mean, (self.n_independent - counts).clip(min=1)

    def _freedom(self, size: FloatArray) -> FloatArray:
        return (size * (size + 1) / 2 - 1 - self.n_fitted).clip(min=1)

    def _gap_needed(self, values: FloatArray, k: int, misfit: float) -> float:
        """The log ratio asked for. Noise runs on past the edge without a break; sources do not."""
        rank = len(values)
        gaps = [_TIMES_SLOPE * _expected_gap(values, k)]
        if not self.level_is_known:
            # The number of samples is itself an estimate, so allow the bulk's relative SD.
            gaps.append(np.sqrt(rank / self.n_independent))
        if misfit > 0 or self._freedom(np.array([rank - k]))[0] < _LEAST_FREEDOM:
            gaps += [np.log(_NOISE_GAP), _NOISE_GAP_TIMES_RANK / rank]
        return float(min(max(gaps), np.log(WIDE_GAP)))


def _expected_gap(values: FloatArray, k: int) -> float:
    """ln(λ_k/λ_{k+1}) if the bulk ran on: near its edge it falls with rank^(2/3) (Onatski)."""
    following = np.log(values[k : k + _N_FOLLOWING])
    ranks = np.arange(k, k + len(following)) ** (2 / 3)
    centred = ranks - ranks.mean()
    return float(-(centred @ following) / (centred @ centred) * (ranks[1] - ranks[0]))
