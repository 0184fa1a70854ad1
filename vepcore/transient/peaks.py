"""Named peaks of an average: where they lie, how surely, and whether noise could explain them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, stdtrit

from vepcore.arrays import FloatArray
from vepcore.erp.extrema import drops, highest_maximum, smoothed, value_at
from vepcore.settings.transient import Peak, Preset

__all__ = [
    "N_DRAWS",
    "Measured",
    "Score",
    "Wave",
    "difference_peaks",
    "measure_peaks",
    "response_peaks",
]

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
# Seconds. By convention, not by fit: from here on a clinical response has later waves with its main
# peak's sign, such as the P2 after a P100. They yield to an earlier peak of this relative height.
_LATE, _EARLIER = 0.15, 0.5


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


def response_peaks(wave: Wave, sought: Preset, n_searched: int = 1) -> tuple[Measured, ...]:
    """`measure_peaks`, but a late wave is not taken for a clinical main peak that came before it.

    Where the main peak is one of two that stand out from the noise, its remark names the other.
    """
    measured, main = measure_peaks(wave, sought, n_searched), sought.peaks[sought.main]
    latency = measured[sought.main].latency
    if not (sought.clinical and latency):
        return measured
    times, largest = wave.times, latency.value / 1000
    waves = main.sign * smoothed(np.vstack([wave.mean, wave.mean + wave.noise]), times, _LOCATING)
    earlier = highest_maximum(waves[:1], times, main.window[0], largest - _TROUGH / 2)[0]
    if _objection(waves, times, earlier, main.window, n_searched):
        return measured
    first, second = value_at(waves[[0, 0]], times, np.array([earlier, largest]))
    trough = np.where((times > earlier) & (times < largest), waves[0], np.inf).argmin()
    tall = first >= _EARLIER * second > 0
    if tall and largest > _LATE and waves[0, trough] < _EARLIER * first:
        window = (main.window[0], float(times[trough]))
        narrowed = [replace(main, window=window) if p is main else p for p in sought.peaks]
        measured = measure_peaks(wave, replace(sought, peaks=tuple(narrowed)), n_searched)
        remark = (
            f"A larger peak follows at {1000 * largest:.0f} ms. It was taken for a later wave, but "
            f"could be a delayed {main.name}."
        )
    elif tall or len(wave.noise):
        remark = f"An earlier peak, at {1000 * earlier:.0f} ms, could be the {main.name} instead."
    else:
        return measured
    return tuple(
        replace(each, remark=remark) if index == sought.main and each.found else each
        for index, each in enumerate(measured)
    )


def difference_peaks(wave: Wave, sought: Preset) -> tuple[Measured, ...]:
    """The larger peak of either sign in each window, as a difference's sign is only its order."""
    upright = smoothed(np.array([wave.mean, -wave.mean]), wave.times, _LOCATING)

    def signed(peak: Peak) -> Peak:
        heights = value_at(upright, wave.times, highest_maximum(upright, wave.times, *peak.window))
        up, down = np.nan_to_num(heights, nan=-np.inf)
        return replace(peak, sign=1 if up >= down else -1)

    return measure_peaks(wave, replace(sought, peaks=tuple(map(signed, sought.peaks))), 2)


def measure_peaks(wave: Wave, sought: Preset, n_searched: int = 1) -> tuple[Measured, ...]:
    """Every peak of `sought`, on the wave and on each draw of the wave plus its noise.

    `n_searched` is the number of channels, or signs, among which this one was chosen for its peak.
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
