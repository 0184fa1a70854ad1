"""Where to look for the flicker frequency, and how to pin it down."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.errors import InputError
from vepcore.prepare import Segments

__all__ = ["Candidates", "Origin", "choose_candidates", "sharpen_frequency"]

Origin = Literal["triggers", "given", "search"]

# Real LEDs and screens miss their nominal frequency by up to about this share, or these Hz.
_TOLERANCE, _TOLERANCE_HZ = 0.03, 0.25
_SEARCH_LIMITS = (3.0, 100.0)
# Neighbouring bins must lie where the high-pass has ended, or its edge looks like a peak.
_EDGE = 1.5
_COHERENT_SECONDS = 30.0


@dataclass(frozen=True)
class Candidates:
    """The frequencies worth testing.

    Attributes
    ----------
    nominal : float or None
        In Hz; None for a search.
    origin : {"triggers", "given", "search"}
    band : (float, float)
        In Hz, what the filter has left.
    mains : float
        Harmonics within 1 Hz of it are not tested; 0 for none.
    """

    nominal: float | None
    origin: Origin
    band: tuple[float, float]
    mains: float = 0.0

    def grid(self, step: float) -> tuple[FloatArray, FloatArray]:
        """Frequencies `step` Hz apart, and the part of the significance level that each gets."""
        if self.nominal is None:
            low = max(self.band[0] + _EDGE, _SEARCH_LIMITS[0])
            grid = np.arange(low, min(self.band[1], _SEARCH_LIMITS[1]), step)
            if not len(grid):
                raise InputError("The band is too narrow to search. Give the flicker frequency.")
            return grid, np.full(len(grid), 1 / len(grid))
        if self.origin == "triggers":
            return np.array([self.nominal]), np.ones(1)
        reach = int(np.ceil(max(_TOLERANCE * self.nominal, _TOLERANCE_HZ) / step))
        offsets = np.arange(-reach, reach + 1)
        # Half for the frequency as given, so that refining costs little when it was right.
        return self.nominal + step * offsets, np.where(offsets == 0, 0.5, 0.25 / reach)

    def usable(self, lines: FloatArray) -> BoolArray:
        """Which of these frequencies lie in the band and clear of the mains."""
        inside = (lines >= max(self.band[0], 0.5)) & (lines <= self.band[1])
        return np.asarray(inside & ((np.abs(lines - self.mains) > 1) | (self.mains == 0)))

    def fallback(self, p_values: FloatArray) -> int:
        """The place in the grid to report when nothing responds."""
        return (
            int(p_values.min(axis=0).argmin()) if self.nominal is None else p_values.shape[1] // 2
        )


def choose_candidates(
    given: float | None,
    triggered: float | None,
    band: tuple[float, float],
    mains: float,
    n_harmonics: int,
) -> Candidates:
    """The triggers' frequency, unless the user's is far from it; else the user's; else search."""
    if triggered and (given is None or abs(given / triggered - 1) <= _TOLERANCE):
        candidates = Candidates(triggered, "triggers", band, mains)
    else:
        candidates = Candidates(given, "given" if given else "search", band, mains)
    nominal = candidates.nominal
    if nominal and not candidates.usable(nominal * np.arange(1, n_harmonics + 1)).any():
        raise InputError(
            f"No harmonic of {nominal:g} Hz can be tested: the data hold {band[0]:g} to "
            f"{band[1]:g} Hz{f', less the mains at {mains:g} Hz' if mains else ''}. Check the "
            "frequency, or change the band or the notch."
        )
    return candidates


def sharpen_frequency(sources: Segments, guess: float, gains: FloatArray, reach: float) -> float:
    """The frequency within `reach` Hz of `guess` at which the response is strongest.

    Parameters
    ----------
    gains : ndarray, shape (n_sources, n_harmonics)
        How clearly each source shows each harmonic. The clearest few are used.
    """
    from scipy.signal import zoom_fft

    offsets = np.linspace(-reach, reach, 201)
    typical = int(np.median(np.repeat(sources.lengths, sources.lengths // 16 + 1)))
    length = min(typical, round(_COHERENT_SECONDS * sources.sfreq))
    trials = sources.windows(length).spans
    total = np.zeros(len(offsets))
    for flat in np.argsort(-gains, axis=None)[: min(6, np.count_nonzero(gains))]:
        source, harmonic = divmod(int(flat), gains.shape[1])
        rows = np.stack([sources.data[source, start:stop] for start, stop in trials])
        limits = (harmonic + 1) * (guess + offsets[[0, -1]])
        spectra = zoom_fft(rows, limits, len(offsets), fs=sources.sfreq, endpoint=True)
        power = (np.abs(spectra) ** 2).mean(axis=0)
        total += gains[source, harmonic] * power / power.max()
    return float(guess + offsets[total.argmax()])
