"""Lost, doubled and swapped samples, as a headset's sample counter shows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.io.channels.values import role_by_values
from vepcore.io.files.limits import check_values
from vepcore.io.source import Source
from vepcore.recording import Events
from vepcore.text import counted

__all__ = ["with_samples_in_place"]

# A straight line over a longer loss would wipe out a whole cycle of a 10 Hz flicker.
_LONGEST_BRIDGE_SECONDS = 0.1
# The share of rows at which a counter of samples, unlike one of trials or packets, steps by one.
_REGULAR = 0.7
# Rows by which a late or repeated packet may step back; further back, the counter started over.
_MOST_BACK = 32


def with_samples_in_place(source: Source, roles: list[str], sfreq: float) -> Source:
    """The source with each row where its counter puts it; itself if none is out of place."""
    if source.epochs is not None:
        return source
    counters = [i for i, role in enumerate(roles) if role == "counter"]
    if source.info is None and source.names[0].isdecimal():
        counters.append(0)
    found = {
        i: rows for i in counters[:4] if (rows := _sample_numbers(source.stored(i))) is not None
    }
    # A table may number its rows beside the device's own counter.
    faulty = [i for i, rows in found.items() if (np.diff(rows) != 1).any()]
    if not faulty:
        return source
    rows, name = found[faulty[0]], source.names[faulty[0]]
    longest = max(round(_LONGEST_BRIDGE_SECONDS * sfreq), 1)
    samples, first = np.unique(rows, return_index=True)
    lost = np.diff(samples) - 1
    note = _note(name, lost, len(rows) - len(samples), int((np.diff(first) < 0).sum()), longest)
    if lost.sum() > 10 * len(rows):
        # Pauses far longer than the recording become breaks, and take no room.
        closed = np.cumsum(np.append(0, np.minimum(lost, longest + 1) + 1))
        rows = closed[np.searchsorted(samples, rows)]
    return _placed(source, roles, rows, longest).noting(note)


def _sample_numbers(counter: FloatArray) -> IntArray | None:
    """The sample of each row, from 0; None if the column counts no samples. Both are (n_rows,)."""
    if len(counter) < 50 or not np.all(np.abs(counter - np.round(counter)) < 0.05):
        return None
    values = np.round(counter).clip(-(2**53), 2**53).astype(np.int64)
    step = int(np.median(np.diff(values)))
    if step not in (1, 2) or np.mean(np.diff(values) == step) < _REGULAR:
        return None
    # One garbled number between two that fit is no loss.
    garbled = np.flatnonzero(values[2:] - values[:-2] == 2 * step)
    values[garbled + 1] = values[garbled] + step
    levels, ranks, repeats = np.unique(values, return_inverse=True, return_counts=True)
    # A number that never comes in many cycles is one that the device skips.
    values = ranks if np.median(repeats) >= 8 else (values - levels[0]) // step
    steps, cycle = np.diff(values), int(values.max()) + 1
    back = steps < -min(_MOST_BACK, cycle // 8)
    if back.any() and (np.mean(steps[back] == 1 - cycle) > 0.5 or cycle & (cycle - 1) == 0):
        steps[back] += cycle
        steps[steps >= cycle - min(_MOST_BACK, cycle // 8)] -= cycle
    else:
        steps[back] = 1
    numbers = np.cumsum(np.append(0, steps))
    return np.asarray(numbers - numbers.min())


def _note(name: str, lost: IntArray, doubled: int, late: int, longest: int) -> str:
    """`lost` is the samples missing after each one that is there, shape (n_present - 1,)."""
    faults = []
    if lost.any():
        faults.append(f"{counted(int(lost.sum()), 'sample')} lost")
    if doubled:
        faults.append(f"{counted(doubled, 'sample')} doubled")
    if late:
        faults.append(f"{counted(late, 'packet')} out of order")
    note = f"The counter {name} shows {' and '.join(faults)}; the rest were put where they belong."
    if lost.any():
        note += f" Losses of up to {longest} samples were bridged by a straight line"
        note += ", and longer ones left out." if lost.max() > longest else "."
    return note


def _placed(source: Source, roles: list[str], rows: IntArray, longest: int) -> Source:
    """`rows`, shape (n_rows,), is the sample of each stored row."""
    samples, first = np.unique(rows, return_index=True)
    every = np.arange(samples[-1] + 1)
    before = np.searchsorted(samples, every, side="right") - 1
    unbridged = (np.diff(samples, append=samples[-1])[before] > longest + 1) & (
        samples[before] != every
    )

    def spread(number: int, stored: FloatArray) -> FloatArray:
        if roles[number] in ("stim", "text") or role_by_values(stored) == "steps":
            line = stored[first][before]
            # A marker on a doubled row counts too.
            marked = np.nan_to_num(stored) != 0
            line[rows[marked]] = stored[marked]
            return np.asarray(line)
        line = np.interp(every, samples, stored[first])
        if roles[number] != "time" and role_by_values(stored) != "counter":
            line[unbridged] = np.nan
        return np.asarray(line)

    def load(numbers: Sequence[int]) -> FloatArray:
        check_values(len(numbers) * len(every))
        return np.array(list(map(spread, numbers, source.load(numbers))))

    events, stamps = source.events, source.timestamps
    onsets, ends = (
        np.interp(at, np.arange(len(rows)), rows, left=-1).round()
        for at in (events.onsets, events.onsets + events.durations)
    )
    onsets[events.onsets >= len(rows)] = -1
    return replace(
        source,
        n_samples=len(every),
        load=load,
        events=Events.of(onsets, events.codes, (ends - onsets).clip(min=0)),
        timestamps=None if stamps is None else np.interp(every, samples, stamps[first]),
        rows=rows,
    )
