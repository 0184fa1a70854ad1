"""Trains of flashes among a recording's events, and the blocks they form by frequency."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.recording import Events

__all__ = ["Block", "find_blocks"]

_MIN_FLASHES = 8
_LONGEST_PERIOD = 1.05
# A screen that alternates between two frame counts still flickers regularly.
_PERIOD_RATIO = 1.6
_WANDER = 0.25
_SAME_FREQUENCY = 0.012
# A frame was dropped where a flash comes later than rounding (in samples) and jitter (in robust
# SDs) explain, as long as that holds for few of the intervals.
_ROUNDING, _JITTER, _MOST_DROPPED = 1.5, 4.0, 0.2


@dataclass(frozen=True, eq=False)
class Block:
    """The trains of one flicker frequency.

    Attributes
    ----------
    frequency : float
        In Hz, from the triggers.
    spans : ndarray, shape (n_trains, 2)
        From each train's first flash to one period after its last.
    flashes : ndarray, shape (n_flashes,)
        When each came, in samples, with the triggers' rounding and jitter evened out.
    """

    frequency: float
    spans: IntArray
    flashes: FloatArray

    def has_rate(self, hertz: float) -> bool:
        return abs(self.frequency / hertz - 1) <= _SAME_FREQUENCY


# Every block of a sweep asks for all blocks again.
_FOUND: WeakKeyDictionary[Events, dict[float, list[Block]]] = WeakKeyDictionary()


def find_blocks(events: Events, sfreq: float) -> list[Block]:
    """Regular runs of one event code, grouped by rate, in the order of their first flash."""
    by_rate = _FOUND.setdefault(events, {})
    if sfreq not in by_rate:
        by_rate[sfreq] = _find_blocks(events, sfreq)
    return list(by_rate[sfreq])


def _find_blocks(events: Events, sfreq: float) -> list[Block]:
    trains = [
        train
        for code in events.counts()
        for run in _runs(np.unique(events.onsets[events.codes == code]), sfreq)
        for train in _regular_parts(run)
    ]
    groups: list[list[IntArray]] = []
    periods, longest = [_period(train) for train in trains], -np.inf
    for index in np.argsort(periods, kind="stable"):
        if periods[index] >= longest:
            groups.append([])
            longest = periods[index] * (1 + _SAME_FREQUENCY)
        groups[-1].append(trains[index])
    return sorted((_block(group, sfreq) for group in groups), key=lambda block: block.spans[0, 0])


def _runs(onsets: IntArray, sfreq: float) -> list[IntArray]:
    """Split `onsets`, shape (n_events,) in samples, at every pause.

    A pause is an interval that is long, or much longer than a neighbouring one.
    """
    if len(onsets) < _MIN_FLASHES:
        return []
    intervals = np.diff(onsets)
    beside = np.pad(intervals, 1, mode="reflect")
    longest = _PERIOD_RATIO * np.minimum(beside[:-2], beside[2:])
    pauses = intervals > np.minimum(longest, _LONGEST_PERIOD * sfreq)
    return np.split(onsets, np.flatnonzero(pauses) + 1)


def _regular_parts(run: IntArray) -> list[IntArray]:
    """The run if it keeps one rate; else its parts, cut where the rate changes most.

    `run` holds onsets in samples, shape (n_flashes,).
    """
    if len(run) < _MIN_FLASHES:
        return []
    period = _period(run)
    if np.ptp(run - _evened(run)) <= 2 * _WANDER * period:
        return [run]
    bend = int(np.abs(run - np.linspace(run[0], run[-1], len(run))).argmax())
    # Jittered events have short stretches that look regular by chance: ask more of a part.
    parts = [part for part in (run[:bend], run[bend:]) if len(part) >= 3 * _MIN_FLASHES]
    return [train for part in parts for train in _regular_parts(part)]


def _stretches(train: IntArray) -> IntArray:
    """For each of the onsets `train`, shape (n_flashes,), how many frames were dropped before."""
    intervals = np.diff(train)
    usual = np.abs(intervals - np.quantile(intervals, 0.5, method="lower")) <= 1
    excess = intervals - intervals[usual].mean()
    limit = max(_ROUNDING, _JITTER * 1.48 * float(np.median(np.abs(excess))))
    # A trigger that merely came late is followed by a short interval.
    beside = np.pad(excess, 1)
    late = (excess > limit) & (np.minimum(beside[:-2], beside[2:]) >= -limit)
    # Long intervals at even distances are how a screen makes a rate that its frames do not divide.
    places = np.flatnonzero(late)
    planned = len(places) > 2 and np.ptp(np.diff(places)) <= 1
    if planned or late.mean() > _MOST_DROPPED:
        late[:] = False
    return np.r_[0, late.cumsum()]


def _centred(values: FloatArray | IntArray, stretches: IntArray) -> FloatArray:
    """`values` less the mean of their stretch; both have shape (n_flashes,)."""
    return np.asarray(values - (np.bincount(stretches, values) / np.bincount(stretches))[stretches])


def _period(train: IntArray) -> float:
    """The period in samples of the onsets `train`, shape (n_flashes,).

    It is the slope of lines fitted between dropped frames, so that the triggers' rounding cancels.
    """
    stretches = _stretches(train)
    index = _centred(np.arange(len(train)), stretches)
    return float(index @ _centred(train, stretches) / (index @ index))


def _evened(train: IntArray) -> FloatArray:
    """The onsets `train`, shape (n_flashes,) in samples, as those lines give them."""
    return train - _centred(train - _period(train) * np.arange(len(train)), _stretches(train))


def _block(trains: list[IntArray], sfreq: float) -> Block:
    """One block from `trains`, each of onsets in samples, shape (n_flashes,)."""
    weights = [len(train) ** 3 for train in trains]
    period = float(np.average([_period(train) for train in trains], weights=weights))
    flashes = [_evened(train) for train in trains]
    spans = sorted(
        (train[0], train[0] + int(np.ceil(times[-1] - times[0] + period - 1e-6)))
        for train, times in zip(trains, flashes, strict=True)
    )
    return Block(
        sfreq / period, np.array(spans, dtype=np.int64), np.unique(np.concatenate(flashes))
    )
