"""Mixtures made without the product's simulator, with noise of kinds that it lacks."""

import numpy as np

from vepcore.order import SourceCounts
from vepcore.prepare import Segments, eigenspectrum
from vepcore.settings import CountSettings

SFREQ = 250.0


def coloured(data, gain):
    frequencies = np.fft.rfftfreq(data.shape[1], 1 / SFREQ).clip(min=0.05)
    return np.fft.irfft(np.fft.rfft(data) * gain(frequencies), data.shape[1])


def noise(rng, kinds, n_channels, n_samples):
    data = rng.standard_normal((n_channels, n_samples))
    index = np.arange(n_channels)
    if "chain" in kinds:
        data = np.linalg.cholesky(0.5 ** np.abs(index[:, None] - index)) @ data
    if "grid" in kinds:
        places = np.column_stack(np.divmod(index, 8))
        distances = np.linalg.norm(places[:, None] - places, axis=-1)
        data = np.linalg.cholesky(np.exp(-distances)) @ data
    if "lognormal" in kinds:
        data *= np.exp(0.4 * rng.standard_normal((n_channels, 1)))
    if "pink" in kinds:
        data = coloured(data, lambda f: f**-0.5)
    if "band" in kinds:
        data = coloured(data, lambda f: (f > 1) & (f < 30))
    if "swelling" in kinds:
        data *= np.exp(np.sin(np.linspace(0, 9, n_samples)) / 2)
    return data / data.std()


def mixture(amplitudes, kinds="", n_channels=64, n_samples=4000, seed=0, tones=False):
    rng = np.random.default_rng(seed)
    patterns = rng.standard_normal((n_channels, len(amplitudes)))
    sources = rng.laplace(scale=0.5**0.5, size=(len(amplitudes), n_samples))
    if tones:
        frequencies = 7.3 + 3.1 * np.arange(len(amplitudes))[:, None]
        sources = 2**0.5 * np.sin(2 * np.pi * frequencies * np.arange(n_samples) / SFREQ)
    data = patterns / np.linalg.norm(patterns, axis=0) * amplitudes @ sources
    data += noise(rng, kinds, n_channels, n_samples)
    return data - data.mean(axis=0) if "average" in kinds else data


def counts_of(data, rest=None, **settings):
    segments = Segments.whole(data, SFREQ)
    measured = None if rest is None else Segments.whole(rest, SFREQ)
    return SourceCounts(
        segments, eigenspectrum(segments), CountSettings(**settings), noise=measured
    )
