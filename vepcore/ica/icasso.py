"""ICASSO: cluster the estimates of many ICA runs, and see which come back every time.

References
----------
Himberg et al. (2004). Validating the independent components of neuroimaging time series via
clustering and visualization.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray, unit_rows
from vepcore.errors import InputError
from vepcore.ica.decomposition import Decomposition, to_channels
from vepcore.ica.fastica import is_non_gaussian
from vepcore.ica.runs import repeat_ica
from vepcore.ica.solution import Solution, Stop
from vepcore.ica.surrogate import gaussian_surrogate
from vepcore.ica.whitening import Whitened
from vepcore.settings.ica import IcaMethod, Resampling, StabilitySettings
from vepcore.steps import Progress, silent

__all__ = ["ClusterCounts", "Stability", "cluster_quality", "icasso", "r_index"]

# Their similarity matrix takes 800 MB.
_MAX_ESTIMATES = 10_000
# A dense cluster is tighter than this share of the clusters that noise gives.
_NOISE_QUANTILE = 0.95


@dataclass(frozen=True, eq=False)
class ClusterCounts:
    """Which clusters are compact ("specular") and which overlap ("dense"); the rest are scatter."""

    compact: BoolArray
    dense: BoolArray
    non_gaussian: BoolArray

    @property
    def le(self) -> int:
        return int(self.compact.sum())

    @property
    def ld(self) -> int:
        return int(self.dense.sum())

    @property
    def kinds(self) -> list[str]:
        return np.select([self.compact, self.dense], ["compact", "dense"], "scattered").tolist()

    @property
    def range(self) -> tuple[int, int]:
        """Le + 1 to Le + Ld; from Le if every dense cluster is Gaussian, and so may be noise."""
        return self.le + bool((self.dense & self.non_gaussian).any()), self.le + self.ld


@dataclass(frozen=True, eq=False)
class Stability:
    """The pooled estimates of all runs, in as many clusters as each run has components.

    Attributes
    ----------
    centrotypes : Decomposition
        Component i is the most central estimate of cluster i, made uncorrelated with those of
        more stable clusters.
    iq, inner : ndarray, shape (n_clusters,)
        Each cluster's quality index, and the mean similarity inside it; 0 for a singleton.
    non_gaussian : ndarray of bool, shape (n_clusters,)
        Whether the centrotype differs from Gaussian by more than chance.
    weights : ndarray, shape (n_estimates, n_clusters)
        Every estimate, as a unit vector in the whitened space.
    labels : ndarray, shape (n_estimates,)
        Its cluster.
    centres : ndarray, shape (n_clusters,)
        Which estimates are the centrotypes.
    linkage : ndarray, shape (n_estimates − 1, 4)
        The average-linkage tree on 1 − similarity, in SciPy's form.
    stops : tuple of str
        How each run ended.
    noise_similarity : float
        The inner similarity that the same runs reach on Gaussian noise, in the dimensions that the
        compact clusters leave.
    """

    centrotypes: Decomposition
    iq: FloatArray
    inner: FloatArray
    non_gaussian: BoolArray
    weights: FloatArray
    labels: IntArray
    centres: IntArray
    linkage: FloatArray
    stops: tuple[Stop, ...]
    noise_similarity: float = 0.0

    @property
    def similarity(self) -> FloatArray:
        """Absolute correlation between the sources of all estimates."""
        return _similarity(self.weights)

    @property
    def sizes(self) -> IntArray:
        return np.bincount(self.labels)

    def counts(self, settings: StabilitySettings = StabilitySettings()) -> ClusterCounts:
        """Le and Ld. A compact cluster recurs in half the runs, and a dense one beats noise."""
        compact = (self.iq >= settings.compact_iq) & (self.sizes >= max(2, len(self.stops) / 2))
        dense = ~compact & (self.inner >= self.dense_threshold(settings)) & (self.sizes > 1)
        return ClusterCounts(compact, dense, self.non_gaussian)

    def dense_threshold(self, settings: StabilitySettings = StabilitySettings()) -> float:
        """The inner similarity from which a cluster is dense."""
        return max(settings.dense_similarity, self.noise_similarity)

    def r_curve(self) -> tuple[IntArray, FloatArray]:
        """The R-index of cuts of the tree into 2 to 1.5 times as many clusters as components."""
        n_clusters = np.arange(2, min(len(self.labels), round(1.5 * len(self.iq)) + 2))
        similarity = self.similarity
        cuts = (_cut(self.linkage, int(n)) for n in n_clusters)
        return n_clusters, np.array([r_index(similarity, labels) for labels in cuts])


def icasso(
    whitened: Whitened,
    n_runs: int = 25,
    *,
    resampling: Resampling = "both",
    method: IcaMethod = "fastica",
    seed: int = 0,
    max_iter: int = 500,
    progress: Progress = silent,
) -> Stability:
    """Run ICA `n_runs` times and cluster all the estimates; then do the same with noise."""
    n_components = len(whitened.samples)
    if n_runs * n_components > _MAX_ESTIMATES:
        raise InputError(
            f"{n_runs} runs of {n_components} components are too many to cluster. Keep "
            f"runs × components within {_MAX_ESTIMATES}."
        )

    def clustered(data: Whitened, told: Progress) -> Stability:
        began = time.perf_counter()
        runs = repeat_ica(
            data,
            n_runs,
            resampling=resampling,
            method=method,
            seed=seed,
            max_iter=max_iter,
            progress=told,
        )
        return _clustered(data, runs, method, began)

    stability = clustered(whitened, lambda done, text: progress(done / 2, text))
    # The fewer dimensions the unstable estimates share, the more alike they are by chance.
    n_left = n_components - stability.counts().le
    if n_left < 2:
        progress(1.0, "Clustering")
        return stability
    noise = clustered(
        gaussian_surrogate(whitened, n_left, seed),
        lambda done, text: progress((1 + done) / 2, f"{text}, on noise"),
    )
    return replace(stability, noise_similarity=float(np.quantile(noise.inner, _NOISE_QUANTILE)))


def _clustered(
    whitened: Whitened, runs: list[Solution], method: IcaMethod, began: float
) -> Stability:
    from scipy.cluster.hierarchy import linkage

    weights = unit_rows(np.vstack([run.weights for run in runs]))
    similarity = _similarity(weights)
    tree = linkage(1 - similarity[np.triu_indices(len(weights), 1)], "average")
    labels = _cut(tree, weights.shape[1])
    iq, inner = cluster_quality(similarity, labels)
    members = _membership(labels)
    centres = np.where(members, similarity @ members, -1).argmax(axis=0)
    stops = tuple(run.stop for run in runs)
    worst = max(stops, key=["converged", "gaussian", "limit"].index)
    basis = _decorrelate(weights[centres], iq)
    solution = Solution(basis, max(run.n_iter for run in runs), worst)
    centrotypes, order = to_channels(whitened, solution, method, time.perf_counter() - began)
    return Stability(
        centrotypes=centrotypes,
        iq=iq[order],
        inner=inner[order],
        non_gaussian=is_non_gaussian(whitened.samples, weights[centres[order]]),
        weights=weights,
        labels=np.argsort(order)[labels],
        centres=centres[order],
        linkage=tree,
        stops=stops,
    )


def cluster_quality(similarity: FloatArray, labels: IntArray) -> tuple[FloatArray, FloatArray]:
    """Each cluster's Iq (mean similarity inside, less that to all others) and its inner mean.

    `similarity` has shape (n_estimates, n_estimates) and `labels` shape (n_estimates,). Both
    results have shape (n_clusters,).
    """
    sums, sizes = _block_sums(similarity, labels)
    inner = _inner_mean(sums, sizes)
    outer = (sums.sum(axis=1) - sums.diagonal()) / (sizes * (len(labels) - sizes)).clip(min=1)
    return np.where(sizes > 1, inner - outer, 0.0), inner


def r_index(similarity: FloatArray, labels: IntArray) -> float:
    """Mean over clusters of inner dissimilarity ÷ that to the nearest cluster. Lower is better.

    `similarity` has shape (n_estimates, n_estimates) and `labels` shape (n_estimates,).
    """
    sums, sizes = _block_sums(similarity, labels)
    between = 1 - sums / np.outer(sizes, sizes)
    np.fill_diagonal(between, np.inf)
    within = np.where(sizes > 1, 1 - _inner_mean(sums, sizes), 0.0)
    return float(np.mean(within / between.min(axis=1).clip(min=1e-12)))


def _decorrelate(centrotypes: FloatArray, iq: FloatArray) -> FloatArray:
    """Make the centrotypes uncorrelated, the most stable first and so the least changed.

    `centrotypes` has shape (n_clusters, n_components) and `iq` shape (n_clusters,).

    They come from different runs, and unstable ones can be nearly dependent: inverting them as
    they are would spoil the patterns of the stable ones.
    """
    order = np.argsort(-iq, kind="stable")
    return np.linalg.qr(centrotypes[order].T).Q.T[np.argsort(order)]


def _similarity(weights: FloatArray) -> FloatArray:
    """|Correlation| between all unit rows of `weights`, shape (n_estimates, n_components)."""
    return np.asarray(np.abs(weights @ weights.T).clip(max=1.0))


def _cut(tree: FloatArray, n_clusters: int) -> IntArray:
    """Labels from 0 for exactly `n_clusters`, even where merges tie in height.

    `tree` is SciPy's linkage, shape (n_estimates − 1, 4).
    """
    n = len(tree) + 1
    root = np.arange(2 * n - 1)
    for merge in reversed(range(n - n_clusters)):
        root[tree[merge, :2].astype(int)] = root[n + merge]
    return np.unique(root[:n], return_inverse=True)[1]


def _membership(labels: IntArray) -> BoolArray:
    """One-hot `labels`, shape (n_estimates, n_clusters)."""
    return np.asarray(labels[:, None] == np.arange(labels.max() + 1))


def _block_sums(similarity: FloatArray, labels: IntArray) -> tuple[FloatArray, FloatArray]:
    """Summed similarity between clusters, shape (n_clusters, n_clusters), and their sizes.

    `similarity` has shape (n_estimates, n_estimates) and `labels` shape (n_estimates,).
    """
    members = _membership(labels).astype(float)
    return members.T @ similarity @ members, members.sum(axis=0)


def _inner_mean(sums: FloatArray, sizes: FloatArray) -> FloatArray:
    """Mean similarity within each cluster, shape (n_clusters,), from `_block_sums`."""
    return np.asarray((sums.diagonal() - sizes) / (sizes * (sizes - 1)).clip(min=1))
