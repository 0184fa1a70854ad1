"""Models of the noise floor, fitted together with the sources that stand above it.

Each model is a covariance Ψ, and yields the eigenvalues of the data's covariance relative to Ψ:
about 1 for noise and more for a source. Only the dimensions that the data still have are
compared, so a reference or a Maxwell filter does not disturb the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vepcore.arrays import FloatArray
from vepcore.order.auto.marchenko_pastur import EdgeTest

__all__ = ["Floor", "even_floor", "relative_to", "uneven_floor"]

# Charged for each parameter: a little over AIC's 2, so that chance does not make noise uneven.
_PENALTY = 3.0
# Rounds of the factor analysis, times the channels: with fewer channels, each source is a larger
# part of each and the fit takes longer.
_ROUNDS_TIMES_CHANNELS, _FEWEST_ROUNDS = 320, 5
# Regression on the other channels needs this many samples per dimension.
_SAMPLES_TO_REGRESS = 1.5


@dataclass(frozen=True, eq=False)
class Floor:
    """The data seen against one model of the noise.

    Attributes
    ----------
    values : ndarray, shape (rank,)
        Largest first.
    filters : ndarray, shape (n_channels, rank)
        Their eigenvectors, scaled to pass noise of unit variance.
    log_volume : float
        ln det Ψ within the data's dimensions.
    n_parameters : float
        Of Ψ.
    """

    values: FloatArray
    filters: FloatArray
    log_volume: float
    n_parameters: float

    def score(self, count: int, n_independent: float) -> float:
        """−2 ln likelihood with `count` sources, plus the penalty; lower is better."""
        sources, noise = self.values[:count], self.values[count:]
        misfit = self.log_volume + np.log(sources).sum() + len(noise) * np.log(noise.mean())
        n_parameters = self.n_parameters + count * (len(self.values) - (count - 1) / 2)
        return float(n_independent * misfit + _PENALTY * n_parameters)


def relative_to(
    covariance: FloatArray, noise: FloatArray, basis: FloatArray, n_parameters: float = 0
) -> Floor:
    """`covariance` against the covariance `noise`, within the columns of `basis`."""
    root = linalg.cholesky(basis.T @ noise @ basis, lower=True)
    whitener = linalg.solve_triangular(root, basis.T, lower=True)
    values, vectors = np.linalg.eigh(whitener @ covariance @ whitener.T)
    return Floor(
        values[::-1].clip(min=1e-15 * values[-1]),
        whitener.T @ vectors[:, ::-1],
        float(2 * np.log(root.diagonal()).sum()),
        n_parameters,
    )


def even_floor(covariance: FloatArray, basis: FloatArray) -> Floor:
    """Independent noise of one size in all channels."""
    return relative_to(covariance, np.eye(len(covariance)), basis)


def uneven_floor(covariance: FloatArray, basis: FloatArray, test: EdgeTest) -> Floor:
    """Independent noise of any size in each channel (factor analysis)."""
    n_channels, rank = basis.shape
    variances = covariance.diagonal()
    if test.n_independent > _SAMPLES_TO_REGRESS * rank:
        # What the other channels cannot predict is mostly noise, however strong the sources are.
        precision = np.sum(basis @ np.linalg.inv(basis.T @ covariance @ basis) * basis, axis=1)
        variances = np.sum(basis**2, axis=1) / precision.clip(min=1e-30)
    for _ in range(max(_FEWEST_ROUNDS, _ROUNDS_TIMES_CHANNELS // n_channels)):
        variances = variances.clip(min=1e-6 * np.median(variances))
        floor = relative_to(covariance, np.diag(variances), basis, n_channels - 1)
        count = max(test.beyond_edge(floor.values), default=0)
        weights = floor.filters[:, count:] ** 2 + 1e-30
        variances = variances * (weights @ floor.values[count:]) / weights.sum(axis=1)
    return floor
