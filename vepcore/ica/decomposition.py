"""One ICA fit, with a fixed sign and order of components."""

import time
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray, unit_rows
from vepcore.ica.algorithms import solve
from vepcore.ica.fastica import nearest_rotation
from vepcore.ica.solution import Solution, Stop
from vepcore.ica.whitening import Whitened, whiten
from vepcore.prepare import Eigenspectrum, Segments
from vepcore.settings.ica import METHOD_NAMES, IcaMethod
from vepcore.steps import Progress, silent
from vepcore.threads import blas_on_one_thread

__all__ = ["Decomposition", "fit_ica", "fit_whitened", "peak_signs", "to_channels"]

_PATIENCE = 90
_OUTCOMES = {
    "converged": "converged in {} iterations",
    "gaussian": "stopped after {} iterations, when only Gaussian directions, which ICA cannot "
    "tell apart, were still moving",
    "limit": "did not converge in {} iterations",
}


@dataclass(frozen=True, eq=False)
class Decomposition:
    """data ≈ mean + patterns @ sources, with sources = unmixing @ (data − mean) of unit variance.

    Components are ordered by the variance they explain, and each pattern's largest entry is
    positive.

    Attributes
    ----------
    patterns : ndarray, shape (n_channels, n_components)
        In the data's unit.
    unmixing : ndarray, shape (n_components, n_channels)
    mean : ndarray, shape (n_channels,)
    method : {"fastica", "infomax", "picard"}
    n_iter : int
    seconds : float
    stop : {"converged", "gaussian", "limit"}
    """

    patterns: FloatArray
    unmixing: FloatArray
    mean: FloatArray
    method: IcaMethod
    n_iter: int
    seconds: float
    stop: Stop

    @property
    def n_components(self) -> int:
        return len(self.unmixing)

    @property
    def converged(self) -> bool:
        """Whether every component had stopped moving."""
        return self.stop == "converged"

    @property
    def outcome(self) -> str:
        """How the fit ended, as a sentence."""
        return f"{METHOD_NAMES[self.method]} {_OUTCOMES[self.stop].format(self.n_iter)}."

    def variance_shares(self, spectrum: Eigenspectrum) -> FloatArray:
        """Each component's share of the channels' total variance, shape (n_components,)."""
        return np.asarray((self.patterns**2).sum(axis=0) / spectrum.values.sum())

    def projector(self, components: IntArray | list[int]) -> FloatArray:
        """The matrix, shape (n_channels, n_channels), that keeps these components (from 0) only."""
        chosen = np.asarray(components, dtype=int)
        return self.patterns[:, chosen] @ self.unmixing[chosen]


def fit_ica(
    segments: Segments,
    spectrum: Eigenspectrum,
    n_components: int,
    *,
    method: IcaMethod = "fastica",
    seed: int = 0,
    max_iter: int = 500,
    max_frequency: float | None = None,
    progress: Progress = silent,
) -> Decomposition:
    """Fit `n_components`, at most the rank, to segments whose eigenvalues are `spectrum`.

    Parameters
    ----------
    max_frequency : float or None
        The upper edge in Hz of the band the data were filtered to. It lets long recordings be
        fitted on fewer samples.
    """
    began = time.perf_counter()
    whitened = whiten(segments, spectrum, n_components, max_frequency)
    fit = fit_whitened(whitened, method=method, seed=seed, max_iter=max_iter, progress=progress)
    return replace(fit, seconds=time.perf_counter() - began)


def fit_whitened(
    whitened: Whitened,
    *,
    method: IcaMethod = "fastica",
    seed: int = 0,
    max_iter: int = 500,
    progress: Progress = silent,
) -> Decomposition:
    """`fit_ica` for data that are already whitened."""
    began = time.perf_counter()
    with blas_on_one_thread():
        solution = solve(
            whitened.samples, method, np.random.default_rng(seed), max_iter, _PATIENCE, progress
        )
    if method == "fastica":
        # Uncorrelated on all the samples, not only on those that were kept.
        solution = replace(solution, weights=nearest_rotation(solution.weights))
    return to_channels(whitened, solution, method, time.perf_counter() - began)[0]


def peak_signs(patterns: FloatArray) -> FloatArray:
    """The sign of each column's largest entry; `patterns` has shape (n_channels, n_components)."""
    return np.sign(patterns[np.abs(patterns).argmax(axis=0), np.arange(patterns.shape[1])])


def to_channels(
    whitened: Whitened, solution: Solution, method: IcaMethod, seconds: float
) -> tuple[Decomposition, IntArray]:
    """A solution in sensor space, and the row of its weights behind each component."""
    weights = unit_rows(solution.weights)
    patterns = whitened.dewhitener @ np.linalg.pinv(weights)
    signs = peak_signs(patterns)
    order = np.argsort(-np.linalg.norm(patterns, axis=0), kind="stable")
    unmixing = signs[:, None] * weights @ whitened.whitener
    decomposition = Decomposition(
        patterns=(patterns * signs)[:, order],
        unmixing=unmixing[order],
        mean=whitened.mean,
        method=method,
        n_iter=solution.n_iter,
        seconds=seconds,
        stop=solution.stop,
    )
    return decomposition, order
