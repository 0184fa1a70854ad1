"""The individual alpha frequency, from rest."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.prepare import Segments

__all__ = ["Alpha", "find_alpha", "mean_power"]

_ALPHA_BAND = (7.0, 13.5)
_FLANKS = ((3.0, 6.0), (15.0, 30.0))
# A peak has at least this many times the power of the 1/f line under it.
_PROMINENCE = 2.0
_MAX_WINDOWS = 300


@dataclass(frozen=True, eq=False)
class Alpha:
    """The alpha peak in Hz, if there is one, and the resting power per Hz at `frequencies`."""

    frequency: float | None
    frequencies: FloatArray
    power: FloatArray


def mean_power(
    segments: Segments, channels: BoolArray, length: int, frequencies: FloatArray
) -> FloatArray:
    """Welch's power per Hz at `frequencies`, averaged over `channels`, in windows of `length`.

    `channels` is a mask, shape (n_channels,). `frequencies`, in Hz, and the result have shape
    (n_frequencies,). `length` is in samples.
    """
    spans = segments.windows(length, length / 2).spans
    spans = spans[:: -(-len(spans) // _MAX_WINDOWS)]
    taper = np.hanning(length)
    n_fft = 4 * length
    total = np.zeros(n_fft // 2 + 1)
    for start, stop in spans:
        rows = segments.data[channels, start:stop]
        rows = (rows - rows.mean(axis=1, keepdims=True)) * taper
        total += (np.abs(np.fft.rfft(rows, n_fft)) ** 2).mean(axis=0)
    density = 2 * total / (len(spans) * segments.sfreq * (taper**2).sum())
    return np.interp(frequencies, np.fft.rfftfreq(n_fft, 1 / segments.sfreq), density)


def find_alpha(rest: Segments, channels: BoolArray, band: tuple[float, float]) -> Alpha:
    """The centre of the crest of the highest peak above the 1/f line between 7 and 13.5 Hz.

    `channels` is a mask, shape (n_channels,); `band` is the filter's, in Hz.
    """
    frequencies = np.arange(max(band[0], 1.0), min(band[1], 45.0), 0.05)
    power = mean_power(rest, channels, int(min(2 * rest.sfreq, rest.lengths.max())), frequencies)
    flanks = np.any([(frequencies >= low) & (frequencies <= high) for low, high in _FLANKS], axis=0)
    inside = np.flatnonzero((frequencies >= _ALPHA_BAND[0]) & (frequencies <= _ALPHA_BAND[1]))
    if flanks.sum() < 10 or len(inside) < 3:
        return Alpha(None, frequencies, power)
    line = np.polyfit(np.log(frequencies[flanks]), np.log(power[flanks]), 1)
    floor = np.exp(np.polyval(line, np.log(frequencies)))
    top = inside[(power / floor)[inside].argmax()]
    if top in inside[[0, -1]] or power[top] < _PROMINENCE * floor[top]:
        return Alpha(None, frequencies, power)
    excess = power - floor
    crest = (np.abs(frequencies - frequencies[top]) <= 1.5) & (excess >= 0.8 * excess[top])
    return Alpha(float(np.average(frequencies[crest], weights=excess[crest])), frequencies, power)
