"""The recommended test: which components respond at the flicker's harmonics.

A component must pass two tests. It has peaks at the harmonics during stimulation, corrected for
all components and frequencies tried. And those peaks are higher than at rest, corrected for the
components and frequencies that have a peak. Its p-value is the larger of the two. Without rest, the
second test asks for peaks higher than their own flanks, which a broad rhythm's are not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.prepare import Segments
from vepcore.settings import VepSettings
from vepcore.vep.frequency import Candidates, Origin, sharpen_frequency
from vepcore.vep.spectral_snr import Lines, measure_lines, p_above, p_of_peak, trial_length

__all__ = ["Response", "find_response"]

# A harmonic is compared with rest if, taken alone, it shows a peak this unlikely.
_SHOWS_PEAK = 0.01
_LOWEST_SUBHARMONIC = 4


@dataclass(frozen=True, eq=False)
class Response:
    """Each component's response to the flicker.

    Attributes
    ----------
    frequency : float
        The flicker frequency in Hz. After a search that found nothing, only the best guess.
    origin : {"triggers", "given", "search"}
    harmonics : ndarray, shape (n_harmonics,)
        The multiples of it that lie in the band and were tested.
    p_value : ndarray, shape (n_components,)
        Corrected.
    significant, has_peak : ndarray of bool, shape (n_components,)
        Whether it passes both tests, and whether it passes the first.
    snr, rest_snr : ndarray, shape (n_components, n_harmonics)
        Power over that of the neighbouring bins; `rest_snr` is None without rest.
    evoked : ndarray, shape (n_components, n_harmonics)
        The part of each component's unit variance that the flicker adds; 0 unless significant.
    n_trials : (int, int)
        Of stimulation and of rest.
    trial_seconds : float
    """

    frequency: float
    origin: Origin
    harmonics: IntArray
    p_value: FloatArray
    significant: BoolArray
    has_peak: BoolArray
    snr: FloatArray
    rest_snr: FloatArray | None
    evoked: FloatArray
    n_trials: tuple[int, int]
    trial_seconds: float

    @property
    def known_frequency(self) -> float | None:
        """`frequency`, unless it comes from a search that found nothing."""
        return self.frequency if self.origin != "search" or self.significant.any() else None


def find_response(
    stimulation: Segments, rest: Segments | None, candidates: Candidates, settings: VepSettings
) -> Response:
    """Test the components' time courses, from the same unmixing, at the candidate frequencies."""
    length = trial_length(stimulation, *([rest] if rest else []))
    during = measure_lines(stimulation, length, candidates.band[1])
    before = measure_lines(rest, length, candidates.band[1]) if rest else None
    peak = p_of_peak(during)
    above = p_above(during, before or during.flanks())
    frequencies, weights = candidates.grid(during.step)
    harmonics = np.arange(1, settings.n_harmonics + 1)
    usable = candidates.usable(np.outer(frequencies, harmonics))
    bins = np.where(usable, np.round(np.outer(frequencies, harmonics) / during.step), 0).astype(int)
    level = settings.significance
    p_peaks, p_values = _corrected(peak[:, bins], above[:, bins], usable, weights, level)

    added = (during.score - (before.score.clip(min=1) if before else 1)).clip(min=0)
    gains = added[:, bins] * usable * (p_values < level)[:, :, None]
    found = bool(gains.any())
    best = int(gains.sum(axis=(0, 2)).argmax()) if found else candidates.fallback(p_values)
    frequency = float(frequencies[best])
    if found and candidates.origin != "triggers":
        frequency = sharpen_frequency(stimulation, frequency, gains[:, best], 1.5 * during.step)
    if found and candidates.origin == "search":
        line = frequency * harmonics[gains[:, best].sum(axis=0).argmax()]
        either = np.maximum(peak, above)
        frequency = _fundamental(line, either, during.step, candidates, level)
    near = np.abs(frequencies - frequency) <= during.step
    near[best] = True
    p_value = p_values[:, near].min(axis=1)
    significant = p_value < level
    harmonics = harmonics[candidates.usable(frequency * harmonics)]
    at = np.round(frequency * harmonics / during.step).astype(int)
    return Response(
        frequency=frequency,
        origin=candidates.origin,
        harmonics=harmonics,
        p_value=p_value,
        significant=significant,
        has_peak=p_peaks[:, near].min(axis=1) < level,
        snr=during.snr[:, at],
        rest_snr=before.snr[:, at] if before else None,
        evoked=_evoked(during, before)[:, at] * significant[:, None],
        n_trials=(during.n_trials, before.n_trials if before else 0),
        trial_seconds=length / stimulation.sfreq,
    )


def _corrected(
    peak: FloatArray, above: FloatArray, usable: BoolArray, weights: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    """Weighted Bonferroni p-values of the first test and of both, (n_components, n_candidates).

    Parameters
    ----------
    peak, above : ndarray, shape (n_components, n_candidates, n_harmonics)
    usable : ndarray of bool, shape (n_candidates, n_harmonics)
    weights : ndarray, shape (n_candidates,)
        Each candidate's part of the significance level.
    """
    has_peak = _fisher(peak, np.broadcast_to(usable, peak.shape)) * len(peak) / weights
    peak = np.where(usable, peak, np.inf)
    shown = usable & ((peak < _SHOWS_PEAK) | (peak == peak.min(axis=2, keepdims=True)))
    compared = ((has_peak < level) * weights).sum()
    over_rest = _fisher(above, shown) * np.maximum(compared / weights, 1)
    return has_peak, np.maximum(has_peak, over_rest).clip(1e-300, 1.0)


def _fisher(p_values: FloatArray, used: BoolArray) -> FloatArray:
    """Fisher's combination of the `used` p-values along the last axis; 1 where there are none."""
    evidence = -np.where(used, np.log(p_values.clip(min=1e-300)), 0).sum(axis=-1)
    return np.asarray(special.gammaincc(used.sum(axis=-1).clip(min=1), evidence))


def _fundamental(
    line: float, p_values: FloatArray, step: float, candidates: Candidates, level: float
) -> float:
    """The lowest whole fraction of the strongest `line` that is itself a line of the response."""
    for divisor in range(_LOWEST_SUBHARMONIC, 1, -1):
        lower = line / divisor
        chance = p_values[:, round(lower / step)].min() * len(p_values) * _LOWEST_SUBHARMONIC
        if candidates.usable(np.array(lower)) and chance < level:
            return lower
    return line


def _evoked(during: Lines, before: Lines | None) -> FloatArray:
    """The height of each peak, less what the same peak has at rest."""
    return (during.excess - (before.excess.clip(min=0) if before else 0)).clip(min=0)
