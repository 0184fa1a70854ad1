"""Events from a trigger channel or a column of markers."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.io.channels.values import is_two_level
from vepcore.io.source import Column
from vepcore.io.spans import runs_of
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["decode_triggers", "is_analog", "is_noise", "looks_like_codes", "trigger_values"]

# A value that is usually held for longer than this is a state and not a pulse.
_STATE_SECONDS = 0.75
# The lines of a parallel port do not all switch within one sample.
_SETTLING_SECONDS = 0.002
# Lines whose usual pause is longer than this are never taken for noise: oddballs can be as fast.
_NOISE_PAUSE_SECONDS = 0.1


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
    """Whether a line is a measured voltage, as a photodiode's is, and no sequence of codes.

    `values` is (n_samples,), in any unit.
    """
    values = np.nan_to_num(values)
    changing, levels = np.mean(np.diff(values) != 0), np.unique(values)
    if len(levels) > 32 and changing > 0.3:
        return True
    # A coarse converter gives few levels, but the line still flickers at rest between its pulses.
    flicker = np.abs(values - np.median(values))
    flicker = flicker[(flicker > 0) & (flicker < np.ptp(levels) / 50)]
    return bool(np.count_nonzero(flicker % 1) > 0.05 * len(values)) and is_two_level(values)


def is_noise(values: FloatArray, sfreq: float) -> bool:
    """Whether an idle line merely flickers in its last bits; `values` is (n_samples,).

    Markers last or keep their distance. Noise leaves the resting level at any moment alike, so
    its pauses are short and geometrically distributed.
    """
    microvolts = values * 1e6
    if np.ptp(values) < 0.05 and np.abs(microvolts - np.round(microvolts)).max() > 0.05:
        return True
    runs = _Runs.of(values)
    levels, which = np.unique(runs.values, return_inverse=True)
    if len(levels) > 32 and np.mean(runs.lengths == 1) > 0.5 and (levels % 1).any():
        return True
    if len(levels) > 4 and len(runs.starts) > 0.6 * len(values):
        return True
    pauses = runs.lengths[which == np.argmax(np.bincount(which, runs.lengths))]
    if len(pauses) < 30 or np.median(pauses) > _NOISE_PAUSE_SECONDS * sfreq:
        return False
    seen = np.cumsum(np.bincount(pauses)[1:]) / len(pauses)
    expected = 1 - (1 - 1 / pauses.mean()) ** np.arange(1, len(seen) + 1)
    # The Kolmogorov–Smirnov bound at 1 %. Filtered noise has longer tails, but every short pause.
    geometric = np.abs(seen - expected).max() < 1.63 / np.sqrt(len(pauses))
    every_short = all(np.mean(pauses == length) > 0.03 for length in (1, 2, 3, 4))
    return bool((geometric and pauses.max() > 2) or every_short)


def looks_like_codes(values: FloatArray, sfreq: float) -> bool:
    """Whether a column that nothing names as markers may be taken for them; (n_samples,).

    Codes rest at 0, or are small whole numbers that last. A saturated electrode rests at its
    rail, and an accelerometer at gravity or with a measured value every few samples.
    """
    runs = _Runs.of(values)
    levels, which = np.unique(runs.values, return_inverse=True)
    rest = levels[np.argmax(np.bincount(which, runs.lengths))]
    if (levels % 1).any():
        per_second = np.count_nonzero(runs.values) * sfreq / len(values)
        return bool(rest == 0 and len(levels) <= 32 and per_second < 5)
    if levels[0] < -1 and levels[-1] > 1 and (len(levels) > 8 or 0 not in levels):
        return False
    lasting = np.median(runs.lengths) >= _STATE_SECONDS * sfreq
    small = levels[0] >= -1 and levels[-1] < 2**16
    return bool(rest == 0 or (small and (lasting or levels[0] == 0 or rest in (255, 65280))))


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
    if not (column.labels or settings.marker_mask or settings.marker_mode == "states"):
        line, status = _without_status_bits(line, sfreq)
        if status:
            notes.append(
                f"In {column.name}, the bits 0x{status:X} stay on for long and were not taken as "
                "part of the codes (`read.marker_mask`)."
            )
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
    if is_two_level(values):
        # Pulses may be too few for the quantiles.
        low, high = np.sort(values)[[2, -3]]
    decided = (values > low + 0.6 * (high - low)) | (values < low + 0.4 * (high - low))
    last = np.maximum.accumulate(np.where(decided, np.arange(len(values)), 0))
    return (values[last] > (low + high) / 2).astype(np.float64)


def _without_status_bits(line: FloatArray, sfreq: float) -> tuple[FloatArray, int]:
    """The line, shape (n_samples,), without the high bits that hold a state, and those bits.

    Amplifiers report their battery or mode above the eight bits of a port. Such a bit stays on
    while brief pulses come and go beneath it.
    """
    runs = _Runs.of(line)
    if (runs.values % 1).any() or not 256 <= np.abs(runs.values).max() < 2**32:
        return line, 0
    codes, status = runs.values.astype(np.int64) & 0xFFFFFFFF, 0
    edges = np.append(runs.starts, len(line))
    for bit in (1 << n for n in range(8, 32)):
        spells = np.diff(edges[runs_of(codes & bit != 0)])
        if spells.size and np.median(spells) >= _STATE_SECONDS * sfreq:
            status |= bit
    pulses = _Runs.of(np.repeat(codes & ~status, runs.lengths).astype(np.float64))
    on = pulses.lengths[pulses.values != 0]
    brief = on.size and np.median(on) < _STATE_SECONDS * sfreq and on.sum() < 0.7 * len(line)
    return (np.repeat(pulses.values, pulses.lengths), status) if status and brief else (line, 0)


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
