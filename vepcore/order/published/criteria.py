"""Information criteria on eigenvalues: classical, cut at Lmax, and with Bai and He's penalties.

References
----------
Bai and He (2006). Estimation of number of independent brain electric sources from the scalp EEGs.

Jena Lmax paper (n.d.). [Information criteria cut at Lmax and compared with ICASSO, on flicker MEG
from Jena University Hospital].

Wax and Kailath (1985). Detection of signals by information theoretic criteria.
"""

from collections.abc import Callable

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.settings.count import Penalty

__all__ = ["criterion", "lmax_criterion", "lmax_sweep", "mixing_eigenvalues"]


# What one parameter costs, given N. BIC is the Lmax paper's form, not the textbook's.
_COSTS: dict[Penalty, Callable[[float], float]] = {
    "aic": lambda n: 1.0,
    "mdl": lambda n: np.log(n) / 2,
    "edc": lambda n: np.sqrt(n * np.log(n)) / 2,
    "bic": lambda n: 2 * np.log(n),
    "c1": lambda n: 2.0,
    "c2": lambda n: 2 * np.log(np.log(n)),
    "c3": lambda n: np.log(n),
    "c4": lambda n: 2 * np.log(n),
    "c5": lambda n: 3 * np.log(n),
}


def criterion(values: FloatArray, n_samples: int, penalty: Penalty) -> FloatArray:
    """J(k) = −N (M−k) log(g(k)/a(k)) + p(k, N, M) for k = 0 … M−1; the estimate is its argmin.

    g and a are the geometric and arithmetic means of the M−k smallest eigenvalues. The penalty is
    a cost for each of k(2M−k) parameters, or k(2M−k+1) with Bai and He's C₁ to C₅.

    Parameters
    ----------
    values : ndarray, shape (M,)
        Positive, largest first, in any unit.
    """
    m = len(values)
    k = np.arange(m)
    ascending = values[::-1] / values[0]
    log_arithmetic = np.log(np.cumsum(ascending)[::-1] / (m - k))
    log_geometric = np.cumsum(np.log(ascending))[::-1] / (m - k)
    n_parameters = k * (2 * m - k + penalty.startswith("c"))
    misfit = n_samples * (m - k) * (log_arithmetic - log_geometric)
    return np.asarray(misfit + n_parameters * _COSTS[penalty](n_samples))


def lmax_criterion(values: FloatArray, lmax: int, penalty: Penalty) -> FloatArray:
    """J(k) on the `lmax` largest eigenvalues, with M = N = Lmax.

    `values` are the eigenvalues, shape (M,), largest first, in any unit.
    """
    # One eigenvalue leaves only k = 0, whatever N is; ln ln 1 is not a number.
    return criterion(values[:lmax], max(lmax, 2), penalty)


def lmax_sweep(values: FloatArray, penalty: Penalty) -> IntArray:
    """The Lmax form's estimate for Lmax = 2 … len(values).

    `values` are the eigenvalues, shape (M,), largest first, in any unit.
    """
    curves = (lmax_criterion(values, lmax, penalty) for lmax in range(2, len(values) + 1))
    return np.array([curve.argmin() for curve in curves], dtype=np.int64)


def mixing_eigenvalues(patterns: FloatArray) -> FloatArray:
    """The non-zero eigenvalues of ÂÂᵀ/Lmax, largest first.

    Parameters
    ----------
    patterns : ndarray, shape (n_channels, Lmax)
        Â, the mixing matrix of sources with unit variance.
    """
    return np.linalg.svd(patterns, compute_uv=False) ** 2 / patterns.shape[1]
