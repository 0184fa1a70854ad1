"""A minute of EEG-like noise, with and without faults."""

import numpy as np

SFREQ, N = 128.0, 60 * 128


def background(n_channels=16, seed=0):
    """Pink, shared between neighbours, and with an SD of 1."""
    rng = np.random.default_rng(seed)
    gains = np.fft.rfftfreq(N, 1 / SFREQ).clip(min=1) ** -0.5
    data = np.fft.irfft(np.fft.rfft(rng.standard_normal((n_channels, N))) * gains)
    index = np.arange(n_channels)
    data = 0.7 ** np.abs(index[:, None] - index) @ data
    return data / data.std()


def faulty(n_channels=16, size=30):
    """The third channel is noisy, and there is a jolt from 20 to 21 s."""
    data, rng = background(n_channels), np.random.default_rng(1)
    data[2] += size * rng.standard_normal(N)
    data[:, 2560:2688] += 3 * size * rng.standard_normal((n_channels, 1))
    return data
