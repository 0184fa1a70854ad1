"""Events from a trigger channel or a column of markers."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.io.source import Column
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["decode_triggers", "is_analog", "trigger_values"]

# A value that is usually held for longer than this is a state and not a pulse.
_STATE_SECONDS = 0.75
# The lines of a parallel port do not all switch within one sample.
_SETTLING_SECONDS = 0.002


@dataclass(frozen=True, eq=False)
class _Runs:
    """Stretches of one value."""

    starts: IntArray
    lengths: IntArray
    values: FloatArray

    @classmethod
    def of(cls, line: FloatArray) -> "_Runs":
        starts = np.flatnonzero(np.diff(line, prepend=np.nan) != 0)
        return cls(starts, np.diff(starts, append=len(line)), line[starts])


def is_analog(values: FloatArray) -> bool:
    """Whether a line changes all the time, as a photodiode's does.

    `values` is (n_samples,), in any unit.
    """
    values = np.nan_to_num(values)
    return bool(np.mean(np.diff(values) != 0) > 0.3) and len(np.unique(values)) > 32


def trigger_values(values: FloatArray, mask: int | None) -> FloatArray:
    """A line's codes: whole where calibration left them nearly so, masked, and 0 where empty.

    Both are (n_samples,), in the numbers that the file stores.
    """
    values = np.nan_to_num(values, posinf=0.0, neginf=0.0)
    whole = np.round(values)
    if np.abs(values - whole).max() < 0.05 and (np.ptp(whole) or not np.ptp(values)):
        values = whole
    if mask is not None:
        values = (whole.clip(-(2.0**62), 2.0**62).astype(np.int64) & mask).astype(np.float64)
    return values


def decode_triggers(
    values: FloatArray, column: Column, sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events on one line, and notes on how it was read.

    `values` is (n_samples,), in the numbers that the file stores.
    """
    notes = []
    mask = settings.marker_mask or column.mask
    line = trigger_values(values, None if column.labels else mask)
    if is_analog(line) and not column.labels:
        line = _thresholded(line)
        notes.append(f"{column.name} is analogue and was read as on above half its range.")
    runs = _Runs.of(line)
    if len(runs.starts) == 1:
        return Events.of(), []
    idle = 0.0 if column.labels else _idle_level(runs)
    held = np.median(runs.lengths[runs.values != idle]) >= _STATE_SECONDS * sfreq
    states = settings.marker_mode == "states" or (settings.marker_mode is None and held)
    if idle and not states:
        line = _without_idle_level(line, idle)
        notes.append(f"{column.name} rests at {idle:g}, which was taken as no marker.")
    if not column.labels:
        line = _debounced(line, max(1, round(_SETTLING_SECONDS * sfreq)))
    runs = _Runs.of(line)
    keep = np.ones(len(runs.starts), dtype=bool) if states else _is_pulse(runs)
    codes = column.codes(runs.values[keep])
    if states:
        notes.append(
            f"Channel {column.name} holds states: each value, 0 included, is an event that lasts "
            "until the next (`read.marker_mode`)."
        )
    return Events.of(runs.starts[keep], codes, runs.lengths[keep] if states else 0), notes


def _thresholded(values: FloatArray) -> FloatArray:
    """1 from a rise past 60% of the range to a fall under 40%, else 0.

    Both are (n_samples,).
    """
    low, high = np.quantile(values, [0.0005, 0.9995])
    decided = (values > low + 0.6 * (high - low)) | (values < low + 0.4 * (high - low))
    last = np.maximum.accumulate(np.where(decided, np.arange(len(values)), 0))
    return (values[last] > (low + high) / 2).astype(np.float64)


def _idle_level(runs: _Runs) -> float:
    """The value between pulses: 0, unless the line keeps returning to another and never to 0."""
    levels, which = np.unique(runs.values, return_inverse=True)
    time = np.bincount(which, runs.lengths)
    usual = levels[np.argmax(time)]
    returns = np.mean(runs.values == usual) > 0.35 and time.max() > 0.6 * time.sum()
    return float(usual) if returns and not (runs.values[1:-1] == 0).any() else 0.0


def _without_idle_level(line: FloatArray, idle: float) -> FloatArray:
    """The line with 0 for idle. High bits that are stuck on are not part of the codes.

    Both are (n_samples,).
    """
    stuck = idle >= 256 and idle % 256 == 0 and bool(np.all((line >= idle) & (line < idle + 256)))
    return line - idle if stuck else np.where(line == idle, 0.0, line)


def _bits_within(part: FloatArray, whole: FloatArray) -> np.ndarray:
    """Whether every bit of `part` is set in `whole`.

    All are (n_runs,).
    """
    plain = (part > 0) & (whole > 0) & (part % 1 == 0) & (whole % 1 == 0) & (whole < 2**53)
    bits, others = (np.where(plain, x, 0).clip(max=2**53).astype(np.int64) for x in (part, whole))
    return np.asarray(plain & (bits & others == bits))


def _debounced(line: FloatArray, brief: int) -> FloatArray:
    """The line without the values it passes through: 0, 1, 3, 3, 1, 0 becomes 0, 3, 3, 3, 3, 0.

    Both are (n_samples,); `brief` is in samples.
    """
    for _ in range(3):
        runs = _Runs.of(line)
        values, short = runs.values, runs.lengths <= brief
        before, after = np.append(0.0, values[:-1]), np.append(values[1:], 0.0)
        outlasted = np.append(~short[1:], False) & (after != 0) & (values != 0)
        rising = short & (_bits_within(values, after) | (outlasted & (values * after > 0)))
        falling = (
            short & _bits_within(values, before) & ((after == 0) | _bits_within(after, values))
        )
        rising &= ~falling
        if not (rising | falling).any():
            break
        line = np.repeat(np.where(rising, after, np.where(falling, before, values)), runs.lengths)
    return line


def _is_pulse(runs: _Runs) -> np.ndarray:
    """Which runs start an event."""
    values = runs.values
    keep = values != 0
    padded = np.concatenate([[0.0, 0.0], values, [0.0]])
    # In 0, 1, 3, 1, 0 a second pulse rode on the first, which did not start again.
    resumed = (padded[:-3] == values) & _bits_within(values, padded[1:-2]) & (padded[3:] == 0)
    keep &= ~resumed | (np.arange(len(values)) == len(values) - 1)
    if keep[0] and keep[1:].any() and runs.lengths[0] > 3 * runs.lengths[1:][keep[1:]].max():
        # The port was left at this value before the recording began.
        keep[0] = False
    return np.asarray(keep)
