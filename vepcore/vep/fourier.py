"""Trials on the flicker's clock, and their Fourier coefficients at a line and beside it.

Trials that share a phase are demodulated, joined end to end and transformed as one. Bin 0 is then
their mean response, and the bins beside it hold both the differences between trials and the
neighbouring frequencies: noise of the same kind as under the line, for trials of any length.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vepcore.arrays import ComplexArray, FloatArray, IntArray
from vepcore.cached import cached_property
from vepcore.prepare import Segments
from vepcore.vep.low_bins import low_bins

__all__ = ["Trials", "flash_times", "neighbours"]

# Hz on either side of a line. Resting spectra are flat over this width, even at the alpha peak;
# at 1 Hz, trials of 4 s of real rest alarmed three times too often there.
_FLAT_WIDTH = 0.6
# With few data the noise is taken from up to this many Hz, to reach `_WANTED_BINS`.
_WIDEST = 1.5
# Three for each of 24 spatial dimensions.
_WANTED_BINS = 72
# Of the mains notch, and of what another line smears, in Hz on either side.
_AVOIDED_WIDTH = 1.25
# A longer transform loses up to 2 % of its samples to get a fast length.
_ANY_LENGTH = 2048
# An interval of this many periods is a pause between trains.
_PAUSE = 1.6


@dataclass(frozen=True, eq=False)
class Trials:
    """Signals with the time of each sample on the flicker's clock.

    Attributes
    ----------
    data : ndarray, shape (n_signals, n_samples)
        The trials end to end, each unbroken stretch without its mean and slope.
    times : ndarray, shape (n_samples,)
        In seconds from a moment at which the flicker had phase 0.
    spans : ndarray, shape (n_trials, 2)
    sfreq : float
    locked : bool
        Whether the response is taken to have the same phase in all trials.
    """

    data: FloatArray
    times: FloatArray
    spans: IntArray
    sfreq: float
    locked: bool = True

    @classmethod
    def of(cls, segments: Segments, filters: FloatArray, step: int, onsets: IntArray) -> "Trials":
        """Every `step`-th sample through spatial `filters`, shape (n_signals, n_channels).

        `onsets` holds each segment's time zero, in samples. Segments that share one are one trial.
        """
        signals = segments.project(filters, step)
        for stretch in signals:
            ramp = np.arange(stretch.shape[1]) - (stretch.shape[1] - 1) / 2
            stretch -= stretch.mean(axis=1, keepdims=True)
            stretch -= np.outer(stretch @ ramp / max(ramp @ ramp, 1), ramp)
        samples = [
            np.arange(start, stop, step) - onset
            for (start, stop), onset in zip(segments.spans, onsets, strict=True)
        ]
        edges = np.r_[signals.spans[np.r_[True, np.diff(onsets) != 0], 0], signals.n_samples]
        spans = np.column_stack([edges[:-1], edges[1:]])
        times = np.concatenate(samples) / segments.sfreq
        return cls(signals.data.astype(np.float32), times, spans, signals.sfreq)

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def lengths(self) -> IntArray:
        return self.spans[:, 1] - self.spans[:, 0]

    @cached_property
    def seconds(self) -> float:
        """The length of the trial that a typical sample lies in."""
        lengths = np.sort(self.lengths)
        return float(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)] / self.sfreq)

    @property
    def transforms(self) -> IntArray:
        """The spans that are each transformed as one."""
        return np.array([[0, self.data.shape[1]]]) if self.locked else self.spans

    @property
    def bin_width(self) -> float:
        """In Hz."""
        return self.sfreq / self.data.shape[1] if self.locked else 1 / self.seconds

    def unlocked(self, seconds: float | None = None) -> "Trials":
        """With a phase of its own in each trial, or in each piece of about `seconds`.

        Trials under half the typical length are left out: their bins are too wide to compare.
        """
        spans = self.spans
        if seconds is not None:
            counts = np.round(self.lengths / (seconds * self.sfreq)).clip(min=1).astype(int)
            spans = np.array(
                [
                    (start + piece * length, start + (piece + 1) * length)
                    for start, length, count in zip(
                        spans[:, 0], self.lengths // counts, counts, strict=True
                    )
                    for piece in range(count)
                ]
            )
        trials = replace(self, spans=spans, locked=False)
        return replace(trials, spans=spans[2 * trials.lengths >= trials.seconds * self.sfreq])

    def unbroken(self) -> "Trials":
        """With each stretch between gaps in the clock as a trial of its own."""
        jumps = np.flatnonzero(np.abs(np.diff(self.times) * self.sfreq - 1) > 0.9) + 1
        edges = np.unique(np.r_[self.spans.ravel(), jumps])
        return replace(self, spans=np.column_stack([edges[:-1], edges[1:]]))

    def through(self, filters: FloatArray) -> "Trials":
        """The outputs of spatial `filters`, shape (n_outputs, n_signals)."""
        return replace(self, data=filters.astype(np.float32) @ self.data)

    def without(self, hertz: FloatArray) -> "Trials":
        """Less the sinusoids at `hertz`, shape (n_lines,), that all trials have in common."""
        angles = 2 * np.pi * np.outer(self.times, hertz)
        waves = np.hstack([np.cos(angles), np.sin(angles)]).astype(np.float32)
        weights = np.linalg.lstsq(waves.T @ waves, (self.data @ waves).T, rcond=1e-4)[0]
        return replace(self, data=self.data - (waves @ weights).T)

    def coefficients(self, hertz: float, offsets: IntArray) -> ComplexArray:
        """At `hertz` plus `offsets` bins; a sinusoid shows its amplitude.

        Returns
        -------
        ndarray, shape (n_transforms, n_offsets, n_signals)
        """
        carrier, transforms = self.carrier(hertz), self.transforms
        typical = float(np.diff(transforms).mean())
        found = np.empty((len(transforms), len(offsets), len(self.data)), dtype=np.complex128)
        for row, (start, stop) in zip(found, transforms.tolist(), strict=True):
            n = stop - start if stop - start <= _ANY_LENGTH else fft.prev_fast_len(stop - start)
            used = slice(start, start + n)
            # Longer and shorter trials get the same noise level.
            row[:] = (
                low_bins(self.data[:, used], carrier[used], offsets).T * 2 / (n * typical) ** 0.5
            )
        return found

    def carrier(self, hertz: float) -> ComplexArray:
        """exp(−2πi · `hertz` · `times`) in single precision, shape (n_samples,)."""
        cycles = hertz * self.times
        turns = (cycles - np.rint(cycles)).astype(np.float32) * np.float32(-2 * np.pi)
        return np.asarray(np.cos(turns) + 1j * np.sin(turns))


def neighbours(
    trials: Trials,
    hertz: float,
    spacing: float,
    avoided: tuple[float, ...] = (),
    wanted: int = _WANTED_BINS,
    widest: float = _WIDEST,
) -> IntArray:
    """The offsets, in bins, of a line (first) and of the neighbours that serve as its noise.

    Parameters
    ----------
    hertz, spacing : float
        The line's frequency, and the distance to the next harmonic, in Hz.
    avoided : tuple of float
        Frequencies of other lines, in Hz.
    wanted, widest
        The neighbours reach up to `widest` Hz to number `wanted` over all transforms.
    """
    width = trials.bin_width
    enough = min(wanted / (2 * len(trials.transforms)), widest / width)
    reach = min(max(_FLAT_WIDTH / width, enough), spacing / (2 * width))
    side = np.arange(1, max(2, round(reach)) + 1)
    offsets = np.column_stack([side, -side]).ravel()
    frequencies = hertz + offsets * width
    offsets = offsets[(frequencies > 0) & (frequencies < trials.sfreq / 2)]
    for other in avoided:
        margin = min(_AVOIDED_WIDTH, abs(other - hertz) / 2)
        clear = np.abs(hertz + offsets * width - other) > max(margin, width / 2)
        offsets = offsets[clear] if clear.any() else offsets
    return np.r_[0, offsets]


def flash_times(samples: FloatArray, flashes: FloatArray, period: float) -> FloatArray:
    """For each of `samples`, the flash periods since the first flash.

    It follows the `flashes` (sorted, in samples), so a dropped frame does not put it out of step.
    """
    last = (np.searchsorted(flashes, samples, side="right") - 1).clip(min=0)
    intervals = np.r_[np.diff(flashes), period]
    intervals[intervals > _PAUSE * period] = period
    return np.asarray(last + (samples - flashes[last]) / intervals[last])
