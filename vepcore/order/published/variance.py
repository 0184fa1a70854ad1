"""Rules that read the count off the eigenvalues' sizes: PCA, EIF, the ratio rule and Minka's."""

import numpy as np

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

    That method never considers k = 0, which gets −inf.
    """
    # PCA("mle") would make the covariance again; this is the function it calls on the eigenvalues.
    from sklearn.decomposition._pca import _assess_dimension

    scaled = values / values[-1]
    with np.errstate(divide="ignore"):
        evidence = [_assess_dimension(scaled, k, n_samples) for k in range(1, len(values))]
    return np.array([-np.inf, *evidence])
