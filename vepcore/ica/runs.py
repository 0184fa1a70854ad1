"""Many ICA runs on the same whitened data, for judging stability."""

from contextlib import closing

import numpy as np

from vepcore.arrays import FloatArray, IntArray, unit_rows
from vepcore.ica.algorithms import solve
from vepcore.ica.decomposition import Decomposition
from vepcore.ica.solution import Solution
from vepcore.ica.whitening import Whitened
from vepcore.settings.ica import IcaMethod, Resampling
from vepcore.steps import Progress, silent
from vepcore.threads import on_cores

__all__ = ["repeat_ica", "repeatability"]

# Gaussian directions are what the runs are meant to show as unstable: no need to wait for them.
_PATIENCE = 36
# Neighbouring samples are not independent, so whole stretches are drawn.
_BOOTSTRAP_BLOCKS = 200
_QUICK_RUNS = 6


def repeat_ica(
    whitened: Whitened,
    n_runs: int,
    *,
    resampling: Resampling = "both",
    method: IcaMethod = "fastica",
    seed: int = 0,
    max_iter: int = 500,
    progress: Progress = silent,
) -> list[Solution]:
    """Fit `n_runs` times, on all cores; the result does not depend on how many there are."""

    def run(index: int) -> Solution:
        samples, repeats = whitened.samples, None
        if resampling != "starts":
            samples, repeats = _bootstrap(samples, np.random.default_rng([seed, 1, index]))
        start = np.random.default_rng([seed, 2, 0 if resampling == "bootstrap" else index])
        return solve(samples, method, start, max_iter, _PATIENCE, repeats=repeats)

    solutions: list[Solution] = []
    with closing(on_cores(run, range(n_runs))) as runs:
        for solution in runs:
            solutions.append(solution)
            progress(len(solutions) / n_runs, f"ICA run {len(solutions)} of {n_runs}")
    return solutions


def repeatability(
    decomposition: Decomposition, whitened: Whitened, *, seed: int = 0, max_iter: int = 500
) -> FloatArray:
    """How well each component recurs, shape (n_components,): a quick stand-in for ICASSO's Iq.

    The mean, over a few FastICA refits to bootstrapped data, of its largest absolute correlation
    with a refitted source.
    """
    # On white data, the product of two unit rows is the correlation of their sources.
    weights = unit_rows(decomposition.unmixing @ whitened.dewhitener)
    runs = repeat_ica(whitened, _QUICK_RUNS, seed=seed, max_iter=max_iter)
    best = [np.abs(weights @ unit_rows(run.weights).T).max(axis=1) for run in runs]
    return np.asarray(np.mean(best, axis=0).clip(max=1.0))


def _bootstrap(samples: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
    """A block bootstrap in time of `samples`, shape (n_components, n_samples).

    Gives each drawn sample once, with how often it was drawn: a third less for FastICA to compute.
    """
    blocks = np.array_split(samples, min(_BOOTSTRAP_BLOCKS, samples.shape[1]), axis=1)
    drawn, times = np.unique(rng.integers(len(blocks), size=len(blocks)), return_counts=True)
    order = np.argsort(times, kind="stable")
    chosen = [blocks[index] for index in drawn[order]]
    return np.hstack(chosen), times[order].repeat([block.shape[1] for block in chosen])
