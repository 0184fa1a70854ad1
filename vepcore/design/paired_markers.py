"""Codes that mark both the start and the end of a trial."""

import numpy as np

from vepcore.arrays import IntArray
from vepcore.recording import Events, Recording

__all__ = ["pair_markers"]

_SHORTEST_TRIAL = 1.0
# As shares of a trial's length. Trials are equally long within the first, which leaves room for a
# few frames but not for intervals that are jittered on purpose. Pauses differ by over the second.
_SAME_LENGTH, _OTHER_LENGTH = 0.04, 0.1
# Of the markers, at least this share is paired. The others bracket a run, or lost their partner.
_PAIRED = 0.8
_FEWEST_PAIRS = 3
# Where pauses last as long as trials, only the codes tell: so many in a row come as two of a kind.
_TELLING_RUNS = 8


def pair_markers(recording: Recording) -> Events | None:
    """The events with each such pair as one that lasts; None if they do not come in pairs.

    Markers of a paired code that have no partner are left out.
    """
    events, counts = recording.events, recording.events.counts()
    if recording.epoch_tmin is not None or events.durations.any():
        return None
    repeated = np.isin(events.codes, [code for code, n in counts.items() if n > 1])
    onsets, codes = events.onsets[repeated], events.codes[repeated]
    gaps, same = np.diff(onsets), codes[1:] == codes[:-1]
    possible = same & (gaps >= _SHORTEST_TRIAL * recording.sfreq)
    if possible.sum() < max(_FEWEST_PAIRS, _PAIRED * len(onsets) / 2):
        return None
    # With one code, starts and ends look alike: then the earliest marker is a start.
    lengths = np.r_[gaps[possible][:3], np.quantile(gaps[possible], [0.25, 0.75], method="lower")]
    starts = max((_starts(gaps, possible, length) for length in lengths), key=len)
    if len(starts) < max(_FEWEST_PAIRS, _PAIRED * len(onsets) / 2):
        return None
    length, pauses = np.median(gaps[starts]), gaps[starts[:-1] + 1]
    # Trials that merely follow one another at jittered or equal intervals overlap with `length`.
    distinct = (np.abs(pauses / length - 1) > _OTHER_LENGTH).mean() >= _PAIRED
    runs = np.diff(np.flatnonzero(np.r_[True, ~same, True]))
    in_twos = not (runs % 2).any() and (runs == 2).sum() >= _TELLING_RUNS
    if not (distinct or in_twos):
        return None
    return Events.of(
        np.r_[onsets[starts], events.onsets[~repeated]],
        np.r_[codes[starts], events.codes[~repeated]],
        np.r_[gaps[starts], events.durations[~repeated]],
    )


def _starts(gaps: IntArray, possible: np.ndarray, length: float) -> IntArray:
    """The markers that start pairs of about `length` samples; both arrays have shape (n - 1,)."""
    starts: list[int] = []
    for index in np.flatnonzero(possible & (np.abs(gaps / length - 1) <= _SAME_LENGTH)).tolist():
        if not starts or index > starts[-1] + 1:
            starts.append(index)
    return np.array(starts, dtype=np.int64)
