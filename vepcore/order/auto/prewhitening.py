"""The data as the recommended count sees them: thinned, with the noise made white in time.

Thinning and filtering act alike on all channels, so neither changes how many sources there are.
Afterwards the samples are nearly independent and their number is known, whatever filter or 1/f
slope the recording has.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vepcore.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from vepcore.prepare import Eigenspectrum, Segments

__all__ = ["FEWEST_SAMPLES", "Sample", "equalised_sample", "thinned"]

# More samples would only resolve departures from any noise model that are too small to matter.
_MOST_SAMPLES = 24_000
_N_BANDS = 8
_N_BLOCKS = 16
FEWEST_SAMPLES = 2 * _N_BLOCKS
# Frequencies with less than this share of the pass band's power count as filtered out.
_STOP_BAND = 0.04
# Each segment is faded in and out over a quarter of its length, or over this many seconds.
_RAMP = 4.0
# The rest shape the estimate of the noise's spectrum, and are no thresholds of the count. They were
# set on simulated noise: white, pink and filtered.
# Equalising is repeated while one frequency's power, times the rank, is over this share of all.
_MOST_ROUNDS, _DOMINANT = 4, 0.2
# A frequency is in the pass band if it has these shares of its neighbours' and the typical power.
_OF_NEIGHBOURS, _OF_TYPICAL = 0.5, 0.2
# The typical power is that above which lie the frequencies that hold this share of the variance.
_MOST_VARIANCE = 0.9
# A group of frequencies holds at least 16 coefficients over all components. It is a quarter of its
# own frequency wide, up to a hundredth of the whole axis or four frequencies.
_FEWEST_IN_GROUP, _GROUPS_PER_OCTAVE, _N_GROUPS, _LEAST_WIDEST = 16, 4, 100, 4


@dataclass(frozen=True, eq=False)
class Sample:
    """Covariances of the principal components, each scaled to about unit variance.

    Attributes
    ----------
    patterns : ndarray, shape (n_channels, rank)
        From those components to the channels.
    covariance : ndarray, shape (rank, rank)
    blocks : ndarray, shape (n_blocks, rank, rank)
        Within consecutive stretches of time.
    cells : ndarray, shape (n_blocks, n_bands, rank, rank)
        Within each block and each equal part of the pass band; short data have no bands.
    n_independent : float
        How many independent samples the data are worth.
    n_per_band : float
    """

    patterns: FloatArray
    covariance: FloatArray
    blocks: FloatArray
    cells: FloatArray
    n_independent: float
    n_per_band: float

    def at_channels(self, covariance: FloatArray) -> FloatArray:
        return self.patterns @ covariance @ self.patterns.T


def equalised_sample(segments: Segments, spectrum: Eigenspectrum) -> Sample:
    """The covariances of `segments` in all, by frequency band and by time; at least 32 samples."""
    scales = np.sqrt(spectrum.values[: spectrum.rank])
    vectors = spectrum.vectors[:, : spectrum.rank]
    data, taper = thinned(segments)
    data -= spectrum.mean[:, None]
    components = (vectors / scales).T @ data * taper
    n = components.shape[1]
    coefficients = fft.rfft(components.astype(np.float32))
    coefficients, weights, passed = _equalise(coefficients)
    stretches = np.array_split(fft.irfft(coefficients, n), _N_BLOCKS, axis=1)
    blocks = np.array([part @ part.T / part.shape[1] for part in stretches], dtype=np.float64)
    cells, n_per_band = _cell_scatters(coefficients[:, passed])
    # Loud stretches outweigh quiet ones, as strong frequencies do weak ones.
    faded = np.array([np.mean(part**2) for part in np.array_split(taper, _N_BLOCKS)])
    loudness = np.median(blocks.diagonal(axis1=1, axis2=2), axis=1)
    steadiness = _evenness(loudness) * _evenness(taper**2) / _evenness(faded)
    return Sample(
        patterns=vectors * scales,
        covariance=blocks.mean(axis=0),
        blocks=blocks,
        cells=cells,
        n_independent=2 * len(weights) * _evenness(weights) * steadiness,
        n_per_band=n_per_band * steadiness,
    )


def _evenness(weights: FloatArray) -> float:
    """The effective share of items in a weighted mean: 1 when all weigh the same."""
    return float(weights.mean() ** 2 / (weights**2).mean())


def thinned(segments: Segments) -> tuple[FloatArray, FloatArray]:
    """Evenly spaced samples from all segments, as many as suit the Fourier transform.

    Returns
    -------
    data : ndarray, shape (n_channels, n_kept)
    taper : ndarray, shape (n_kept,)
        Fades each segment in and out. A jump at a join, or a filter's ringing at an end, lies along
        one direction just as a source does.
    """
    stride = -(-segments.n_samples // _MOST_SAMPLES)
    pieces = [segment[:, ::stride] for segment in segments]
    ends = np.cumsum([piece.shape[1] for piece in pieces])
    n_kept = fft.prev_fast_len(int(ends[-1]), real=True)
    lengths = np.diff(ends.clip(max=n_kept), prepend=0)
    taper = np.concatenate([_taper(n, _RAMP * segments.sfreq / stride) for n in lengths])
    return np.concatenate(pieces, axis=1, dtype=np.float64)[:, :n_kept], taper


def _taper(n: int, ramp: float) -> FloatArray:
    from_end = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
    return np.sin(np.pi / 2 * (from_end / min(ramp, (n + 1) / 4)).clip(max=1)) ** 2


def _equalise(coefficients: ComplexArray) -> tuple[ComplexArray, FloatArray, BoolArray]:
    """Coefficients with a flat noise spectrum, each frequency's power then, and the pass band."""
    edges = _smoothing_edges(*coefficients.shape)
    widths = np.diff(edges)
    gains = np.ones(len(widths))
    components = coefficients
    # A few very strong frequencies can own whole components, which hides how strong they are.
    # Each round uncovers more.
    for _ in range(_MOST_ROUNDS):
        power = np.add.reduceat(np.abs(components) ** 2, edges[:-1], axis=1) / widths
        # The median passes over sources. It would pass over drifts too, which the mean shows as a
        # fall from the lowest frequency on.
        drift = np.minimum.accumulate(power.mean(axis=0) / gains)
        noise = np.maximum(np.median(power, axis=0) / gains, drift) + 1e-30
        # At a filter's edge a group is only partly filled; its neighbour shows the true level.
        level = np.max(sliding_window_view(np.pad(noise, 1, "edge"), 3), axis=1)
        typical = _pass_band_level(noise, widths)
        level = level.clip(min=_STOP_BAND * typical)
        hidden = (noise * gains).max() * len(components) / (noise * gains @ widths) > _DOMINANT
        gains = level.min() / level
        equalised = coefficients * np.r_[0, np.repeat(np.sqrt(gains), widths)].astype(np.float32)
        if not hidden or len(coefficients) > edges[-1] / 2:
            break
        components = _decorrelated(equalised)
    passed = np.repeat((noise > _OF_NEIGHBOURS * level) & (noise > _OF_TYPICAL * typical), widths)
    return equalised, np.r_[0, np.repeat(noise / level, widths)], np.r_[False, passed]


def _smoothing_edges(n_components: int, n_frequencies: int) -> IntArray:
    """Groups of frequencies, from the first above 0 Hz; they are narrow where 1/f is steep."""
    narrowest = -(-_FEWEST_IN_GROUP // n_components)
    widest = max(narrowest, _LEAST_WIDEST, n_frequencies // _N_GROUPS)
    edges = [1]
    while edges[-1] < n_frequencies:
        edges.append(edges[-1] + min(max(edges[-1] // _GROUPS_PER_OCTAVE, narrowest), widest))
    return np.array([*edges[: max(1, len(edges) - 2)], n_frequencies])


def _pass_band_level(power: FloatArray, widths: IntArray) -> float:
    """The power above which lie the frequencies that hold most of the variance."""
    order = np.argsort(-power)
    held = np.cumsum((power * widths)[order])
    return float(power[order][np.searchsorted(held, _MOST_VARIANCE * held[-1])])


def _scatter(coefficients: ComplexArray) -> FloatArray:
    parts = np.ascontiguousarray(coefficients).view(np.float32)
    return np.asarray(parts @ parts.T)


def _decorrelated(coefficients: ComplexArray) -> ComplexArray:
    values, vectors = np.linalg.eigh(_scatter(coefficients).astype(np.float64))
    whitener = vectors / np.sqrt(values.clip(min=1e-6 * values[-1]))
    return np.asarray(whitener.T.astype(np.float32) @ coefficients.view(np.float32)).view(
        np.complex64
    )


def _cell_scatters(coefficients: ComplexArray) -> tuple[FloatArray, float]:
    """XXᵀ in each block of time and band of frequencies, and the samples that a band holds."""
    rank, n_frequencies = coefficients.shape
    n_bands = min(_N_BANDS, n_frequencies // max(rank, _N_BLOCKS))
    if n_bands < 2:
        return np.empty((_N_BLOCKS, 0, rank, rank)), 0.0
    width = fft.prev_fast_len(n_frequencies // n_bands)
    starts = np.linspace(0, n_frequencies - width, n_bands).astype(int)
    # A band's own inverse transform is its course over time.
    courses = [fft.ifft(coefficients[:, start : start + width], norm="ortho") for start in starts]
    cells = [[_scatter(c) for c in np.array_split(band, _N_BLOCKS, axis=1)] for band in courses]
    return np.swapaxes(cells, 0, 1), 2.0 * width
