"""The usable stretches of a recording."""

import re
from collections.abc import Iterable

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.recording import Events, Recording
from vepcore.settings import ReadSettings
from vepcore.text import counted, listed

__all__ = ["blank_missing", "gaps_of", "is_span_mark", "runs_of", "usable_epochs", "usable_spans"]

_BREAK = re.compile(r"(edge([ _].*)?|boundary|bad boundary|new segment(/.*)?)$", re.IGNORECASE)
_BLOCK_SECONDS = 0.25


def is_span_mark(code: str) -> bool:
    """Whether an annotation marks a bad span or a break, and so is no event."""
    return code.lower().startswith("bad") or _BREAK.match(code) is not None


def runs_of(mask: BoolArray) -> IntArray:
    """Start and stop of each run of True, shape (n_runs, 2).

    `mask` is (n_samples,).
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def gaps_of(recording: Recording) -> IntArray:
    """What lies before, between and after the spans; of no length where two spans touch."""
    gaps = np.concatenate([[0], recording.spans.ravel(), [recording.n_samples]]).reshape(-1, 2)
    return gaps[(gaps[:, 1] > 0) & (gaps[:, 0] < recording.n_samples)]


def blank_missing(data: FloatArray) -> BoolArray:
    """Set what is not finite to zero, in place, and say at which samples that was.

    `data` is (n_channels, n_samples) and the result (n_samples,).
    """
    missing = np.zeros(data.shape[1], dtype=bool)
    for row in data:
        if (gone := ~np.isfinite(row)).any():
            row[gone] = 0.0
            missing |= gone
    return missing


def usable_epochs(epochs: IntArray, missing: BoolArray) -> tuple[BoolArray, list[str]]:
    """Which epochs have all their samples.

    `epochs` is (n_epochs, 2), in samples; `missing` is (n_samples,).
    """
    whole = ~np.logical_or.reduceat(missing, epochs[:, 0])
    if not whole.any():
        raise InputError(
            "Every epoch has missing values. Leave out the channels at fault (`read.bads`)."
        )
    note = f"Left out for missing values: {counted(int((~whole).sum()), 'epoch')}."
    return whole, [] if whole.all() else [note]


def usable_spans(
    data: FloatArray,
    sfreq: float,
    missing: BoolArray,
    marks: Events,
    gaps: Iterable[int],
    settings: ReadSettings,
) -> tuple[IntArray, list[str]]:
    """What lies between missing values, bad marks, breaks, dropouts and a start-up transient.

    `data` is (n_channels, n_samples), in any unit, and `missing` (n_samples,). `gaps` are the
    first samples after jumps of the clock. The result is (n_spans, 2), in samples.
    """
    causes = {"missing values": missing}
    is_break = np.array([_BREAK.match(code) is not None for code in marks.codes], dtype=bool)
    if not settings.keep_bad_spans:
        bad = np.zeros_like(missing)
        for onset, duration in zip(
            marks.onsets[~is_break], marks.durations[~is_break], strict=True
        ):
            bad[max(onset, 0) : max(onset + duration, 0)] = True
        causes[
            f"the mark {listed(np.unique(marks.codes[~is_break]), 4)} (`read.keep_bad_spans`)"
        ] = bad
        causes["being flat on every channel (`read.keep_bad_spans`)"] = (
            _flat_samples(data, sfreq) & ~missing & ~bad
        )
    notes = [
        f"Left out for {cause}: {mask.sum() / sfreq:.3g} s in "
        f"{counted(len(runs_of(mask)), 'stretch')}."
        for cause, mask in causes.items()
        if mask.any()
    ]
    usable = ~np.logical_or.reduce(list(causes.values()))
    if settings.skip_start is not None:
        usable[: round(settings.skip_start * sfreq)] = False
    elif length := start_up_length(data, sfreq, usable):
        usable[:length] = False
        notes.append(
            f"The first {length / sfreq:.3g} s hold a start-up transient and were left out "
            "(`read.skip_start`)."
        )
    cuts = np.unique(np.array([*gaps, *marks.onsets[is_break]], dtype=np.int64))
    cuts = cuts[(cuts > 0) & (cuts < len(usable))]
    cuts = cuts[usable[cuts] & usable[cuts - 1]]
    if len(cuts):
        notes.append(f"The recording has {counted(len(cuts), 'break')}, which no filter crosses.")
    spans = np.sort(np.concatenate([runs_of(usable).ravel(), cuts, cuts])).reshape(-1, 2)
    spans = spans[spans[:, 1] - spans[:, 0] > 1]
    if not len(spans):
        fix = " ".join(notes) or "Check its length, and `read.skip_start`."
        raise InputError(f"No usable stretch of the recording is left. {fix}")
    return spans, notes


def _flat_samples(data: FloatArray, sfreq: float) -> BoolArray:
    """Where no channel changes for half a second or more, as in padding or a lost link.

    `data` is (n_channels, n_samples) and the result (n_samples,).
    """
    frozen = np.zeros(data.shape[1], dtype=bool)
    still = np.ones(data.shape[1] - 1, dtype=bool)
    for row in data:
        still &= row[1:] == row[:-1]
        if not still.any():
            return frozen
    runs = runs_of(still)
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= max(sfreq / 2, 10)]:
        frozen[start : stop + 1] = True
    return frozen


def start_up_length(data: FloatArray, sfreq: float, usable: BoolArray) -> int:
    """Samples until an amplifier has settled; 0 if it was settled from the start.

    A transient begins in the first second, is on most channels, is 20 times their usual range
    and dwarfs what follows. Blinks, which recur, and single bad channels are none of that.

    `data` is (n_channels, n_samples), in any unit, and `usable` is (n_samples,).
    """
    length = max(round(_BLOCK_SECONDS * sfreq), 4)
    first = int(np.argmax(usable))
    count = min((data.shape[1] - first) // length, 1200)
    if count < 16:
        return 0
    window = slice(first, first + count * length)
    whole = usable[window].reshape(count, length).all(axis=1)
    if whole.sum() < 16:
        return 0
    ranges = np.array([np.ptp(row[window].reshape(count, length), axis=1) for row in data])
    usual = np.median(ranges[:, whole], axis=1, keepdims=True)
    excess = np.median(ranges / np.where(usual > 0, usual, np.inf), axis=0) * whole
    peak = int(np.argmax(excess[:4]))
    calm = np.lib.stride_tricks.sliding_window_view(excess[peak:] < 2, 4).all(axis=1)
    settled = peak + int(np.argmax(calm))
    if excess[peak] < 20 or not calm.any() or settled > count / 2:
        return 0
    if excess[:settled].max() < 3 * np.quantile(excess[settled:], 0.99):
        return 0
    return first + (settled + 1) * length
