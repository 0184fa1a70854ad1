"""The demonstration and Table 1 of Yao et al. (2018): four repeated eigenvalues among 300."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from vepcore.experiments.experiment import (
    Experiment,
    Finding,
    Outcome,
    Row,
    commonest,
    derived_seed,
    independent_draws,
    listed,
)
from vepcore.order import Spikes, find_spikes
from vepcore.order.published.spiked import bulk_threshold, search_radius
from vepcore.settings.count import Grouping

__all__ = ["EXPERIMENT", "Demonstration"]

POPULATION = (20, 17, 10, 7, 1)
_MULTIPLICITIES = (20, 10, 40, 30, 200)
_N_SAMPLES = 6000
# As shares of the largest eigenvalue.
_STEPS = (0.05, 0.1, 0.15)
_RADII = (0.1, 0.2, 0.3, 0.4)
_DISTRIBUTIONS: tuple[Grouping, ...] = ("gaussian", "uniform", "t")


@dataclass(frozen=True, eq=False)
class Demonstration:
    """One sample matrix, grouped by gaps, by each fixed ε, and by each variant of the search."""

    by_gaps: Spikes
    by_radius: dict[float, Spikes]
    searched: dict[tuple[float, Grouping], Spikes]


def measure(seed: int) -> Demonstration:
    scales = np.sqrt(np.repeat(POPULATION, _MULTIPLICITIES))[:, None]
    data = scales * np.random.default_rng(seed).standard_normal((len(scales), _N_SAMPLES))
    values = np.linalg.eigvalsh(np.cov(data))[::-1]
    searched = {}
    for index, (step, distribution) in enumerate(product(_STEPS, _DISTRIBUTIONS)):
        delta = bulk_threshold(values, step * values[0])
        n_spikes, own_seed = int((values > delta).sum()), derived_seed(seed, index)
        radius = search_radius(values, _N_SAMPLES, n_spikes, distribution, own_seed, step)
        searched[step, distribution] = find_spikes(values, _N_SAMPLES, delta=delta, epsilon=radius)
    by_radius = {r: find_spikes(values, _N_SAMPLES, epsilon=r * values[0]) for r in _RADII}
    return Demonstration(find_spikes(values, _N_SAMPLES), by_radius, searched)


def conclude(n_draws: int, draws: list[Demonstration]) -> Outcome:
    n_true = len(POPULATION) - 1
    groups = [commonest(draw.by_radius[r].n_groups for draw in draws) for r in _RADII]
    searched = np.array([each.n_groups for draw in draws for each in draw.searched.values()])
    n_right = sum(draw.by_gaps.n_groups == n_true for draw in draws)
    findings = {
        "values": Finding(
            _typical_values([draw.by_radius[0.3] for draw in draws]),
            f"With ε = {listed(_RADII)} λ₁ there are {listed(groups)} groups.",
            _too_wide(dict(zip(_RADII, groups, strict=True)), n_true),
        ),
        "recoverable": Finding(
            _typical_values([draw.by_gaps for draw in draws]),
            f"The truth is {listed(POPULATION[:-1])}. Splitting at gaps that sampling cannot "
            f"explain gives four groups in {n_right} of {n_draws} draws.",
        ),
        "stable": Finding(
            100 * float(np.mean(searched == n_true)),
            f"{len(searched)} searches give {searched.min()} to {searched.max()} groups.",
            _unsettled(draws),
        ),
    }
    setup = (
        f"{n_draws} Gaussian matrices of 300 × {_N_SAMPLES} with the eigenvalues "
        f"{listed(POPULATION)}, repeated {listed(_MULTIPLICITIES)} times."
    )
    return Outcome(findings, setup, {"Table 1, from the first draw": _table(draws[0])}, draws[0])


def _too_wide(groups: dict[float, int], n_true: int) -> str:
    """`groups` is the number of groups for each ε."""
    narrower = [radius for radius, n in groups.items() if radius < 0.3 and n == n_true]
    if groups[0.3] >= n_true or not narrower:
        return ""
    return f"ε = 0.3 λ₁ joins eigenvalues that ε = {narrower[-1]:g} λ₁ keeps apart."


def _unsettled(draws: list[Demonstration]) -> str:
    n = sum(len({each.n_groups for each in draw.searched.values()}) > 1 for draw in draws)
    if n <= len(draws) / 2:
        return ""
    return (
        "The search does not settle on one ε: on the same matrix its variants give different "
        f"numbers of groups, in {n} of {len(draws)} draws."
    )


def _typical_values(found: list[Spikes]) -> list[float]:
    """The mean over the draws that have the commonest number of groups."""
    n_groups = commonest(each.n_groups for each in found)
    alike = [each.population for each in found if each.n_groups == n_groups]
    return list(np.mean(alike, axis=0).tolist())


def _table(draw: Demonstration) -> list[Row]:
    return [
        {
            "ε₀ / λ₁": step,
            "Distribution": distribution,
            "Chosen ε / λ₁": round(float((spikes.epsilon or 0) / spikes.values[0]), 2),
            "Groups": spikes.n_groups,
            "Population eigenvalues": listed(spikes.population, ".1f"),
        }
        for (step, distribution), spikes in draw.searched.items()
    ]


EXPERIMENT = Experiment(independent_draws(measure), conclude, quick=5, full=30)
