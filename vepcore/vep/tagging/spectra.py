"""The amplitude spectra of one condition, and the measures at its lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vepcore.arrays import ComplexArray, FloatArray, IntArray
from vepcore.cached import cached_property
from vepcore.vep.tagging.lines import TagLine
from vepcore.vep.tagging.scores import scores

__all__ = ["MEASURES", "Bins", "Measured", "Spectra"]

MEASURES = ("amplitude", "baseline_subtracted", "snr", "z", "phase_deg", "coherence")
# Rayleigh's statistic n·R² at p = 0.01.
_RAYLEIGH = 4.6


@dataclass(frozen=True, eq=False)
class Bins:
    """The frequency axis.

    Attributes
    ----------
    frequencies : ndarray, shape (n_bins,)
        In Hz, from 0.
    neighbours : ndarray, shape (n_bins, n_neighbours)
        The bins that serve as each one's noise.
    lines : tuple of TagLine
    band : (float, float)
        In Hz, what the filter has left.
    """

    frequencies: FloatArray
    neighbours: IntArray
    lines: tuple[TagLine, ...]
    band: tuple[float, float]

    @cached_property
    def of_lines(self) -> IntArray:
        """Each line's bin, shape (n_lines,)."""
        nearest = [np.abs(self.frequencies - line.frequency).argmin() for line in self.lines]
        return np.array(nearest, dtype=np.int64)

    @property
    def shown(self) -> IntArray:
        """The bins from the start of the band, or from a line just below it."""
        first = max(int(np.searchsorted(self.frequencies, self.band[0])), 1)
        return np.arange(self.of_lines.min(initial=first), len(self.frequencies))


@dataclass(frozen=True, eq=False)
class Measured:
    """A line, or the sum over a tag's harmonics.

    Attributes
    ----------
    response : str
    harmonic : str
        A number, "sum", or empty for an intermodulation term.
    frequency : float or None
        In Hz; None for a sum.
    values : dict
        Each of `MEASURES`, shape (n_channels + 1,); the last is of the region of interest. NaN
        where it is not defined.
    """

    response: str
    harmonic: str
    frequency: float | None
    values: dict[str, FloatArray]

    def at(self, index: int) -> dict[str, float | None]:
        """The measures at one channel, or with -1 in the region of interest."""
        found = {key: float(values[index]) for key, values in self.values.items()}
        return {key: value if np.isfinite(value) else None for key, value in found.items()}

    @property
    def strongest(self) -> int:
        """The channel with the largest baseline-subtracted amplitude."""
        return int(self.values["baseline_subtracted"][:-1].argmax())

    @property
    def place(self) -> dict[str, Any]:
        return {"response": self.response, "harmonic": self.harmonic, "frequency": self.frequency}


@dataclass(frozen=True, eq=False)
class Spectra:
    """Of every channel, and in a last row of the region of interest.

    Attributes
    ----------
    amplitude : ndarray, shape (n_channels + 1, n_bins)
        Half the peak-to-peak size of a sinusoid. The region's is the mean of its channels'.
    phase, coherence : ndarray, shape (n_channels + 1, n_lines)
        Of the mean over windows, in degrees, and the length of the mean of their unit phasors. The
        region's are those of its channels' mean signal.
    """

    bins: Bins
    amplitude: FloatArray
    phase: FloatArray
    coherence: FloatArray

    @classmethod
    def of(cls, coefficients: ComplexArray, bins: Bins, roi: IntArray, in_time: bool) -> "Spectra":
        """From `coefficients`, shape (n_windows, n_channels, n_bins), and the region's indices.

        The windows are averaged `in_time`, or else their amplitudes are; then a line has a phase
        only where the windows agree on one.
        """
        amplitude = np.abs(coefficients.mean(0)) if in_time else np.abs(coefficients).mean(0)
        amplitude = np.vstack([amplitude, amplitude[roi].mean(axis=0)]).astype(float)
        lines = coefficients[:, :, bins.of_lines].astype(complex)
        lines = np.concatenate([lines, lines[:, roi].mean(axis=1, keepdims=True)], axis=1)
        unknown = np.full(lines.shape[1:], np.nan)
        phasors = lines / np.abs(lines).clip(min=1e-300)
        coherence = np.abs(phasors.mean(axis=0)) if len(lines) > 1 else unknown
        steady = in_time | (len(lines) * coherence**2 > _RAYLEIGH)
        phase = np.where(steady, np.angle(lines.mean(axis=0), deg=True), np.nan)
        return cls(bins, amplitude, phase, coherence)

    def curves(self, index: int = -1) -> dict[str, FloatArray]:
        """One channel's `scores` at the bins that are shown; by default the region's."""
        amplitude, shown = self.amplitude[index], self.bins.shown
        return scores(amplitude[shown], amplitude[self.bins.neighbours[shown]])

    def measured(self, response: str | None = None) -> Iterator[Measured]:
        """Of one response or of all: a tag's sum over harmonics, and then each line."""
        lines, bins = self.bins.lines, self.bins.of_lines
        peaks, noise = self.amplitude[:, bins], self.amplitude[:, self.bins.neighbours[bins]]
        none = dict.fromkeys(MEASURES, np.full(len(peaks), np.nan))
        for name in [response] if response else dict.fromkeys(line.response for line in lines):
            own = [index for index, line in enumerate(lines) if line.response == name]
            if own and lines[own[0]].harmonic:
                summed = scores(peaks[:, own].sum(axis=1), noise[:, own].sum(axis=1))
                yield Measured(name, "sum", None, none | summed)
            for index in own:
                values = scores(peaks[:, index], noise[:, index])
                values |= {"phase_deg": self.phase[:, index], "coherence": self.coherence[:, index]}
                line = lines[index]
                yield Measured(name, str(line.harmonic or ""), line.frequency, values)
