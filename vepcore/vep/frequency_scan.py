"""Propose flicker frequencies from a quick scan, and pin one down. The test comes afterwards."""

import numpy as np
from scipy import fft

from vepcore.arrays import ComplexArray, FloatArray, IntArray
from vepcore.cached import cached_property
from vepcore.vep.fourier import Trials, neighbours
from vepcore.vep.harmonics import Harmonics
from vepcore.vep.spatial_filters import best_filter, line_snr

__all__ = ["Scan", "sharpen"]

_OVERSAMPLING = 2
_MOST_SIGNALS = 24
_SCANNED_HARMONICS = 3
# A block of frequencies is whitened as one: at least this many Hz, and bins for each signal.
_BLOCK_WIDTH, _BINS_PER_SIGNAL = 1.2, 4
_FINE_STEPS = 13


class Scan:
    """How far each frequency stands above its neighbours, over the first principal components."""

    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self._scores: dict[int, FloatArray] = {}

    def peaks(self, low: float, high: float, harmonics: Harmonics, n: int) -> list[float]:
        """The `n` best flicker frequencies from `low` to `high` Hz, by their first harmonics."""
        grid = np.arange(low, high, self._step / _SCANNED_HARMONICS)
        total = np.zeros(len(grid))
        for harmonic in range(1, min(harmonics.count or 99, _SCANNED_HARMONICS) + 1):
            lines = harmonic * grid
            usable = harmonics.usable(lines)
            for tag in harmonics.other_tags:
                usable &= np.abs(grid - tag) > 1 / self.trials.seconds
            # The fundamental breaks the tie with its own fractions.
            total[usable] += self._score(lines[usable]) / harmonic**0.25
        found: list[float] = []
        while len(found) < n and total.any():
            found.append(float(grid[total.argmax()]))
            total[np.abs(grid - found[-1]) < max(2 / self.trials.seconds, 0.1)] = 0
        return found

    @cached_property
    def _spectra(self) -> ComplexArray:
        """Of each trial on its own clock, shape (n_bins, n_trials, n_signals)."""
        trials, signals = self.trials, self.trials.data[:_MOST_SIGNALS]
        rows = np.zeros((self._n_fft, len(trials), len(signals)), dtype=np.float32)
        for index, (start, stop) in enumerate(trials.spans):
            samples = np.round(trials.times[start:stop] * trials.sfreq).astype(int)
            # The rare trial that is longer than the transform loses its end.
            fits = samples - samples[0] < self._n_fft
            rows[samples[fits] % self._n_fft, index] = signals[:, start:stop].T[fits]
        return np.asarray(fft.rfft(rows, axis=0))

    @cached_property
    def _n_fft(self) -> int:
        return int(
            fft.next_fast_len(round(_OVERSAMPLING * self.trials.seconds * self.trials.sfreq))
        )

    @property
    def _step(self) -> float:
        return self.trials.sfreq / self._n_fft

    def _score(self, lines: FloatArray) -> FloatArray:
        """About −ln p at each of `lines` Hz."""
        n_bins, n_trials, n_signals = self._spectra.shape
        enough = _OVERSAMPLING * max(_BINS_PER_SIGNAL * n_signals / n_trials, 5)
        size = min(round(max(_BLOCK_WIDTH / self._step, enough)), n_bins)
        bins = np.round(lines / self._step).astype(int).clip(max=n_bins - 1)
        # Blocks overlap by half, and each scores its middle.
        hop = max(size // 2, 1)
        scores = np.zeros(n_bins + size)
        for block in np.unique(bins // hop).tolist():
            first = int(np.clip(block * hop - hop // 2, 0, n_bins - size))
            if block not in self._scores:
                self._scores[block] = self._block_scores(self._spectra[first : first + size])
            middle = self._scores[block][block * hop - first :][:hop]
            scores[block * hop : block * hop + len(middle)] = middle
        return scores[bins]

    def _block_scores(self, spectra: ComplexArray) -> FloatArray:
        rows = spectra.reshape(-1, spectra.shape[2]).astype(np.complex128)
        values, vectors = np.linalg.eigh(rows.conj().T @ rows / len(rows))
        kept = values > 1e-10 * values[-1]
        white = (rows @ (vectors[:, kept] / np.sqrt(values[kept]))).reshape(*spectra.shape[:2], -1)
        if self.trials.locked:
            white = white.sum(axis=1, keepdims=True) / np.sqrt(white.shape[1])
        n = max(white[0].size, 1)
        ratio = ((np.abs(white) ** 2).sum(axis=(1, 2)) / n).clip(min=1)
        # Chernoff's bound on the tail of a gamma distribution.
        return np.asarray(n * (ratio - 1 - np.log(ratio)))


def sharpen(trials: Trials, guess: float, numbers: IntArray, reach: float) -> float:
    """The frequency within `reach` Hz of `guess` at which these harmonics are strongest."""
    courses = []
    for number in numbers[:_SCANNED_HARMONICS].tolist():
        line = trials.coefficients(number * guess, neighbours(trials, number * guess, guess))
        filters = best_filter([line])
        passed = line @ filters.T
        snr, level = line_snr(passed)[0], np.sqrt((np.abs(passed[:, 0]) ** 2).mean())
        weight = np.sqrt(max(snr - 1, 1e-3)) / level if level else 0.0
        courses.append((number, trials.through(filters * weight).data[0]))
    edges = trials.transforms.ravel()
    best = 0.0
    for width in (reach, 2 * reach / (_FINE_STEPS - 1)):
        offsets, step = np.linspace(best - width, best + width, _FINE_STEPS, retstep=True)
        power = np.zeros(_FINE_STEPS)
        for number, course in courses:
            # The sample at the end lets the last edge be an index.
            shifted = np.append(
                course * trials.carrier(number * (guess + offsets[0])), np.complex64(0)
            )
            onwards = trials.carrier(number * step)
            for index in range(_FINE_STEPS):
                power[index] += (np.abs(np.add.reduceat(shifted, edges)[::2]) ** 2).sum()
                shifted[:-1] *= onwards
        power[np.abs(offsets) > reach + step / 2] = -1
        best = float(offsets[power.argmax()])
    return guess + best
