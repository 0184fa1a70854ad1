"""How many sources a flicker evokes, with their patterns and the filters that isolate them."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import ComplexArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.vep.detection import Detection
from vepcore.vep.fourier import neighbours
from vepcore.vep.line_tests import Finding
from vepcore.vep.spatial_filters import real_rows, whitener

__all__ = ["EvokedSources", "count_evoked", "evoked_filters", "fit_evoked_sources"]

# Filters need more of the noise than the test does: this many bins, from up to this many Hz.
_NOISE_BINS, _NOISE_WIDTH = 240, 2.5
# The null is drawn this often from this many of the nearest bins, which are most like the line's.
_DRAWS, _DRAWN_BINS = 100, 64


@dataclass(frozen=True, eq=False)
class EvokedSources:
    """The spatial directions of a response, strongest first.

    Attributes
    ----------
    patterns : ndarray, shape (n_channels, n_evoked)
    filters : ndarray, shape (n_evoked, n_channels)
        Each passes its own pattern and none of the others, with the least noise at the harmonics.
    lines : list of ndarray, shape (n_transforms, n_bins, n_components)
        What they were fitted to: the responding harmonics, in ICA's components.
    """

    patterns: FloatArray
    filters: FloatArray
    lines: list[ComplexArray]

    def __len__(self) -> int:
        return len(self.filters)


def count_evoked(detection: Detection, min_share: float) -> int:
    """The rank of the response against the noise; 0 if the recording does not respond.

    Sources with the same waveform in every trial count as one.
    """
    if not detection.responds:
        return 0
    return _count(_wide_coefficients(detection.finding), detection.finding.test.level, min_share)


def fit_evoked_sources(detection: Detection, fit: Decomposition, n: int) -> EvokedSources:
    """The `n` strongest directions of the response, within the space of ICA's components."""
    signals = detection.finding.test.signals
    to_components = signals.scale * signals.basis @ fit.unmixing.T
    lines = [line @ to_components for line in _wide_coefficients(detection.finding)]
    filters, rows = evoked_filters(lines, n), _equalised_rows(lines)[0]
    # The outputs are orthonormal, so this is a regression, with the residual's variance as error.
    outputs = rows @ filters.T
    patterns = rows.T @ outputs
    variance = ((rows - outputs @ patterns.T) ** 2).mean(axis=0)[:, None]
    # A weak source's map would be mostly noise from large components: keep what exceeds its error.
    patterns *= (1 - variance / (patterns**2 + 1e-300)).clip(min=0)
    patterns = patterns @ np.linalg.pinv(filters @ patterns)
    return EvokedSources(fit.patterns @ patterns, filters @ fit.unmixing, lines)


def _wide_coefficients(finding: Finding) -> list[ComplexArray]:
    """For each responding harmonic, shape (n_transforms, n_bins, n_signals), the line first."""
    trials, frequency = finding.test.trials, finding.frequency
    lines = []
    for hertz in (frequency * finding.responding).tolist():
        avoided = finding.test.harmonics.avoided_near(hertz)
        offsets = neighbours(trials, hertz, frequency, avoided, _NOISE_BINS, _NOISE_WIDTH)
        lines.append(trials.coefficients(hertz, offsets))
    return lines


def evoked_filters(lines: list[ComplexArray], n: int) -> FloatArray:
    """The `n` filters, shape (n, n_signals), with the most power at the lines over the noise."""
    rows, scaled = _equalised_rows(lines)
    white = whitener(rows, least=n)
    peaks = np.vstack([real_rows(line[:, 0]) for line in scaled]) @ white
    return np.asarray((white @ np.linalg.eigh(peaks.T @ peaks)[1][:, ::-1][:, :n]).T)


def _equalised_rows(lines: list[ComplexArray]) -> tuple[FloatArray, list[ComplexArray]]:
    """All bins as real observations, and `lines`, with the same noise level at each harmonic."""
    scaled = [line / np.median(np.abs(line[:, 1:])).clip(min=1e-300) for line in lines]
    return np.vstack([real_rows(line) for line in scaled]), scaled


def _count(lines: list[ComplexArray], level: float, min_share: float) -> int:
    """Add directions while each is larger than neighbouring bins in the line's place give."""
    rows, scaled = _equalised_rows(lines)
    white, rng = whitener(rows), np.random.default_rng(0)
    peaks, draws = [], []
    n_drawn = min(max(4, _DRAWN_BINS // len(lines[0])), *(line.shape[1] - 1 for line in lines))
    for line in scaled:
        line = line @ white
        bins = rng.integers(1, n_drawn + 1, (_DRAWS, len(line)))
        drawn = line[np.arange(len(line)), bins]
        peaks.append(real_rows(line[:, 0]))
        draws += [drawn.real, drawn.imag]
    left, sizes, right = np.linalg.svd(np.vstack(peaks), full_matrices=False)
    noise = np.concatenate(draws, axis=1)
    # In whitened units a root is line ÷ (line + noise); this is line ÷ noise.
    power = sizes**2 / (1 - sizes**2).clip(min=1e-12)
    for n in range(1, len(sizes)):
        noise -= (noise @ right[n - 1])[:, :, None] * right[n - 1]
        noise -= left[:, n - 1, None] * (left[:, n - 1] @ noise)[:, None]
        gram = noise.mT @ noise if noise.shape[1] > noise.shape[2] else noise @ noise.mT
        largest = np.linalg.eigvalsh(gram)[:, -1]
        # Draws from few bins spread less than a new bin would about their mean.
        spread = largest.std() * np.sqrt((n_drawn + 1) / max(n_drawn - 1, 1))
        # The upper quantile of the Gumbel distribution with this mean and spread.
        limit = largest.mean() - spread * np.sqrt(6) / np.pi * (np.log(level) + np.euler_gamma)
        floor = largest.mean() / max(1 - largest.mean(), 1e-12)
        if sizes[n] ** 2 <= limit or power[n] - floor < min_share * (power[: n + 1] - floor).sum():
            return n
    return len(sizes)
