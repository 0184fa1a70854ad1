"""Windows that hold a whole number of cycles, and their Fourier coefficients."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from vepcore.arrays import ComplexArray, FloatArray, IntArray
from vepcore.prepare import Segments
from vepcore.threads import on_cores

__all__ = ["common_length", "fourier_coefficients", "whole_cycles"]

# Where trials differ in length, resolution is traded for data until this share of them is used.
_USED = 2 / 3
# Trials with this share of the chosen length shorten the window, and are not left out.
_NEARLY = 0.9
# In cycles. A line this far off its bin leaks 2.5 % of its amplitude into the second bin from it.
_WHOLE = 0.05
# A longer window, in samples, is cut to as little as this share, to get a length that is fast to
# transform.
_ANY_LENGTH, _NEARLY_ALL = 2**17, 0.98
# As many as the FFT takes side by side. All at once would copy a long recording several times.
_CHANNELS_AT_ONCE = 4


def common_length(lengths: IntArray) -> int:
    """The longest window that uses most samples of trials of `lengths`, shape (n_trials,)."""
    options = np.unique(lengths)[::-1]
    used = (lengths // options[:, None]).sum(axis=1) * options
    longest = options[np.argmax(used >= min(_USED * lengths.sum(), used.max()))]
    return int(lengths[lengths >= _NEARLY * longest].min())


def whole_cycles(most: int, tags: Sequence[float], sfreq: float) -> int:
    """The longest window of at `most` samples with whole cycles of all `tags`, in Hz.

    If none of at least half that length has them, the one that comes nearest. 0 if not even one
    cycle fits.
    """
    period = sfreq / min(tags)
    cycles = int((most + 0.499) / period + _WHOLE)
    lengths = np.round(period * np.arange(cycles, cycles // 2, -1)).clip(max=most)
    if not len(lengths):
        return 0
    turns = np.outer(lengths, tags) / sfreq
    errors = np.abs(turns - turns.round()).max(axis=1)
    whole = lengths[errors <= max(_WHOLE, errors.min())].astype(int)
    if whole[0] <= _ANY_LENGTH:
        return int(whole[0])
    return int(min(whole[whole >= _NEARLY_ALL * whole[0]].tolist(), key=_largest_prime_factor))


def _largest_prime_factor(number: int) -> int:
    factor = 2
    while factor**2 <= number:
        if number % factor:
            factor += 1
        else:
            number //= factor
    return number


def fourier_coefficients(
    windows: Segments, delays: FloatArray, top: float, lines: FloatArray, scale: float = 1.0
) -> tuple[FloatArray, ComplexArray]:
    """Of untapered `windows` of one length, such that A·cos(2πft + φ) gives A·exp(iφ).

    Parameters
    ----------
    delays : ndarray, shape (n_windows,)
        Seconds from t = 0 to each window's start.
    top : float
        The highest frequency, in Hz.
    lines : ndarray, shape (n_lines,)
        In Hz. The bin nearest to each is taken at exactly that frequency.
    scale : float
        From the data's unit to that of the result.

    Returns
    -------
    frequencies : ndarray, shape (n_bins,)
    coefficients : ndarray, shape (n_windows, n_channels, n_bins)
    """
    length = int(windows.lengths[0])
    frequencies = fft.rfftfreq(length, 1 / windows.sfreq)
    bins = np.round(lines * length / windows.sfreq).astype(int)
    frequencies = frequencies[: max(np.searchsorted(frequencies, top, "right"), *bins + 1, 1)]
    frequencies[bins] = lines
    cosines, sines = np.empty((2, len(lines), length), dtype=np.float32)
    for index, hertz in enumerate(lines):
        angles = 2 * np.pi * hertz / windows.sfreq * np.arange(length)
        cosines[index], sines[index] = np.cos(angles), np.sin(angles)
    found = np.empty((len(windows), windows.n_channels, len(frequencies)), dtype=np.complex64)

    def transform(first: int) -> None:
        channels = slice(first, first + _CHANNELS_AT_ONCE)
        for row, window in zip(found[:, channels], windows, strict=True):
            centred = np.empty(window[channels].shape, dtype=np.float32)
            np.subtract(window[channels], window[channels].mean(axis=1, keepdims=True), out=centred)
            centred *= scale
            row[:] = fft.rfft(centred)[:, : len(frequencies)]
            row[:, bins] = centred @ cosines.T - 1j * (centred @ sines.T)

    list(on_cores(transform, range(0, windows.n_channels, _CHANNELS_AT_ONCE)))
    for row, delay in zip(found, delays, strict=True):
        row *= 2 / length * np.exp(-2j * np.pi * frequencies * delay)
    return frequencies, found
