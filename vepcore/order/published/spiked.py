"""Spiked population eigenvalues (SPE): sources as the distinct spikes above a bulk of noise.

All functions take `values`, the K sample eigenvalues of the whitened data, largest first, and
`n_samples`, T in Yao et al. (2018).

References
----------
Yao et al. (2018). Estimating the number of sources in magnetoencephalography using spiked
population eigenvalues.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import chdtri

from vepcore.arrays import FloatArray, IntArray
from vepcore.settings.count import Grouping

__all__ = ["Spikes", "bulk_threshold", "find_spikes", "search_radius"]

# The chance of splitting a group whose population eigenvalues are equal.
_SIGNIFICANCE = 1e-4
_N_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Spikes:
    """What SPE finds. Sources of equal strength share a group.

    Attributes
    ----------
    values : ndarray, shape (K,)
        The sample eigenvalues.
    sizes : ndarray, shape (L,)
        How many consecutive eigenvalues each group holds.
    population : ndarray, shape (L,)
        Each group's estimated population eigenvalue.
    delta : float
        Eigenvalues above it are spikes.
    epsilon : float or None
        The radius of a group; None when grouped by gaps.
    """

    values: FloatArray
    sizes: IntArray
    population: FloatArray
    delta: float
    epsilon: float | None

    @property
    def n_groups(self) -> int:
        """L, the published estimate of the number of sources."""
        return len(self.sizes)

    @property
    def n_spikes(self) -> int:
        """M."""
        return int(self.sizes.sum())


def find_spikes(
    values: FloatArray,
    n_samples: int,
    grouping: Grouping = "gaps",
    delta: float | None = None,
    epsilon: float | None = None,
    seed: int = 0,
) -> Spikes:
    """Algorithm 1, from step 4. `delta` and `epsilon`, in the unit of `values`, overrule it.

    `values` has shape (K,).
    """
    delta = bulk_threshold(values) if delta is None else delta
    n_spikes = int((values > delta).sum())
    if epsilon is None and grouping != "gaps":
        epsilon = search_radius(values, n_samples, n_spikes, grouping, seed)
    if epsilon is None:
        sizes = group_by_gaps(values[:n_spikes], n_samples)
    else:
        sizes = group_by_radius(values[:n_spikes], epsilon)
    return Spikes(values, sizes, population_values(values, n_samples, sizes), delta, epsilon)


def bulk_threshold(values: FloatArray, step: float | None = None) -> float:
    """Algorithm 3: δ, the eigenvalue at which the bulk, climbed from below, first breaks.

    `values` has shape (K,); `step` and δ are in its unit.

    A break is a gap of half `step` (ε₀), by default the smallest eigenvalue. With no break, δ is
    the largest eigenvalue.
    """
    step = values[-1] if step is None else step
    breaks = np.flatnonzero(-np.diff(values) >= step / 2)
    return float(values[breaks[-1] + 1] if len(breaks) else values[0])


def group_by_radius(spikes: FloatArray, epsilon: float) -> IntArray:
    """Equation 12: the sizes of groups that each reach `epsilon` down from their first member.

    `spikes` are the eigenvalues above δ, shape (M,). The result has shape (L,).
    """
    sizes: list[int] = []
    while (start := sum(sizes)) < len(spikes):
        sizes.append(int((spikes[start] - spikes[start:] <= epsilon).sum()))
    return np.array(sizes, dtype=np.int64)


def group_by_gaps(spikes: FloatArray, n_samples: int) -> IntArray:
    """The sizes of groups, split for as long as one is wider than sampling would make it.

    `spikes` are the eigenvalues above δ, shape (M,). The result has shape (L,).
    """
    logs = np.log(spikes)
    if len(spikes) == 0:
        return np.empty(0, dtype=np.int64)
    if _could_be_equal(logs, n_samples):
        return np.array([len(spikes)])
    cuts = range(1, len(spikes))
    enough = [c for c in cuts if all(_could_be_equal(p, n_samples) for p in np.split(logs, [c]))]
    if enough:
        cut = max(enough, key=lambda c: logs[c - 1] - logs[c])
    else:
        # More cuts will follow. Weighing a gap by what lies on both sides passes over the wide
        # gaps that a group has at its own ends.
        cut = max(cuts, key=lambda c: (logs[c - 1] - logs[c]) * min(c, len(logs) - c) ** (1 / 3))
    return np.concatenate([group_by_gaps(part, n_samples) for part in np.split(spikes, [cut])])


def _could_be_equal(logs: FloatArray, n_samples: int) -> bool:
    """The test of sphericity: for m equal eigenvalues, T/2 Σ(ln λ − mean)² is χ².

    `logs` holds ln λ, shape (m,).
    """
    m = len(logs)
    limit = chdtri(m * (m + 1) / 2 - 1, _SIGNIFICANCE) if m > 1 else np.inf
    return bool(n_samples / 2 * m * logs.var() < limit)


def population_values(values: FloatArray, n_samples: int, sizes: IntArray) -> FloatArray:
    """Equations 10, 11 and 13: −1/s for each group, with ε₀ at 1 % of the largest eigenvalue.

    `values` has shape (K,); `sizes` and the result have shape (L,).
    """
    edges = np.concatenate([[0], np.cumsum(sizes)])
    estimates = []
    for start, stop in pairwise(edges):
        centre = values[start:stop].mean()
        distances = values - centre
        pull = np.sum(1 / distances[np.abs(distances) > 0.01 * values[0]]) / n_samples
        estimates.append(-1 / ((len(values) / n_samples - 1) / centre + pull))
    return np.array(estimates)


def search_radius(
    values: FloatArray,
    n_samples: int,
    n_spikes: int,
    distribution: Grouping,
    seed: int,
    step: float = 0.1,
) -> float:
    """Algorithm 2: the ε, up to 40 % of the largest eigenvalue, with the least discrepancy.

    `values` has shape (K,); ε is in its unit.

    `step` is ε₀, the first ε and its increment, as a share of the largest eigenvalue.

    The discrepancy is the distance of a sample's mean from its own expectation, so chance decides
    most of it. Yao et al. divide it by ‖Z̄‖, the same for every ε.
    """
    rng = np.random.default_rng(seed)
    radii = values[0] * np.arange(step, max(step, 0.4) + 1e-9, step)
    bulk = values[n_spikes:]
    discrepancies = []
    for radius in radii:
        sizes = group_by_radius(values[:n_spikes], radius)
        spikes = np.repeat(np.abs(population_values(values, n_samples, sizes)), sizes)
        variances = np.concatenate([spikes, np.full(len(bulk), bulk.sum() / max(len(bulk), 1))])
        draws = _unit_draws(rng, distribution, (_N_DRAWS, len(values)))
        discrepancies.append(np.linalg.norm(draws.mean(axis=0) * np.sqrt(variances)))
    return float(radii[np.argmin(discrepancies)])


def _unit_draws(
    rng: np.random.Generator, distribution: Grouping, shape: tuple[int, int]
) -> FloatArray:
    if distribution == "uniform":
        return rng.uniform(-np.sqrt(3), np.sqrt(3), shape)
    if distribution == "t":
        # Five degrees of freedom are the fewest with the fourth moment that the theory needs.
        return rng.standard_t(5, shape) * np.sqrt(3 / 5)
    return rng.standard_normal(shape)
