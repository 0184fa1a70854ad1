"""Each channel's spectrum, for judging the channels by eye."""

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.prepare.segments import Segments

__all__ = ["channel_spectra"]

_SECONDS = 2.0
_MOST_WINDOWS = 100


def channel_spectra(segments: Segments) -> tuple[FloatArray, FloatArray]:
    """Welch's estimate from up to 100 evenly spread Hann windows of 2 s.

    Returns
    -------
    frequencies : ndarray, shape (n_frequencies,)
        In Hz, from the first above 0.
    density : ndarray, shape (n_channels, n_frequencies)
        In the data's unit squared per Hz.
    """
    length = max(min(round(_SECONDS * segments.sfreq), int(segments.lengths.max())), 2)
    windows = segments.windows(length)
    windows = windows.at(windows.spans[:: -(-len(windows) // _MOST_WINDOWS)])
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    power = np.zeros((segments.n_channels, length // 2 + 1))
    for window in windows:
        power += np.abs(fft.rfft((window - window.mean(axis=1, keepdims=True)) * taper)) ** 2
    density = 2 * power / (len(windows) * segments.sfreq * (taper @ taper))
    return fft.rfftfreq(length, 1 / segments.sfreq)[1:], density[:, 1:]
