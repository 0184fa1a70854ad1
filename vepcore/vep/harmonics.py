"""Which frequencies a flicker is looked for at, and the band that this takes."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.prepare.mains import MAINS_FREQUENCIES

__all__ = ["LOW_HARMONICS", "SAME_LINE", "SEARCH_LIMITS", "Harmonics", "band_for", "tolerance"]

SEARCH_LIMITS = (3.0, 100.0)
"""In Hz, the flicker frequencies that a search tries."""

LOW_HARMONICS = 6
"""A response usually shows in one of this many lowest harmonics."""

# Unless their number is set, harmonics are tested up to this many Hz, and at least this many.
_UP_TO, _AT_LEAST, _AT_MOST = 45.0, 3, 40
_LOWEST = 0.4
# Real LEDs and screens miss their nominal frequency by up to about this share, or these Hz.
_TOLERANCE, _TOLERANCE_HZ = 0.03, 0.25
# In Hz: what the notch takes, how far the mains wander, and within what two tags' lines coincide.
_NOTCHED, _MAINS_WANDER, SAME_LINE = 1.0, 0.25, 0.05
# Room in Hz for a line's neighbours, inside the pass band.
_MARGIN = 2.0


def tolerance(frequency: float) -> float:
    """How far, in Hz, a flicker may lie from its nominal `frequency`."""
    return min(max(_TOLERANCE * frequency, _TOLERANCE_HZ), frequency / 20)


@dataclass(frozen=True)
class Harmonics:
    """What may be tested.

    Attributes
    ----------
    band : (float, float)
        In Hz, what the filter has left.
    count : int or None
        None takes all up to 45 Hz, and at least three.
    mains : float or None
        In Hz; 0 for none. If it is not known (None), no higher harmonic counts at 50 or 60 Hz.
    other_tags : tuple of float
        Frequencies of other flickers, in Hz. Their harmonics never serve as noise. A line of two
        tags is evidence for neither, unless one is a multiple of the other: then for the faster.
    """

    band: tuple[float, float]
    count: int | None = None
    mains: float | None = None
    other_tags: tuple[float, ...] = ()

    def of(self, frequency: float) -> IntArray:
        """The numbers of the harmonics of `frequency` Hz that are tested."""
        numbers = np.arange(1, _number(frequency, self.count) + 1)
        lines = frequency * numbers
        usable = self.usable(lines)
        if self.mains is None:
            usable &= (numbers == 1) | ~self.may_be_mains(lines)
        for tag in self.other_tags:
            if _distance(np.array(frequency), tag) > SAME_LINE:
                usable &= _distance(lines, tag) > SAME_LINE
        return numbers[usable]

    def usable(self, lines: FloatArray) -> BoolArray:
        """Which of these frequencies, in Hz, lie in the band and clear of the mains."""
        inside = (lines >= max(self.band[0] - SAME_LINE, _LOWEST)) & (lines <= self.band[1])
        if self.mains:
            inside &= _distance(lines, self.mains) > _NOTCHED
        return np.asarray(inside)

    def may_be_mains(self, lines: FloatArray) -> BoolArray:
        """Which of these frequencies, in Hz, are those of the mains somewhere in the world."""
        distances = [_distance(lines, mains) for mains in MAINS_FREQUENCIES]
        return np.asarray(np.min(distances, axis=0) <= _MAINS_WANDER)

    def avoided_near(self, hertz: float) -> tuple[float, ...]:
        """The nearest lines of the mains and of the other tags, in Hz."""
        series = [*self.other_tags, *([self.mains] if self.mains else [])]
        lines = [f * max(1, rounded(hertz / f)) for f in series for rounded in (np.floor, np.ceil)]
        return tuple({float(line) for line in lines if abs(line - hertz) > SAME_LINE})


def band_for(
    band: tuple[float, float], frequency: float | None, count: int | None
) -> tuple[float, float]:
    """`band`, widened to hold the harmonics of `frequency` Hz, or a search if that is None.

    The top rises in large steps, so that the blocks of a sweep share their filtered data.
    """
    if frequency is None:
        return band[0], max(band[1], SEARCH_LIMITS[1])
    top = frequency * _number(frequency, count)
    low = band[0] if frequency >= band[0] - SAME_LINE else round(frequency / 2, 2)
    steps = np.ceil((top + tolerance(top) + _MARGIN) / SEARCH_LIMITS[1])
    return low, band[1] if top <= band[1] else float(steps * SEARCH_LIMITS[1])


def _number(frequency: float, count: int | None) -> int:
    return count or int(np.clip(_UP_TO // frequency, _AT_LEAST, _AT_MOST))


def _distance(lines: FloatArray, fundamental: float) -> FloatArray:
    """In Hz, from each line to the nearest harmonic of `fundamental`."""
    return np.asarray(np.abs(lines - fundamental * np.round(lines / fundamental).clip(min=1)))
