"""What a channel's values say about it, whatever it is called."""

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io.channels.names import standard_name

__all__ = ["is_posix_time", "is_two_level", "role_by_values", "roles_among_signals"]


def role_by_values(values: FloatArray) -> str | None:
    """Why no electrode could have made a row: "flat", "missing", "time", "counter" or "steps".

    `values` is (n_samples,), in any unit, and may hold NaN.
    """
    finite = np.isfinite(values)
    values = values if finite.all() else values[finite]
    if len(values) < 2:
        return "missing"
    if values.min() == values.max():
        return "flat"
    if len(values) < 50:
        return None
    if is_posix_time(values):
        return "time"
    probe = values[len(values) // 2 :][:2000]
    if len(np.unique(probe)) > 32 and _changes(probe) > 0.2 and 0.1 < _share_rising(probe) < 0.9:
        return None
    steps = np.diff(values)
    moves = steps[steps != 0]
    if len(moves) > 20:
        usual = np.median(moves)
        if (usual and np.mean(moves == usual) > 0.9) or not 0.02 < _share_rising(values) < 0.98:
            return "counter"
    levels, counts = np.unique(values, return_counts=True)
    held = len(moves) < 0.05 * len(values) and len(levels) <= 300
    idle = counts.max() > 0.6 * len(values) and len(levels) <= 32
    return "steps" if held or idle or len(levels) == 2 else None


def _changes(values: FloatArray) -> float:
    """The share of `values`, shape (n_samples,), that differ from the one before."""
    return float(np.mean(values[1:] != values[:-1]))


def _share_rising(values: FloatArray) -> float:
    """Of the changes in `values`, shape (n_samples,), the share that go up: a half for a signal."""
    steps = np.diff(values)
    return float((steps > 0).sum() / max(np.count_nonzero(steps), 1))


def is_posix_time(values: FloatArray) -> bool:
    """Whether `values`, shape (n_samples,), are dates from 2001 to 2033 that advance.

    They may be in seconds, milli-, micro- or nanoseconds, and may jitter back and forth.
    """
    some = values[:: max(len(values) // 10, 1)]
    dated = any(np.all((some > 1e9 * per) & (some < 2e9 * per)) for per in (1, 1e3, 1e6, 1e9))
    return bool(dated and np.all(np.diff(some) >= 0) and some[-1] > some[0])


def is_two_level(values: FloatArray) -> bool:
    """Whether a noisy line switches between two levels, as a photodiode or a stimulator does.

    `values` is (n_samples,), in any unit. Noise and brain signals pass through the middle of
    their range at least as often as they reach its ends.
    """
    values = values[np.isfinite(values)]
    if len(values) < 50:
        return False
    rest = np.median(values)
    away = np.abs(values - rest)
    height = np.partition(away, -3)[-3]
    on = away > 0.75 * height
    between = (away > 0.25 * height) & ~on
    one_sided = np.ptp(np.sign(values[on] - rest)) == 0 if on.any() else False
    return bool(one_sided and between.sum() < on.sum() / 2 and np.median(away) < height / 15)


def roles_among_signals(data: FloatArray, live: list[int], names: list[str]) -> dict[int, str]:
    """The `live` rows that differ in kind from the others: "held" or "pulses".

    `data` is (len(names), n_samples), in any unit. A slower sensor holds each value, or leaves
    zeros between them, and a saturated one stays at its rail, while the electrodes change at
    every sample. A stimulator switches between two levels again and again, while they do not.
    """
    start = max(data.shape[1] // 2 - 10_000, 0)
    free = {row: _share_running(data[row, start : start + 20_000]) for row in live}
    roles = {}
    if max(free.values(), default=0) > 0.5:
        roles = {row: "held" for row in live if free[row] < 0.02}
    changes = {row: _changes(data[row]) for row in live}
    if max(changes.values(), default=0) > 0.8:
        roles |= {row: "held" for row in live if changes[row] < 0.1}
    unnamed = [row for row in live if row not in roles and not standard_name(names[row])]
    pulsed = [row for row in unnamed if _is_pulsed(data[row])]
    if len(pulsed) < len(live) / 2:
        roles |= dict.fromkeys(pulsed, "pulses")
    return roles


def _share_running(values: FloatArray) -> float:
    """Of the changes in `values`, shape (n_samples,), the share followed at once by two more."""
    moves = np.diff(values) != 0
    return float((moves[:-2] & moves[1:-1] & moves[2:]).sum() / moves.sum()) if moves.any() else 1


def _is_pulsed(values: FloatArray) -> bool:
    """Two levels and ten pulses or more, which is more than an electrode's pops; (n_samples,)."""
    # Sorting every long channel would be slow, and a stimulator has no bell-shaped spread.
    some = values[:: len(values) // 5000 | 1]
    away = np.abs(some - np.nanmedian(some))
    if not np.nanmax(away) > 15 * np.nanmedian(away) or not is_two_level(values):
        return False
    high = values > (np.nanmin(values) + np.nanmax(values)) / 2
    return bool(np.count_nonzero(np.diff(high)) >= 20)
