"""Among slow events: which codes tell the conditions apart, and how long their trials last."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.design import labels
from vepcore.recording import Events, Recording

__all__ = ["SHORTEST_TRIAL", "Markers", "sort_markers", "trial_window"]

SHORTEST_TRIAL = 1.0
"""Seconds. Events that follow one another faster are stimuli, not the starts of trials."""

_MOSTLY = 0.85
# A code that comes once, beside one that comes this often, marks the start of a run or the like.
_REPEATED = 4
# Seconds by which a delay between two markers varies if a program makes it, and not a person.
_FIXED_DELAY = 0.035
# The first part of a trial holds the move of the eyes and the transient response, and still some
# of the last trial's response: this share of it is left out, up to these seconds.
_SETTLING_SHARE, _SETTLING = 0.15, 1.0
# A stretch from a cue to a marker of every trial is the trial itself if it lasts these seconds.
_LONGER_THAN_A_CUE = 1.5


@dataclass(frozen=True)
class Markers:
    """The codes by what they do.

    Attributes
    ----------
    conditions : tuple of str
    frames : tuple of str
        Those that come in every trial whatever its condition, such as its start and end.
    ignored : dict
        The others, each with the reason.
    """

    conditions: tuple[str, ...]
    frames: tuple[str, ...]
    ignored: dict[str, str]


def sort_markers(events: Events, sfreq: float) -> Markers:
    counts, ignored = events.counts(), {}
    named = {code for code in counts if labels.frequencies_in(code)}
    for code, n in counts.items():
        if labels.is_housekeeping(code):
            ignored[code] = "Its name says that it is no stimulus."
        elif code in named or labels.is_rest(code):
            continue
        elif n == 1 and max(counts.values()) >= _REPEATED and not _lasts(events, code, sfreq):
            ignored[code] = "It comes only once, as the start of a run does."
    times = {c: events.onsets[events.codes == c] / sfreq for c in counts if c not in ignored}
    ignored |= _companions(times, named)
    times = {code: each for code, each in times.items() if code not in ignored}
    frames = _frames(times, named)
    return Markers(tuple(code for code in times if code not in frames), frames, ignored)


def _lasts(events: Events, code: str, sfreq: float) -> bool:
    return bool(events.durations[events.codes == code].min() >= SHORTEST_TRIAL * sfreq)


def _companions(times: dict[str, FloatArray], named: set[str]) -> dict[str, str]:
    """Codes that only announce or answer another. `times` holds each code's onsets in seconds."""
    found: dict[str, str] = {}
    repeated = {code: each for code, each in times.items() if len(each) > 2}
    if len(repeated) < 2:
        return found
    # Stimuli that take turns at an even pace follow one another too, but with no pause after.
    pause = float(np.quantile(np.diff(np.unique(np.concatenate(list(repeated.values())))), 0.9))
    for first, early in repeated.items():
        for second, late in repeated.items():
            alike = _MOSTLY * len(early) <= len(late) <= len(early) / _MOSTLY
            if first == second or not alike or first in found or second in found:
                continue
            delays = late - early[(np.searchsorted(early, late, "right") - 1).clip(min=0)]
            soon = min(SHORTEST_TRIAL, pause / 2, float(np.median(np.diff(early))) / 4)
            if ((delays >= 0) & (delays < soon)).mean() < _MOSTLY:
                continue
            fixed = np.subtract(*np.percentile(delays, [75, 25])) <= _FIXED_DELAY
            if first not in named and fixed and not labels.is_end(second):
                found[first] = f"It only announces {second}."
            elif second not in named:
                found[second] = f"It only follows {first}."
    return found


def _frames(times: dict[str, FloatArray], named: set[str]) -> tuple[str, ...]:
    """The most frequent codes, if each comes once for every trial of the others."""
    most = max(map(len, times.values()), default=0)
    frames = [c for c, each in times.items() if len(each) >= _MOSTLY * most and c not in named]
    others = [each for code, each in times.items() if code not in frames]
    if len(others) < 2:
        return ()
    trials = np.sort(np.concatenate(others))

    def once_each(code: str) -> bool:
        between = np.diff(np.searchsorted(times[code], trials + 0.05))
        return bool((between == 1).mean() >= _MOSTLY)

    return tuple(frames) if all(map(once_each, frames)) else ()


def trial_window(
    recording: Recording, code: str, markers: Markers
) -> tuple[tuple[float, float] | None, bool]:
    """Seconds after the events with this code, and whether they have that length themselves.

    An instant's trial ends with the next marker. None if that leaves too little.
    """
    events, sfreq = recording.events, recording.sfreq
    own = events.codes == code
    if events.durations[own].all():
        length, lasting = float(np.median(events.durations[own])) / sfreq, True
    elif lasting := recording.epoch_tmin is not None:
        length = float(np.diff(recording.spans).max()) / sfreq + (recording.epoch_tmin or 0)
    if lasting and (length >= SHORTEST_TRIAL or recording.epoch_tmin is not None):
        return ((0.0, round(length, 2)) if length >= SHORTEST_TRIAL else None), True
    onsets = events.onsets[own] / sfreq

    def delays(codes: tuple[str, ...], least: float) -> FloatArray:
        later = np.r_[events.onsets[np.isin(events.codes, codes)] / sfreq, np.inf]
        return np.asarray(later[np.searchsorted(later, onsets + least)] - onsets)

    gaps = delays(markers.conditions, 0.5 / sfreq)
    if not np.isfinite(gaps).any():
        # The last trial is taken to last as long as the others, or else to the end.
        steps = np.diff(events.onsets[np.isin(events.codes, markers.conditions)]) / sfreq
        gaps = np.array([min(recording.n_samples / sfreq - onsets[0], *steps[-1:], np.inf)])
    start, stop = 0.0, float(np.quantile(gaps[np.isfinite(gaps)], 0.1, method="lower"))
    if code not in markers.frames:
        inside = {frame: float(np.median(delays((frame,), 0))) for frame in markers.frames}
        start, stop = _framed({f: t for f, t in inside.items() if t < stop - 0.1}, stop)
    if stop - start < SHORTEST_TRIAL:
        return None, False
    start += min(_SETTLING_SHARE * (stop - start), _SETTLING)
    return (round(start, 1), float(np.floor(10 * stop + 0.05) / 10)), False


def _framed(frames: dict[str, float], stop: float) -> tuple[float, float]:
    """The part of the `stop` seconds after a cue that is the trial, by the `frames` inside them."""
    ends = [delay for code, delay in frames.items() if labels.is_end(code) or labels.is_rest(code)]
    stop = min([*ends, stop])
    starts = [delay for code, delay in frames.items() if labels.is_start(code) and delay < stop]
    edges = sorted([max(starts, default=0.0), stop])
    edges[1:1] = sorted(delay for delay in frames.values() if edges[0] < delay < stop)
    stretches = list(pairwise(edges))
    if len(stretches) > 2 and not ends:
        # What follows the last marker is the pause.
        stretches = stretches[:-1]
    elif not ends and stretches[0][1] - stretches[0][0] >= _LONGER_THAN_A_CUE:
        return stretches[0]
    return max(stretches, key=lambda stretch: stretch[1] - stretch[0])
