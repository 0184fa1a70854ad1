"""Which eigenvalues stand clear of the bulk that noise makes."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["EdgeTest"]

# In Tracy–Widom units: noise alone passes it far less than once in a thousand times.
_MARGIN = 4.0
# How many of the following eigenvalues give the slope that a gap is held against.
_N_FOLLOWING = 6


@dataclass(frozen=True)
class EdgeTest:
    """Tests each eigenvalue against those after it, which are taken to be noise.

    Every method takes `values`, the eigenvalues from largest to smallest.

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
    least_gap : float
        And the natural logarithm of its ratio to the next is at least this.
    caution : float
        Scales the gaps that are asked for.
    """

    n_independent: float
    most: int
    n_fitted: float = 0.0
    least: float = 1.2
    least_gap: float = 0.0
    caution: float = 1.0

    def misfit(self, values: FloatArray) -> FloatArray:
        """After 0 … `most` sources, the bulk's relative SD beyond what sampling explains."""
        size, mean, n_left = self._bulk(values)
        squares = np.cumsum(values[::-1] ** 2)[::-1][: len(size)] / size
        # For white noise the relative variance is χ² times 2/(size · n); allow it three SDs.
        freedom = self._freedom(size)
        sampling = 2 * (freedom + 3 * np.sqrt(2 * freedom)) / (size * n_left)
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
        """Noise that the model misses runs on past the edge without a break; sources do not."""
        rank = len(values)
        unverified = misfit > 0 or self._freedom(np.array([rank - k]))[0] < 8
        # How much unmodelled noise a bulk of this fit, length and size could hide.
        width = float(np.sqrt(rank / self.n_independent))
        doubt = min(1.0, 10 * misfit + 3 * width + (16 / rank) ** 2)
        demands = (
            (4 if misfit else 3) * _expected_gap(values, k),
            0.7 * misfit,
            # Short data, whose number of independent samples is itself uncertain.
            doubt * 0.8 * width,
            # Any noise looks white once enough of it has been called sources.
            doubt * 2 * k / rank,
            # A few eigenvalues leave wide gaps by chance.
            doubt * 12 / rank if unverified else 0.0,
        )
        return max(min(self.caution * max(demands), 1.5), self.least_gap)


def _expected_gap(values: FloatArray, k: int) -> float:
    """ln(λ_k/λ_{k+1}) if the bulk ran on: near its edge it falls with rank^(2/3) (Onatski)."""
    following = np.log(values[k : k + _N_FOLLOWING])
    ranks = np.arange(k, k + len(following)) ** (2 / 3)
    centred = ranks - ranks.mean()
    return float(-(centred @ following) / (centred @ centred) * (ranks[1] - ranks[0]))
