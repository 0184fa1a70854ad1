"""What noise alone makes of an average, from flipping the signs of runs of epochs.

Neighbouring epochs are not independent: they overlap, and under periodic triggers an alpha rhythm
or the heartbeat keeps its phase from one to the next. So consecutive epochs form blocks, and a
block is flipped as a whole.
"""

import numpy as np

from vepcore.arrays import FloatArray, IntArray

__all__ = ["block_starts", "block_sums", "noise_averages", "p_in_words", "p_value", "random_signs"]

# Resting alpha, with a line width of 0.5 Hz or more, forgets its phase well within this time.
_BLOCK_SECONDS = 3.0
# With fewer blocks a test loses power; more cost time and add nothing.
_FEWEST_BLOCKS, _MOST_BLOCKS = 20, 64


def block_starts(onsets: FloatArray) -> IntArray:
    """Index of each block's first epoch, for ascending `onsets` in seconds, shape (n_epochs,)."""
    n = len(onsets)
    seconds = n * float(np.median(np.diff(onsets))) if n > 1 else 0.0
    n_blocks = min(n, int(np.clip(seconds / _BLOCK_SECONDS, _FEWEST_BLOCKS, _MOST_BLOCKS)))
    return np.arange(n_blocks) * n // n_blocks


def block_sums(trials: FloatArray, blocks: IntArray) -> FloatArray:
    """From shape (n_epochs, ...) to shape (n_blocks, ...)."""
    return np.add.reduceat(trials, blocks, axis=0)


def random_signs(rng: np.random.Generator, n_draws: int, n_blocks: int) -> FloatArray:
    """±1, shape (n_draws, n_blocks)."""
    return rng.choice([-1.0, 1.0], (n_draws, n_blocks))


def noise_averages(
    trials: FloatArray, blocks: IntArray, rng: np.random.Generator, n_draws: int
) -> FloatArray:
    """Draws of the error in the mean of `trials`: a wild bootstrap of blocks of residuals.

    From shape (n_epochs, ...) to shape (n_draws, ...), in the same unit.
    """
    n_blocks = len(blocks)
    # Residuals from their own mean are too small by this factor.
    scale = np.sqrt(n_blocks / max(n_blocks - 1, 1)) / len(trials)
    sums = scale * block_sums(trials - trials.mean(axis=0), blocks)
    return np.tensordot(random_signs(rng, n_draws, n_blocks), sums, axes=1)


def p_value(observed: float, draws: FloatArray) -> float:
    """The share of `draws`, shape (n_draws,), that reach `observed`, itself counted as one."""
    # A draw that flips all blocks or none ties with the observed value but for rounding.
    return float((1 + np.sum(draws >= observed * (1 - 1e-9))) / (1 + len(draws)))


def p_in_words(p: float) -> str:
    """A permutation p-value is an upper bound when no draw has reached the observed value."""
    return f"p ≤ {p:.1g}" if p <= 0.002 else f"p = {p:.2g}"
