"""Whether there is a target effect: its peak against those that noise gives in the same search."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import erp_of
from vepcore.erp.epochs import Epochs
from vepcore.erp.peaks import Site
from vepcore.erp.resampling import block_starts, block_sums, p_value, random_signs
from vepcore.p300.sites import Search
from vepcore.settings.p300 import Waveform

__all__ = ["LEVEL", "N_DRAWS", "Significance", "effect_significance"]

LEVEL, N_DRAWS = 0.05, 999
# Draws are made in batches, as all of them on a whole cap would fill the memory.
_N_BATCHES = 27


@dataclass(frozen=True)
class Significance:
    """The test of target minus non-target, or of the target average if there are only targets.

    Attributes
    ----------
    p_value : float
    search_gains : dict
        For each waveform, by what factor choosing channels and sign enlarges the peaks of noise.
    """

    p_value: float
    search_gains: dict[Waveform, float]


def effect_significance(
    data: FloatArray, epochs: Epochs, search: Search, site: Site, baseline: bool, seed: int
) -> Significance:
    """By a wild bootstrap of blocks of epochs, in which `search` is repeated on each draw.

    Parameters
    ----------
    data : ndarray, shape (n_channels, n_samples)
    site : Site
        What `search` found in the data.
    """
    parts = [_block_errors(data[row], epochs, site.window, baseline) for row in search.rows]
    effect, errors = np.array([p[0] for p in parts]), np.stack([p[1] for p in parts], axis=2)
    own = [search.rows.index(row) for row in site.rows]
    signs = random_signs(np.random.default_rng(seed), N_DRAWS, len(errors))
    fixed, searched = [], []
    for batch in np.array_split(signs, _N_BATCHES):
        for noise in np.tensordot(batch, errors, axes=1):
            taken, sign = search.pick(noise[1])
            searched.append(_height(noise, taken, sign))
            fixed.append(_height(noise, own, site.sign))
    with_search, without = (np.quantile(each, 1 - LEVEL, axis=0) for each in (searched, fixed))
    gains = np.divide(with_search, without, out=np.ones(2), where=without > 0).clip(min=1)
    p = p_value(float(_height(effect, own, site.sign)), np.array(searched)[:, 1])
    return Significance(p, {"target": float(gains[0]), "difference": float(gains[1])})


def _height(waves: FloatArray, rows: list[int], sign: int) -> FloatArray:
    """The peak of the mean of some rows, from shape (..., n_rows, n_times) to shape (...)."""
    return np.asarray((sign * waves[..., rows, :].mean(axis=-2)).max(axis=-1))


def _block_errors(
    signal: FloatArray, epochs: Epochs, window: tuple[float, float], baseline: bool
) -> tuple[FloatArray, FloatArray]:
    """One channel's effect in the window, and what each block adds to two averages' errors.

    Those are the target average and the effect. The shapes are (n_times,) and
    (n_blocks, 2, n_times), from `signal` of shape (n_samples,).
    """
    trials = epochs.take(signal[None], baseline)[:, 0, epochs.inside(window)]
    errors = np.zeros((len(trials), 2, trials.shape[1]))
    for members, weights in ((epochs.is_target, [[1], [1]]), (~epochs.is_target, [[0], [-1]])):
        if n := members.sum():
            residuals = trials[members] - trials[members].mean(axis=0)
            errors[members] = residuals[:, None] * weights / n
    blocks = block_starts(epochs.starts * (epochs.times[1] - epochs.times[0]))
    # Residuals from their own mean are too small by this factor, at most.
    fewest = min(len(blocks), epochs.n_targets, epochs.n_nontargets or len(epochs))
    scale = np.sqrt(fewest / (fewest - 1))
    return erp_of(trials, epochs.is_target).effect.mean, scale * block_sums(errors, blocks)
