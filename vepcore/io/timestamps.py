"""The sampling rate and the gaps, from timestamps that may be rounded or jittery."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray

__all__ = ["Clock", "read_clock", "time_unit"]

_SECONDS_PER = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9, "s": 1.0}
_UNIT_WORDS = {
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "us|µs|μs|usec|microseconds?",
    "ns": "ns|nanoseconds?",
    "s": "s|secs?|seconds?",
}


@dataclass(frozen=True, eq=False)
class Clock:
    """What timestamps say.

    Attributes
    ----------
    times : ndarray, shape (n_samples,)
        In seconds, with rounding and jitter smoothed away.
    measured, rate : float
        The fitted rate in Hz, and the whole number that it cannot be told from, if there is one.
    gaps : ndarray, shape (n_gaps,)
        The first sample after each jump.
    """

    times: FloatArray
    measured: float
    rate: float
    gaps: IntArray

    def samples_at(self, times: FloatArray) -> FloatArray:
        """The sample at each time; NaN in a gap, or outside the recording.

        Both are (n_times,); `times` is in seconds.
        """
        between = np.interp(times, self.times, np.arange(len(self.times)))
        nearest = np.nan_to_num(np.round(between)).astype(int)
        return np.where(np.abs(self.times[nearest] - times) <= 2 / self.rate, nearest, np.nan)


def time_unit(name: str) -> str | None:
    """The unit that a column's name states, if any: "s", "ms", "us" or "ns"."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    found = (
        u for u, spelled in _UNIT_WORDS.items() if any(re.fullmatch(spelled, w) for w in words)
    )
    return next(found, None)


def read_clock(stamps: FloatArray, unit: str | None) -> Clock | None:
    """The clock behind a column; None if it does not advance or merely counts samples.

    `stamps` is (n_samples,), in `unit`, which is guessed if None. It may hold NaN.
    """
    known = np.flatnonzero(np.isfinite(stamps))
    if len(known) < 3:
        return None
    origin = stamps[known[0]]
    times = np.interp(np.arange(len(stamps)), known, stamps[known] - origin)
    steps = np.diff(times)
    if not (steps > 0).any() or (unit is None and np.mean(steps == 1) > 0.9):
        return None
    gaps = _gaps(times, steps)
    step, fitted = _fit(times, gaps)
    if not step > 0:
        return None
    # Recordings are made at 8 Hz or more, which tells seconds from milliseconds.
    guesses = (per for per in (1.0, 1e-3, 1e-6, 1e-9) if step * per <= 1 / 8)
    per = _SECONDS_PER[unit] if unit else next(guesses, 1.0)
    rate = 1 / (step * per)
    if not 1 <= rate <= 1e6:
        return None
    doubt = max(2e-4, 2 * float(np.std(times - fitted)) / (step * len(times)))
    nominal = float(round(rate)) if abs(round(rate) / rate - 1) <= doubt else float(f"{rate:.7g}")
    return Clock((_with_wander(times, fitted, gaps, rate) + origin) * per, rate, nominal, gaps)


def _with_wander(times: FloatArray, fitted: FloatArray, gaps: IntArray, rate: float) -> FloatArray:
    """The fitted line, bent to follow the timestamps in each piece where they stray from it.

    Both are (n_samples,), in one unit. Jitter averages out within a second, and wander does not:
    it counts once it exceeds both a sample and what the jitter leaves of itself.
    """
    from scipy.ndimage import uniform_filter1d

    result = fitted.copy()
    for start, stop in pairwise([0, *gaps, len(times)]):
        error = (times - fitted)[start:stop]
        wander = uniform_filter1d(error, round(rate) | 1)
        if len(error) > 1 and np.abs(wander).max() > max(
            fitted[start + 1] - fitted[start], 3 * np.std(error - wander)
        ):
            result[start:stop] += wander
    return result


def _gaps(times: FloatArray, steps: FloatArray) -> IntArray:
    """Jumps that stand out from rounding and jitter, and after which the clock stays shifted.

    `times` is (n_samples,) and `steps` its differences, in any unit.
    """
    usual = np.quantile(steps[steps > 0], 0.9, method="lower")
    plain = np.abs(steps) <= 20 * usual
    if _comes_in_bursts(steps, plain):
        usual = np.median(steps[~plain])
        plain = np.abs(steps) <= 20 * usual
    drift = times - np.append(0, np.cumsum(np.where(plain, steps[plain].mean(), steps)))
    length = int(np.clip(len(times) // 5, 3, 512))
    windows = drift[: len(drift) // length * length].reshape(-1, length)
    ramp = np.arange(length) - (length - 1) / 2
    jitter = np.median(np.ptp(windows - np.outer(windows @ ramp / (ramp @ ramp), ramp), axis=1))
    odd = np.flatnonzero(plain & (np.abs(steps) > max(1.6 * usual, 2.5 * jitter))) + 1

    def lasts(at: int) -> bool:
        shift = np.median(drift[at : at + 25]) - np.median(drift[max(at - 25, 0) : at])
        return bool(abs(shift) > 0.4 * abs(drift[at] - drift[at - 1]))

    return np.union1d(np.flatnonzero(~plain) + 1, [at for at in odd.tolist() if lasts(at)]).astype(
        np.int64
    )


def _comes_in_bursts(steps: FloatArray, plain: BoolArray) -> bool:
    """Whether samples were stamped on arrival, a buffer at a time: then jumps are no gaps.

    Both are (n_samples - 1,); `plain` marks the steps of ordinary size.
    """
    often = (~plain).sum() >= max(5, len(steps) / 300)
    return bool(often and steps[plain].sum() < 0.1 * steps[~plain].sum())


def _fit(times: FloatArray, gaps: IntArray) -> tuple[float, FloatArray]:
    """One slope through all the unbroken pieces, each with its own offset.

    The step and the fitted times, shape (n_samples,), are in the unit of `times`.
    """
    index, level = np.empty_like(times), np.empty_like(times)
    for start, stop in pairwise([0, *gaps, len(times)]):
        index[start:stop] = np.arange(stop - start) - (stop - start - 1) / 2
        level[start:stop] = times[start:stop].mean()
    step = float(index @ (times - level) / max(float(index @ index), 1e-12))
    return step, level + step * index
