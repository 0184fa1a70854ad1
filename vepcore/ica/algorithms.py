"""FastICA, Infomax and Picard behind one call, each reporting why it stopped.

References
----------
Ablin et al. (2018). Faster independent component analysis by preconditioning with Hessian
approximations.

Lee et al. (1999). Independent component analysis using an extended infomax algorithm for mixed
subgaussian and supergaussian sources.
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.ica.fastica import fastica, nearest_rotation
from vepcore.ica.libraries import load_picard
from vepcore.ica.solution import Solution
from vepcore.ica.whitening import sphere
from vepcore.io.quiet import quiet
from vepcore.settings.ica import IcaMethod
from vepcore.steps import Progress, silent

__all__ = ["solve"]

_SECONDS_BETWEEN_REPORTS = 1.0


def solve(
    samples: FloatArray,
    method: IcaMethod,
    rng: np.random.Generator,
    max_iter: int,
    patience: int,
    progress: Progress = silent,
    repeats: IntArray | None = None,
) -> Solution:
    """Unmix nearly white `samples`, shape (n_components, n_samples), from a random start.

    `repeats`, shape (n_samples,), says how often each sample counts. Only Infomax is slow enough
    to tell its `progress`.
    """
    if len(samples) == 1:
        return Solution(np.ones((1, 1)), 0, "converged")
    if repeats is not None and method != "fastica":
        samples, repeats = samples.repeat(repeats, axis=1), None
    white, sphering = sphere(samples, repeats)
    start = nearest_rotation(rng.standard_normal((len(samples), len(samples))))
    if method == "fastica":
        solution = fastica(white, start, max_iter, patience, repeats)
    elif method == "infomax":
        solution = _infomax(white, start, max_iter, rng, progress)
    else:
        solution = _picard(white, start, max_iter)
    return replace(solution, weights=solution.weights @ sphering)


class _PassCounter(np.random.Generator):
    """Counts Infomax's passes by its one shuffle per pass, since MNE reports only its limit."""

    def __init__(self, rng: np.random.Generator, max_iter: int, progress: Progress) -> None:
        super().__init__(rng.bit_generator)
        self.n_passes, self._max_iter, self._progress = 0, max_iter, progress
        self._reported = time.monotonic()

    def uniform(self, *arguments: Any, size: Any = None) -> Any:
        if size is None:
            return super().uniform(*arguments)
        self.n_passes += 1
        if time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS:
            text = f"Infomax, pass {self.n_passes} of at most {self._max_iter}"
            self._progress(min(self.n_passes / self._max_iter, 1.0), text)
            self._reported = time.monotonic()
        return super().uniform(size=size)


def _infomax(
    samples: FloatArray,
    start: FloatArray,
    max_iter: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Solution:
    """Extended Infomax, stopped as EEGLAB stops it: when the weights no longer change.

    `samples` are white, shape (n_components, n_samples); `start` is a square unmixing matrix.
    """
    from mne.preprocessing import infomax

    counter = _PassCounter(rng, max_iter, progress)
    weights = infomax(
        samples.T.astype(float, order="C"),
        weights=start.copy(),
        w_change=1e-7,
        n_small_angle=None,
        max_iter=max_iter,
        rng=counter,
        verbose=False,
    )
    return Solution(
        weights, counter.n_passes, "limit" if counter.n_passes >= max_iter else "converged"
    )


def _picard(samples: FloatArray, start: FloatArray, max_iter: int) -> Solution:
    """Picard on extended Infomax's model, which is the one ICLabel was trained on.

    `samples` are white, shape (n_components, n_samples); `start` is a square unmixing matrix.
    """
    picard = load_picard()
    with quiet():
        _, weights, _, last = picard(
            samples.astype(float),
            ortho=False,
            extended=True,
            whiten=False,
            w_init=start,
            max_iter=max_iter,
            tol=1e-5,
            return_n_iter=True,
        )
    return Solution(weights, last + 1, "limit" if last + 1 >= max_iter else "converged")
