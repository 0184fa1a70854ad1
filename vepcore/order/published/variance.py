"""Rules that read the count off the eigenvalues' sizes: PCA, EIF, the ratio rule and Minka's.

References
----------
Ahn and Horenstein (2013). Eigenvalue ratio test for the number of factors.

Malinowski (1977). Determination of the number of factors and the experimental error in a data
matrix.

Minka (2000). Automatic choice of dimensionality for PCA.
"""

import numpy as np
from scipy.special import gammaln

from vepcore.arrays import FloatArray

__all__ = ["eigenvalue_ratios", "explained_variance", "indicator_function", "minka_evidence"]


def explained_variance(values: FloatArray) -> FloatArray:
    """The share of the variance in the first k = 0 … M principal components.

    `values` are the eigenvalues, shape (M,), largest first, in any unit.
    """
    return np.concatenate([[0.0], np.cumsum(values) / values.sum()])


def indicator_function(values: FloatArray, n_samples: int) -> FloatArray:
    """Malinowski's EIF(k) = √(Σ_{j>k} λ_j / N) / (M−k)^{3/2} for k = 0 … M−1, with λ₁ = 1.

    `values` are the eigenvalues, shape (M,), largest first, in any unit.
    """
    left = np.cumsum(values[::-1] / values[0])[::-1]
    return np.sqrt(left / n_samples) / np.arange(len(values), 0, -1) ** 1.5


def eigenvalue_ratios(values: FloatArray) -> FloatArray:
    """λ_k / λ_{k+1} for k = 0 … M/2, with Ahn and Horenstein's λ₀ = Σλ / ln M.

    `values` are the eigenvalues, shape (M,), largest first, in any unit.
    """
    head = np.concatenate([[values.sum() / np.log(len(values))], values[: len(values) // 2 + 1]])
    return head[:-1] / head[1:]


def minka_evidence(values: FloatArray, n_samples: int) -> FloatArray:
    """Log evidence of k = 0 … M−1 components, as scikit-learn's `PCA("mle")` finds it.

    `values` are the eigenvalues, shape (M,), largest first, in any unit.

    That method never considers k = 0, which gets −inf. So does a k at which equal eigenvalues
    leave Laplace's approximation undefined.
    """
    n, scaled = len(values), values / values[-1]
    k, head = np.arange(1, n), scaled[:-1]
    noise = np.cumsum(scaled[::-1])[::-1][1:] / (n - k)
    n_angles = n * k - k * (k + 1) / 2
    halves = (n - k + 1) / 2
    prior = np.cumsum(gammaln(halves) - halves * np.log(np.pi) - np.log(2))
    likelihood = -n_samples / 2 * (np.cumsum(np.log(head)) + (n - k) * np.log(noise))
    with np.errstate(divide="ignore", invalid="ignore"):
        # The Hessian's determinant has a factor for each kept eigenvalue with each smaller one.
        gaps = np.triu(np.log(scaled[:, None] - scaled), 1).sum(axis=1)[:-1]
        among_kept = np.tril(np.log(1 / head[:, None] - 1 / head), -1).sum(axis=1)
        with_noise = np.tril(np.log(1 / noise[:, None] - 1 / head)).sum(axis=1)
        hessian = np.cumsum(gaps + among_kept) + (n - k) * with_noise
    volume = (n_angles + k) / 2 * np.log(2 * np.pi / n_samples) - hessian / 2
    evidence = prior + likelihood + volume
    return np.concatenate([[-np.inf], np.where(np.isfinite(evidence), evidence, -np.inf)])
