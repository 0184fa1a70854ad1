"""Several recordings as one: the same channel order, or runs end to end."""

from collections.abc import Sequence
from dataclasses import replace

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.channels.info import compensation_grades
from vepcore.io.events.relabel import merge_events
from vepcore.io.quiet import quiet
from vepcore.recording import Recording
from vepcore.text import listed

__all__ = ["align", "join_recordings", "without_channels"]

# Rates taken from timestamps differ a little from run to run.
_RATE_TOLERANCE = 1e-4


def align(recording: Recording, other: Recording) -> Recording:
    """`other` with its channels in the order of `recording`, with which it must otherwise agree."""
    _require_alike(recording, other)
    order = _channel_order(recording, other)
    if other.file_order != recording.file_order:
        other = replace(other, file_order=recording.file_order)
    if other.channels == recording.channels:
        return other if other.sfreq == recording.sfreq else replace(other, sfreq=recording.sfreq)
    note = f"The channels of {other.name} were put in the order of {recording.name}."
    ordered = _rows(other, order, note)
    if ordered.info is not None:
        spelling = dict(zip(ordered.info["ch_names"], recording.channels, strict=True))
        with quiet():
            mne.rename_channels(ordered.info, spelling)
    return replace(ordered, sfreq=recording.sfreq, channels=recording.channels)


def without_channels(recording: Recording, names: Sequence[str]) -> Recording:
    """The recording without those of these channels that it has."""
    rows = [row for row, name in enumerate(recording.channels) if name not in names]
    if len(rows) == len(recording.channels):
        return recording
    if not rows:
        raise InputError("Every channel is marked bad. Keep at least one.")
    gone = [name for name in recording.channels if name in names]
    return _rows(recording, rows, f"Not analysed: {listed(gone)} (marked bad).")


def _rows(recording: Recording, rows: list[int], note: str) -> Recording:
    with quiet():
        info = None if recording.info is None else mne.pick_info(recording.info, rows)
    truth = recording.truth
    return replace(
        recording,
        data=recording.data[rows],
        channels=tuple(recording.channels[row] for row in rows),
        positions=recording.positions[rows],
        notes=(*recording.notes, note),
        info=info,
        truth=truth and replace(truth, patterns=truth.patterns[rows]),
    )


def _require_alike(first: Recording, other: Recording) -> None:
    if abs(first.sfreq / other.sfreq - 1) > _RATE_TOLERANCE:
        raise InputError(
            f"{first.name} is sampled at {first.sfreq:g} Hz and {other.name} at "
            f"{other.sfreq:g} Hz. Resample one of them, or set the rate if it was misread."
        )
    if first.kind != other.kind:
        raise InputError(
            f"{first.name} has {first.kind} channels and {other.name} has {other.kind} channels. "
            "Pick the same kind in both (`read.picks`)."
        )
    ours, theirs = (
        compensation_grades(each.info, range(len(each.channels))) if each.info else set()
        for each in (first, other)
    )
    if ours and theirs and ours != theirs:
        raise InputError(
            f"{first.name} has compensation grade {listed(ours)} and {other.name} has grade "
            f"{listed(theirs)}. Give both one grade with MNE's apply_gradient_compensation."
        )
    if first.unit != other.unit:
        raise InputError(
            f"The unit of {first.name} is {first.display_unit[1]} and that of {other.name} is "
            f"{other.display_unit[1]}. Set the unit (`read.unit`)."
        )


def _channel_order(first: Recording, other: Recording) -> list[int]:
    """The row of `other` for each channel of `first`; case and spaces may differ."""
    wanted, given = list(first.channels), list(other.channels)
    loose = [[name.replace(" ", "").casefold() for name in names] for names in (wanted, given)]
    if all(len(set(names)) == len(names) for names in loose):
        wanted, given = loose
    differences = [
        f"only {one.name} has {listed(only)}"
        for one, own, rest in ((first, wanted, given), (other, given, wanted))
        if (only := [n for n, key in zip(one.channels, own, strict=True) if key not in rest])
    ]
    if differences:
        raise InputError(
            f"The channels differ: {'; '.join(differences)}. "
            "Mark those as bad (`read.bads`), or pick the shared ones (`read.picks`)."
        )
    return [given.index(key) for key in wanted]


def join_recordings(recordings: Sequence[Recording]) -> Recording:
    """Runs end to end, in the first one's channel order. No span crosses from one to the next."""
    if not recordings:
        raise InputError("There is no recording to join. Give at least one file.")
    first = recordings[0]
    if len(recordings) == 1:
        return first
    runs = [align(first, run) for run in recordings]
    for run in runs:
        if run.epoch_tmin != first.epoch_tmin:
            raise InputError(
                f"{first.name} is {_cut(first)} and {run.name} is {_cut(run)}. "
                "Join only runs that are cut alike."
            )
    starts = np.cumsum([0] + [run.n_samples for run in runs[:-1]])
    shifted = list(zip(runs, starts, strict=True))
    ranks = [run.header_rank for run in runs if run.header_rank is not None]
    return replace(
        first,
        name=f"{first.name} and {len(runs) - 1} more",
        data=np.concatenate([run.data for run in runs], axis=1),
        events=merge_events(*(replace(r.events, onsets=r.events.onsets + at) for r, at in shifted)),
        spans=np.concatenate([run.spans + start for run, start in shifted]),
        header_rank=min(ranks, default=None),
        notes=(f"{len(runs)} runs were joined: {listed([r.name for r in runs])}.", *_notes(runs)),
        simulated=any(run.simulated for run in runs),
    )


def _cut(run: Recording) -> str:
    return "continuous" if run.epoch_tmin is None else f"in epochs from {run.epoch_tmin:g} s"


def _notes(runs: Sequence[Recording]) -> list[str]:
    """A note that every run has is given once; any other names its run."""
    shared = [note for note in runs[0].notes if all(note in run.notes for run in runs)]
    own = [f"{run.name}: {note}" for run in runs for note in run.notes if note not in shared]
    return shared + own
