"""Named peaks of an average: where they lie, how surely, and whether noise could explain them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from vepcore.arrays import FloatArray
from vepcore.erp.extrema import drops, highest_maximum, smoothed, value_at
from vepcore.settings.transient import Peak, Preset

__all__ = ["N_DRAWS", "Measured", "Score", "Wave", "measure_peaks"]

N_DRAWS = 1000
# SD in seconds of the Gaussian under which a peak is located, so that a ripple on its top does not
# decide its latency. A third of a P100's own width; amplitudes are read without it.
_LOCATING = 0.004
# Seconds. The longest step from one peak of a clinical response to the next; and how far on either
# side the troughs are looked for that a peak stands out from.
_NEIGHBOUR, _TROUGH = 0.08, 0.06
# How often noise may pass for a peak, shared between its height and its prominence.
_FALSE_PEAKS = 0.05
# A second maximum in the window is mentioned if it is this high, relative to the peak.
_RIVAL = 0.75


@dataclass(frozen=True, eq=False)
class Wave:
    """An average on one derivation, in the unit that people read.

    Attributes
    ----------
    times : ndarray, shape (n_times,)
        Seconds.
    mean : ndarray, shape (n_times,)
    noise : ndarray, shape (n_draws, n_times)
        Draws of its error; there are none for an average that was made elsewhere.
    dof : int
        The degrees of freedom behind them.
    """

    times: FloatArray
    mean: FloatArray
    noise: FloatArray
    dof: int = 0

    def __sub__(self, other: "Wave") -> "Wave":
        noise = self.noise - other.noise
        return Wave(self.times, self.mean - other.mean, noise, min(self.dof, other.dof))

    def band(self) -> tuple[FloatArray, FloatArray]:
        """The 95 % confidence interval at each time by itself."""
        reach = stdtrit(self.dof, 0.975) * self.noise.std(axis=0) if len(self.noise) else 0.0
        return self.mean - reach, self.mean + reach


@dataclass(frozen=True, eq=False)
class Score:
    """A latency or an amplitude, and its value in each draw of the noise, shape (n_draws,)."""

    value: float
    draws: FloatArray
    dof: int

    def __sub__(self, other: "Score") -> "Score":
        return Score(self.value - other.value, self.draws - other.draws, min(self.dof, other.dof))

    @property
    def sme(self) -> float | None:
        """The standardised measurement error: its SD over repeats of the recording."""
        finite = self.draws[np.isfinite(self.draws)]
        return float(finite.std(ddof=1)) if len(finite) > 1 else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """95 %, by percentiles that are widened as Student's t widens a normal interval."""
        if self.sme is None:
            return None
        tail = ndtr(stdtrit(self.dof, 0.025))
        low, high = np.nanquantile(self.draws, [tail, 1 - tail])
        return float(low), float(high)


@dataclass(frozen=True, eq=False)
class Measured:
    """One peak of one wave. Its scores are None unless it was found.

    Attributes
    ----------
    remark : str
        Why it was not found, or a doubt about it.
    latency : Score or None
        In ms.
    amplitude, peak_to_peak : Score or None
        From the baseline, and unsigned from the peak before it, which is named in `preceding`.
    """

    peak: Peak
    remark: str = ""
    latency: Score | None = None
    amplitude: Score | None = None
    peak_to_peak: Score | None = None
    preceding: str = ""

    @property
    def found(self) -> bool:
        return self.latency is not None


def measure_peaks(wave: Wave, sought: Preset, n_searched: int = 1) -> tuple[Measured, ...]:
    """Every peak of `sought`, on the wave and on each draw of the wave plus its noise.

    `n_searched` is the number of channels among which this one was chosen for its peak.
    """
    times, waves = wave.times, np.vstack([wave.mean, wave.mean + wave.noise])
    smooth, main = smoothed(waves, times, _LOCATING), sought.peaks[sought.main]
    anchor = highest_maximum(main.sign * smooth, times, *main.window)
    latencies, amplitudes, objections, windows = [], [], [], []
    for index, peak in enumerate(sought.peaks):
        start, stop = _window(sought, index, anchor)
        latencies.append(highest_maximum(peak.sign * smooth, times, start, stop))
        amplitudes.append(value_at(waves, times, latencies[-1]))
        windows.append((float(start[0]), float(stop[0])))
        upright = peak.sign * smooth
        objections.append(_objection(upright, times, latencies[-1][0], windows[-1], n_searched))

    def score(values: FloatArray) -> Score:
        return Score(float(values[0]), values[1:], wave.dof)

    measured = []
    for index, peak in enumerate(sought.peaks):
        if sought.clinical and objections[sought.main] and peak is not main:
            measured.append(Measured(peak, f"It is named from {main.name}, which was not found."))
        elif objections[index]:
            measured.append(Measured(peak, objections[index]))
        else:
            own, before = latencies[index], sought.peaks[index - 1]
            paired = index > 0 and before.sign != peak.sign and latencies[index - 1][0] < own[0]
            swing = peak.sign * (amplitudes[index] - amplitudes[index - 1])
            measured.append(
                Measured(
                    peak,
                    _rival(peak.sign * smooth[:1], times, own[:1], windows[index]),
                    score(1000 * own),
                    score(amplitudes[index]),
                    score(swing) if paired else None,
                    before.name if paired else "",
                )
            )
    return tuple(measured)


def _window(sought: Preset, index: int, anchor: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Start and stop for each wave, shape (n_waves,), given the main peak's time in each."""
    start, stop = (np.full(len(anchor), end) for end in sought.peaks[index].window)
    if not sought.clinical or index == sought.main:
        return start, stop
    first = anchor - _NEIGHBOUR if index < sought.main else anchor
    return np.maximum(start, first), np.minimum(stop, first + _NEIGHBOUR)


def _objection(
    waves: FloatArray, times: FloatArray, when: float, window: tuple[float, float], n_searched: int
) -> str:
    """Why the maximum of the first of `waves`, shape (1 + n_draws, n_times), is no peak.

    It must rise above the baseline, or above the troughs on both sides, by more than noise does
    anywhere in the window. The second lets a peak count that rides on a slow wave.
    """
    if np.isnan(when):
        return "The waveform has no peak of this polarity in the window."
    if len(waves) == 1:
        return ""
    at, inside = np.abs(times - when).argmin(), (times >= window[0]) & (times <= window[1])
    inside[at] = True
    noise = waves[1:] - waves[0]
    prominence = min(side[at] for side in drops(waves[0], times, _TROUGH))
    # One side of a false peak can be the flank of a real one, so noise is given the mean of its two
    # sides and not the smaller.
    chance = np.mean(drops(noise, times, _TROUGH), axis=0)
    for size, draws in ((waves[0, at], noise[:, inside]), (prominence, chance[:, inside])):
        limit = np.quantile(draws.max(axis=1), 1 - _FALSE_PEAKS / 2)
        # A Gaussian tail is n times thinner where the square has grown by 2σ² ln n.
        if size > np.sqrt(limit**2 + 2 * np.mean(draws**2) * np.log(n_searched)):
            return ""
    return "Noise could explain it."


def _rival(
    wave: FloatArray, times: FloatArray, when: FloatArray, window: tuple[float, float]
) -> str:
    """A remark on another maximum of `wave`, shape (1, n_times), that is nearly as high."""
    height = value_at(wave, times, when)[0]
    for start, stop in ((window[0], when - _TROUGH / 2), (when + _TROUGH / 2, window[1])):
        other = highest_maximum(wave, times, start, stop)
        if height > 0 and value_at(wave, times, other)[0] >= _RIVAL * height:
            return f"Another peak, at {1000 * other[0]:.0f} ms, is nearly as large."
    return ""
