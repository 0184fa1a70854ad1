"""The papers' mean spectrum: overlapping rows of R flash periods, Hann window, mean modulus."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import ZoomFFT
from scipy.signal.windows import hann

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.prepare import Segments

__all__ = ["MeanSpectrum", "longest_row", "mean_spectrum"]

_VALUES_AT_ONCE = 250_000
_LARGEST_BASIS = 1_000_000


@dataclass(frozen=True, eq=False)
class MeanSpectrum:
    """Bin i lies at i × f/R, so harmonic h of the flicker is bin h × R.

    Attributes
    ----------
    frequencies : ndarray, shape (n_bins,)
        In Hz.
    amplitude : ndarray, shape (n_sources, n_bins)
        Scaled so that a sinusoid shows its amplitude.
    resolution : int
        R.
    n_rows : int
    """

    frequencies: FloatArray
    amplitude: FloatArray
    resolution: int
    n_rows: int


def longest_row(segments: Segments, frequency: float) -> int:
    """The most flash periods that a row can hold."""
    return int((segments.lengths.max() + 1) * frequency / segments.sfreq)


def mean_spectrum(
    sources: Segments, frequency: float, resolution: int, overlap: float, max_frequency: float
) -> MeanSpectrum:
    """The mean over all rows that fit inside a segment; none straddles two.

    A period is rarely a whole number of samples. The transform is therefore taken at exactly the
    multiples of f/R, and each row's start is rounded by itself.

    Parameters
    ----------
    frequency, max_frequency : float
        Of the flicker and of the last bin, in Hz.
    resolution, overlap
        R and L.
    """
    if resolution > longest_row(sources, frequency):
        raise InputError(
            f"No stretch of data holds {resolution} periods of {frequency:g} Hz. Lower the "
            f"resolution R to {longest_row(sources, frequency)} or less."
        )
    exact = resolution * sources.sfreq / frequency
    length = min(round(exact), int(sources.lengths.max()))
    starts = sources.windows(length, max(exact * (1 - overlap), 1.0)).spans[:, 0]
    frequencies = (
        np.arange(int(max_frequency * resolution / frequency) + 1) * frequency / resolution
    )
    moduli = _transform(length, frequencies / sources.sfreq)
    every_row = np.lib.stride_tricks.sliding_window_view(sources.data, length, axis=1)
    total = np.zeros((sources.n_channels, len(frequencies)))
    at_once = max(1, _VALUES_AT_ONCE // (length * sources.n_channels))
    for first in range(0, len(starts), at_once):
        rows = every_row[:, starts[first : first + at_once]]
        rows -= rows.mean(axis=2, keepdims=True)
        total += moduli(rows.reshape(-1, length)).reshape(*rows.shape[:2], -1).sum(axis=1)
    return MeanSpectrum(frequencies, total / len(starts), resolution, len(starts))


def _transform(length: int, cycles: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """From rows to their Hann-windowed amplitudes at evenly spaced `cycles` per sample."""
    window = hann(length, sym=False)
    window *= 2 / window.sum()
    if length * len(cycles) > _LARGEST_BASIS:
        zoom = ZoomFFT(length, [0, cycles[-1]], len(cycles), fs=1, endpoint=True)
        return lambda rows: np.abs(zoom(rows * window))
    # For short rows one matrix product is several times quicker.
    angles = (2 * np.pi * (np.outer(np.arange(length), cycles) % 1)).astype(np.float32)
    basis = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(length, -1)
    basis *= window[:, None]
    return lambda rows: np.abs((rows.astype(np.float32) @ basis).view(np.complex64))
