"""Time courses of ongoing activity, each of shape (n,) with zero mean and unit variance."""

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray

__all__ = ["bursts", "pink_noise", "pulses", "rhythm", "slow_noise", "standardize"]


def standardize(signals: FloatArray) -> FloatArray:
    """`signals`, shape (..., n_samples), at zero mean and unit variance."""
    centred = signals - signals.mean(axis=-1, keepdims=True)
    return np.asarray(centred / centred.std(axis=-1, keepdims=True).clip(min=1e-30))


def _shaped_noise(rng: np.random.Generator, n: int, gains: FloatArray) -> FloatArray:
    """Gaussian noise with amplitudes `gains`, shape (n_bins,), at `_frequencies(n, sfreq)`."""
    spectrum = rng.standard_normal(2 * len(gains)).view(complex) * gains
    return standardize(fft.irfft(spectrum, fft.next_fast_len(n, real=True))[:n])


def _frequencies(n: int, sfreq: float) -> FloatArray:
    return np.asarray(fft.rfftfreq(fft.next_fast_len(n, real=True), 1 / sfreq))


def pink_noise(rng: np.random.Generator, n: int, sfreq: float, exponent: float = 1.0) -> FloatArray:
    """Power falling as 1/f**exponent above 1 Hz."""
    return _shaped_noise(rng, n, _frequencies(n, sfreq).clip(min=1.0) ** (-exponent / 2))


def slow_noise(rng: np.random.Generator, n: int, sfreq: float, seconds: float) -> FloatArray:
    """A smooth drift that forgets its value in about `seconds`."""
    return _shaped_noise(rng, n, np.exp(-((np.pi * seconds * _frequencies(n, sfreq)) ** 2) / 2))


def rhythm(
    rng: np.random.Generator, n: int, sfreq: float, frequency: float, width: float = 0.5
) -> FloatArray:
    """An oscillation that waxes and wanes; its spectral peak has an SD of `width` Hz."""
    gains = np.exp(-(((_frequencies(n, sfreq) - frequency) / width) ** 2) / 4)
    return standardize(_shaped_noise(rng, n, gains) * np.exp(0.4 * slow_noise(rng, n, sfreq, 1.5)))


def bursts(rng: np.random.Generator, n: int, sfreq: float, exponent: float = 1.0) -> FloatArray:
    """Broadband activity that comes and goes, which gives it heavy tails."""
    envelope = np.exp(0.6 * slow_noise(rng, n, sfreq, 0.3))
    return standardize(pink_noise(rng, n, sfreq, exponent) * envelope)


def pulses(
    rng: np.random.Generator, n: int, sfreq: float, interval: float, jitter: float, width: float
) -> FloatArray:
    """Bumps such as blinks or heartbeats.

    `interval` and `width` (an SD) are in seconds; `jitter` is the SD of the log interval.
    """
    gaps = interval * np.exp(jitter * rng.standard_normal(int(3 * n / sfreq / interval) + 3))
    onsets = ((np.cumsum(gaps) - gaps[0] / 2) * sfreq).astype(int)
    onsets = onsets[onsets < n]
    heights = np.zeros(n)
    heights[onsets] = rng.uniform(0.7, 1.3, len(onsets))
    bump = np.exp(-(np.arange(-4, 4, 1 / (width * sfreq)) ** 2) / 2)
    return standardize(np.convolve(heights, bump)[len(bump) // 2 :][:n])
