"""The Jena mean spectrum: overlapping rows of R flash periods, Hann window, mean modulus."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.prepare import Segments

__all__ = ["MeanSpectrum", "longest_row", "mean_spectrum", "on_period_grid"]

_VALUES_AT_ONCE = 250_000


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


def on_period_grid(sources: Segments, frequency: float) -> Segments:
    """Resample each segment so that a flash period is a whole number of samples.

    Harmonics then fall exactly on bins, and no rounding adds up along a train.
    """
    exact = sources.sfreq / frequency
    if abs(exact - round(exact)) < 1e-9:
        return sources
    per_period = fft.next_fast_len(int(np.ceil(exact)), real=True)
    pieces = [_resample(segment, per_period / exact) for segment in sources]
    ends = np.cumsum([piece.shape[1] for piece in pieces])
    return Segments(
        np.hstack(pieces), np.column_stack([np.r_[0, ends[:-1]], ends]), per_period * frequency
    )


def longest_row(sources: Segments, frequency: float) -> int:
    """The most flash periods that a row can hold, of sources that are `on_period_grid`."""
    return int(sources.lengths.max()) // round(sources.sfreq / frequency)


def mean_spectrum(
    sources: Segments, frequency: float, resolution: int, overlap: float, max_frequency: float
) -> MeanSpectrum:
    """The mean over all rows that fit inside a segment; none straddles two.

    Parameters
    ----------
    frequency, max_frequency : float
        Of the flicker and of the last bin, in Hz.
    resolution, overlap
        R and L.
    """
    sources = on_period_grid(sources, frequency)
    if resolution > (most := longest_row(sources, frequency)):
        raise InputError(
            f"No stretch of data holds {resolution} periods of {frequency:g} Hz. Lower the "
            f"resolution R to {most} or less."
        )
    length = resolution * round(sources.sfreq / frequency)
    starts = sources.windows(length, max(length * (1 - overlap), 1.0)).spans[:, 0]
    n_bins = min(int(max_frequency * resolution / frequency), length // 2) + 1
    window = np.hanning(length + 1)[:-1].astype(np.float32)
    total = np.zeros((sources.n_channels, n_bins))
    for course, sums in zip(sources.data.astype(np.float32), total, strict=True):
        every_row = np.lib.stride_tricks.sliding_window_view(course, length)
        for some in np.array_split(starts, 1 + len(starts) * length // _VALUES_AT_ONCE):
            rows = every_row[some]
            rows -= rows.mean(axis=1, keepdims=True)
            rows *= window
            sums += np.abs(fft.rfft(rows)[:, :n_bins]).sum(axis=0)
    amplitude = 2 * total / (len(starts) * window.sum())
    return MeanSpectrum(
        np.arange(n_bins) * frequency / resolution, amplitude, resolution, len(starts)
    )


def _resample(segment: FloatArray, ratio: float) -> FloatArray:
    """Band-limited, by the Fourier transform, to `ratio` (1 or more) times as many samples.

    `segment` has shape (n_sources, n_samples).
    """
    length = segment.shape[1]
    # Among these padded lengths is one that the ratio takes very nearly to a whole number.
    options = length + np.arange(32, 32 + 512)
    n = int(options[np.abs(options * ratio - np.round(options * ratio)).argmin()])
    padded = np.pad(segment, [(0, 0), (0, n - length)], mode="reflect")
    fade = np.linspace(0, 1, n - length)
    # The padding glides from the mirrored end to the mirrored start, so the loop has no step.
    lead_in = np.pad(segment, [(0, 0), (n - length, 0)], mode="reflect")[:, : n - length]
    padded[:, length:] += fade * (lead_in - padded[:, length:])
    resampled = ratio * fft.irfft(fft.rfft(padded), round(n * ratio))
    return np.asarray(resampled[:, : int((length + 1) * ratio)], dtype=np.float32)
