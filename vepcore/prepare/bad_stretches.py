"""Stretches that hold a jolt: far larger than usual, not rhythmic, and not a recurring source.

Cutting a long stretch in two halves the resolution of its spectrum, so what ICA can model stays.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.prepare.bad_channels import FEW_CHANNELS
from vepcore.prepare.windows import Windows, windows_of
from vepcore.recording import Recording

__all__ = ["BadStretch", "find_bad_stretches"]

_SECONDS = 1.0
# Fewer windows do not show what is usual.
_FEWEST_WINDOWS = 10
# Sizes are in a channel's usual amplitude, its upper quartile over windows. Each limit is set above
# what blinks reach in the real test recordings: about 3.5 on half of a cap's channels, 10 on half
# of a headband's, and 25 on a single channel.
_ON_HALF, _ON_HALF_OF_FEW, _ON_ONE = 5.0, 20.0, 50.0
# Of the typical channel's usual amplitude.
_SILENT = 0.1
# Ten times the largest of those blinks: this is cut even if it recurs.
_NOT_PHYSIOLOGICAL = 250.0
# A topography recurs if this many stretches lie mostly along it.
_RECURRENCES, _MOSTLY = 5, 0.8
# A stretch is rhythmic if its autocorrelation returns to this. Under the windows' taper a sine
# does so from about 3 Hz up.
_RHYTHMIC = 0.5


@dataclass(frozen=True)
class BadStretch:
    """From sample `start` up to `stop`, and what is wrong there."""

    start: int
    stop: int
    reason: str

    @property
    def span(self) -> IntArray:
        """Shape (1, 2)."""
        return np.array([[self.start, self.stop]])

    def label(self, sfreq: float) -> str:
        return f"{self.start / sfreq:.1f}–{self.stop / sfreq:.1f} s"


def find_bad_stretches(recording: Recording, rows: list[int]) -> list[BadStretch]:
    """The jolts in these rows of the recording, in time order."""
    windows = windows_of(recording, _SECONDS)
    if len(windows) < _FEWEST_WINDOWS:
        return []
    whole, upper = windows.amplitudes()[:, rows]
    usual = np.quantile(whole, 0.75, axis=1, keepdims=True)
    if not np.median(usual) > 0:
        return []
    # A channel or band that is nearly silent would make anything in it look huge.
    silent = _SILENT * np.median(usual)
    usual = usual.clip(min=silent)
    sizes = whole / usual
    # At 20–40 Hz, where the brain is quiet, a broadband jolt shows long before it does in all.
    fast = upper / np.quantile(upper, 0.75, axis=1, keepdims=True).clip(min=silent)
    on_half, on_one = np.median([sizes, fast], axis=1).max(axis=0), sizes.max(axis=0)
    limit = _ON_HALF if len(rows) >= FEW_CHANNELS else _ON_HALF_OF_FEW
    spans = windows.spans
    runs = _runs(np.flatnonzero((on_half > limit) | (on_one > _ON_ONE)), spans)
    peaks = [windows.coefficients(run[on_one[run].argmax()])[rows] / usual for run in runs]
    stretches = []
    for run, recurs in zip(runs, _recurring(peaks), strict=True):
        largest = on_one[run].max()
        if (recurs and largest < _NOT_PHYSIOLOGICAL) or _is_rhythmic(windows, run, rows, usual):
            continue
        if on_half[run].max() > limit:
            reason = f"{on_half[run].max():,.0f} times the usual amplitude on half the channels"
        else:
            channel = recording.channels[rows[sizes[:, run].max(axis=1).argmax()]]
            reason = f"{largest:,.0f} times the usual amplitude on {channel}"
        stretches.append(BadStretch(int(spans[run[0], 0]), int(spans[run[-1], 1]), reason))
    return stretches


def _runs(flagged: IntArray, spans: IntArray) -> list[IntArray]:
    """The flagged windows, grouped where they overlap or touch."""
    breaks = np.flatnonzero(spans[flagged[1:], 0] > spans[flagged[:-1], 1]) + 1
    return np.split(flagged, breaks) if len(flagged) else []


def _recurring(peaks: list[FloatArray]) -> BoolArray:
    """Which windows, each (n_channels, n_frequencies), share a topography, as blinks do."""
    if len(peaks) < _RECURRENCES:
        return np.zeros(len(peaks), dtype=bool)
    units = [peak / np.linalg.norm(peak) for peak in peaks]
    topographies = np.array([np.linalg.svd(unit, full_matrices=False).U[:, 0] for unit in units])
    shares = np.array([((topographies @ unit) ** 2).sum(axis=1) for unit in units])
    return np.asarray((shares > _MOSTLY).sum(axis=0) >= _RECURRENCES)


def _is_rhythmic(windows: Windows, run: IntArray, rows: list[int], usual: FloatArray) -> bool:
    """Whether the stretch repeats itself, as a flicker response or a burst of alpha does."""
    powers = [((windows.coefficients(window)[rows] / usual) ** 2).sum(axis=0) for window in run]
    power = np.sum(powers, axis=0)
    lags = np.arange(2 * len(windows.basis)) / (4 * windows.rate)
    correlation = np.cos(2 * np.pi * np.outer(lags, windows.frequencies)) @ power / power.sum()
    has_fallen = np.minimum.accumulate(correlation) < 0
    return bool((correlation[has_fallen] > _RHYTHMIC).any())
