"""How many sources the stimulus evokes, and the components that carry them.

References
----------
de Cheveigné and Simon (2008). Denoising based on spatial filtering.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.erp.resampling import noise_averages, p_value
from vepcore.transient.response import matched_filter, whitening

__all__ = ["Components", "Evoked", "evoked_directions", "judge_components", "pool_evoked"]

_N_DRAWS = 399
# Directions that are listed beyond the evoked ones, to show what noise looks like beside them.
_SPARE = 3
# A strong response leaks into every independent component. Of those that respond, the largest are
# VEP components until they hold this share of what all of those hold.
_ENOUGH = 0.9


@dataclass(frozen=True, eq=False)
class Evoked:
    """The conditions' smoothed averages end to end, each times the root of its number of sweeps.

    Attributes
    ----------
    plain, average : ndarray, shape (n_channels, n_points)
        Before and after the `matched_filter`.
    noise : ndarray, shape (n_draws, n_channels, n_points)
        What noise alone makes of `average`.
    whitener, dewhitener : ndarray, shape (n_channels, n_channels)
    """

    plain: FloatArray
    average: FloatArray
    noise: FloatArray
    whitener: FloatArray
    dewhitener: FloatArray


@dataclass(frozen=True, eq=False)
class Components:
    """Components in the order of their evidence, each pattern's largest entry positive.

    Attributes
    ----------
    patterns : ndarray, shape (n_channels, n_components)
        In the data's unit.
    unmixing : ndarray, shape (n_components, n_channels)
    p_values : ndarray, shape (n_components,)
        Corrected for the search among components.
    shares : ndarray, shape (n_components,)
        Of the power of the average at the channels.
    is_vep : ndarray of bool, shape (n_components,)
    """

    patterns: FloatArray
    unmixing: FloatArray
    p_values: FloatArray
    shares: FloatArray
    is_vep: BoolArray

    @property
    def projector(self) -> FloatArray:
        """The matrix, shape (n_channels, n_channels), that keeps the VEP components only."""
        return self.patterns[:, self.is_vep] @ self.unmixing[self.is_vep]


def pool_evoked(
    trials: list[FloatArray], blocks: list[IntArray], rng: np.random.Generator
) -> Evoked:
    """From each condition's trials, shape (n_sweeps, n_channels, n_points), and blocks."""
    pooled = matched_filter(np.vstack(trials))
    matched = np.split(pooled, np.cumsum([len(each) for each in trials])[:-1])
    plain, average = (
        np.hstack([np.sqrt(len(each)) * each.mean(axis=0) for each in kind])
        for kind in (trials, matched)
    )
    noise = [
        np.sqrt(len(each)) * noise_averages(each, starts, rng, _N_DRAWS)
        for each, starts in zip(matched, blocks, strict=True)
    ]
    return Evoked(plain, average, np.dstack(noise), *whitening(pooled))


def evoked_directions(evoked: Evoked, responds: bool, significance: float) -> Components:
    """The mixtures of channels that repeat best from sweep to sweep (denoising source separation).

    They are the singular vectors of the whitened average. One is evoked if its power exceeds the
    largest that noise gives in the directions not yet taken. The first is evoked if and only if
    the recording `responds`, so that the two answers agree.
    """
    vectors, sizes, _ = np.linalg.svd(evoked.whitener @ evoked.average, full_matrices=False)
    noise, n_evoked = evoked.whitener @ evoked.noise, int(responds)
    p_values: list[float] = []
    for index, (vector, size) in enumerate(zip(vectors.T, sizes, strict=True)):
        if index >= n_evoked + _SPARE or (index and size < 1e-6 * sizes[0]):
            break
        p_values.append(max([p_value(size**2, _largest_powers(noise)), *p_values[1:]]))
        if responds and index == n_evoked and p_values[-1] <= significance:
            n_evoked += 1
        noise = noise - vector[:, None] * (vector @ noise)[:, None]
    listed = vectors[:, : len(p_values)]
    patterns, unmixing = evoked.dewhitener @ listed, listed.T @ evoked.whitener
    signs = np.sign(patterns[np.abs(patterns).argmax(axis=0), np.arange(len(unmixing))])
    patterns, unmixing = patterns * signs, signs[:, None] * unmixing
    shares = _shares(patterns, unmixing, evoked.plain)
    return Components(
        patterns, unmixing, np.array(p_values), shares, np.arange(len(shares)) < n_evoked
    )


def _largest_powers(noise: FloatArray) -> FloatArray:
    """The largest squared singular value of each of `noise`, shape (n_draws, n_rows, n_points)."""
    wide = noise if noise.shape[1] <= noise.shape[2] else noise.swapaxes(1, 2)
    return np.linalg.eigvalsh(wide @ wide.swapaxes(1, 2))[:, -1]


def _shares(patterns: FloatArray, unmixing: FloatArray, average: FloatArray) -> FloatArray:
    """Each component's part of the average along the average itself; all of them sum to 1."""
    parts = ((patterns.T @ average) * (unmixing @ average)).sum(axis=1)
    return np.asarray(parts / ((average**2).sum() or np.inf))


def judge_components(
    patterns: FloatArray, unmixing: FloatArray, evoked: Evoked, responds: bool, significance: float
) -> Components:
    """Which components of an ICA carry the response, by the power of each one's average.

    Parameters
    ----------
    patterns : ndarray, shape (n_channels, n_components)
    unmixing : ndarray, shape (n_components, n_channels)
    """
    chance = ((unmixing @ evoked.noise) ** 2).sum(axis=2)
    usual = chance.mean(axis=0) + np.finfo(float).tiny
    ratios = ((unmixing @ evoked.average) ** 2).sum(axis=1) / usual
    p_values = np.array([p_value(ratio, (chance / usual).max(axis=1)) for ratio in ratios])
    shares = _shares(patterns, unmixing, evoked.plain)
    carried = np.where(responds & (p_values <= significance), shares.clip(min=0), 0)
    larger = np.array([carried[carried > each].sum() for each in carried])
    is_vep = (carried > 0) & (larger < _ENOUGH * carried.sum())
    return Components(patterns, unmixing, p_values, shares, is_vep)
