"""The cleaning that comes before every analysis: channels, stretches, projectors, reference."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from vepcore.arrays import IntArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, find_names
from vepcore.io.combine import align, without_channels
from vepcore.prepare.bad_channels import ChannelQuality, channel_quality, unequal_pair
from vepcore.prepare.bad_stretches import BadStretch, find_bad_stretches
from vepcore.prepare.reference import projected, referenced, waiting_projectors
from vepcore.prepare.spans import intersect, merge, subtract
from vepcore.recording import Recording
from vepcore.settings.cleaning import AS_RECORDED, AVERAGE, CleanSettings, Times
from vepcore.text import counted, in_words, listed

__all__ = ["BadChannel", "Cleaning", "clean_recording"]

# What a cut leaves beside it goes too if it is shorter than this: it is all filter edge.
_SHORTEST_SECONDS = 1.0
# Epochs up to this long, each with a code of its own, are taken to be averages.
_LONGEST_AVERAGE_SECONDS = 4.0


@dataclass(frozen=True)
class BadChannel:
    """A channel that was found bad. It is `kept` if the finding was overruled."""

    name: str
    reason: str
    kept: bool = False


@dataclass(frozen=True, eq=False)
class Cleaning:
    """A cleaned recording, and what was done to it.

    Attributes
    ----------
    recording : Recording
        Without the bad channels, and with the bad stretches outside its spans. Samples keep their
        columns, so events and times are those of the original.
    rest : Recording or None
        Rest that was recorded apart, with the same channels and reference.
    channels : tuple of BadChannel
    stretches : tuple of BadStretch
        Those found in `recording`, overruled or not.
    left_out : ndarray, shape (n_stretches, 2)
        Start and stop columns of what was taken out of its spans.
    searched : bool
        Whether faults were looked for. They are not in averages.
    quality : ChannelQuality or None
        Of the original's channels; None if they were not judged.
    doubt : str
        A fault that was seen but could not be laid to one channel; mostly empty.
    reference : str
        In words, such as "the average of 63 channels"; empty if it is as recorded.
    n_projectors : int
        How many were applied.
    notes : tuple of str
        What was done, one sentence each. They are among the notes of `recording` too.
    """

    recording: Recording
    rest: Recording | None
    channels: tuple[BadChannel, ...]
    stretches: tuple[BadStretch, ...]
    left_out: IntArray
    searched: bool
    quality: ChannelQuality | None = field(repr=False)
    doubt: str
    reference: str
    n_projectors: int
    notes: tuple[str, ...]

    @property
    def dropped(self) -> tuple[str, ...]:
        """The names of the channels that were left out."""
        return tuple(channel.name for channel in self.channels if not channel.kept)

    @property
    def seconds_left_out(self) -> float:
        return float(np.diff(self.left_out).sum() / self.recording.sfreq)

    def summary(self) -> dict[str, Any]:
        """What was done, as values that JSON can hold. Times are in seconds."""
        sfreq = self.recording.sfreq
        return {
            "bad_channels": [asdict(channel) for channel in self.channels],
            "bad_stretches": [
                {"start": each.start / sfreq, "stop": each.stop / sfreq, "reason": each.reason}
                for each in self.stretches
            ],
            "left_out": (self.left_out / sfreq).tolist(),
            "reference": self.reference or None,
            "n_projectors": self.n_projectors,
        }


def clean_recording(
    recording: Recording,
    settings: CleanSettings = CleanSettings(),
    rest: Recording | None = None,
    needed: Iterable[str] = (),
) -> Cleaning:
    """Leave out bad channels and stretches, then apply projectors and reference as chosen.

    The samples are copied only if channels go or change.

    Parameters
    ----------
    rest : Recording or None
        Recorded apart. A channel that is bad in either recording is left out of both.
    needed : iterable of str
        Channels that the user named for measuring. They stay even if bad, with a note, but are
        then no part of the reference.
    """
    aligned = rest and align(recording, rest)
    enabled = settings.enabled and not _is_averaged(recording)
    quality = channel_quality(recording) if enabled else None
    channels = _bad_channels(recording, aligned, quality, settings, tuple(needed))
    dropped = [channel.name for channel in channels if not channel.kept]
    if len(dropped) == len(recording.channels):
        raise InputError(
            "Every channel is bad in one of the recordings. Set `clean.enabled=false`."
        )
    # A bad channel that the user keeps must not cost the other channels their time.
    bad = {channel.name for channel in channels}
    good = [row for row, name in enumerate(recording.channels) if name not in bad]
    search = enabled and bool(good)

    stretches = find_bad_stretches(recording, good) if search else []
    spans = _usable_spans(recording, stretches, settings.keep_times, settings.drop_times)
    left_out = subtract(recording.spans, spans)
    notes = [*_channel_notes(channels), *_stretch_notes(recording, left_out)]
    if doubt := unequal_pair(recording) if enabled else "":
        notes.append(doubt)
    reference = _reference_channels(recording, bad, settings)
    n_projectors = waiting_projectors(recording) if settings.projectors else 0
    if n_projectors:
        notes.append(f"Applied: {counted(n_projectors, 'stored projector')} (`clean.projectors`).")
    described = _reference_in_words(reference, settings)
    if described:
        notes.append(f"The reference is {described} (`clean.reference`).")
    elif settings.reference.strip().lower() != AS_RECORDED:
        notes.append("MEG has no reference, so `clean.reference` changes nothing.")

    if rest is not None and aligned is not None:
        found = find_bad_stretches(aligned, good) if search else []
        rest_spans = _usable_spans(aligned, found, (), ())
        rest_notes = _stretch_notes(aligned, subtract(aligned.spans, rest_spans))
        if n_projectors:
            # The same projectors must act on both, or they would differ by that alone.
            aligned = replace(aligned, info=recording.info)
        changed = _changed(aligned, dropped, rest_spans, n_projectors, reference, rest_notes)
        if changed is not rest:
            rest = changed.as_cleaned(rest, (recording.digest, settings, dropped))
    cleaned = _changed(recording, dropped, spans, n_projectors, reference, notes)
    if cleaned is not recording:
        cleaned = cleaned.as_cleaned(recording, (dropped, spans.tolist(), reference, notes))
    return Cleaning(
        recording=cleaned,
        rest=rest,
        channels=channels,
        stretches=tuple(stretches),
        left_out=left_out,
        searched=enabled,
        quality=quality,
        doubt=doubt,
        reference=described,
        n_projectors=n_projectors,
        notes=tuple(notes),
    )


def _is_averaged(recording: Recording) -> bool:
    """In an average the response is all there is, and would pass for a fault."""
    if recording.epoch_tmin is None or len(recording.events.counts()) < len(recording.spans):
        return False
    return bool(np.diff(recording.spans).max() <= _LONGEST_AVERAGE_SECONDS * recording.sfreq)


def _bad_channels(
    recording: Recording,
    rest: Recording | None,
    quality: ChannelQuality | None,
    settings: CleanSettings,
    needed: tuple[str, ...],
) -> tuple[BadChannel, ...]:
    names = recording.channels
    at_rest = channel_quality(rest) if rest and settings.enabled else None
    faults = {row: f"{why}, at rest" for row, why in at_rest.faults.items()} if at_rest else {}
    faults |= quality.faults if quality else {}
    kept = {find_name(name, names) for name in settings.keep_channels or ()}
    for name in needed:
        # The analysis that needs an unknown channel says so itself.
        with suppress(InputError):
            kept.add(find_name(name, names))
    return tuple(BadChannel(names[row], faults[row], row in kept) for row in sorted(faults))


def _usable_spans(
    recording: Recording, stretches: Sequence[BadStretch], keep: Times, drop: Times
) -> IntArray:
    """The spans less the bad stretches; an epoch goes whole."""
    spans, sfreq = recording.spans, recording.sfreq

    def samples(times: Times) -> IntArray:
        seconds = np.reshape(times, (-1, 2)).clip(max=recording.n_samples / sfreq)
        return np.round(seconds * sfreq).astype(np.int64)

    if late := [start for start, _ in drop if start * sfreq >= recording.n_samples]:
        raise InputError(
            f"The recording ends at {recording.n_samples / sfreq:.4g} s, before the stretch from "
            f"{late[0]:g} s. Give times in seconds from its start (`clean.drop_times`)."
        )
    found = np.vstack([spans[:0], *(each.span for each in stretches)])
    cuts = intersect(merge(np.vstack([subtract(found, samples(keep)), samples(drop)])), spans)
    if not len(cuts):
        return spans
    if recording.epoch_tmin is None:
        left = subtract(spans, cuts)
        is_cut = np.isin(left[:, 0], cuts[:, 1]) | np.isin(left[:, 1], cuts[:, 0])
        left = left[~is_cut | (left[:, 1] - left[:, 0] >= _SHORTEST_SECONDS * sfreq)]
    else:
        left = np.delete(spans, np.searchsorted(spans[:, 1], cuts[:, 0], side="right"), axis=0)
    if not len(left):
        raise InputError("Nothing is left of the recording. Leave out less (`clean.drop_times`).")
    return left


def _reference_channels(recording: Recording, bad: set[str], settings: CleanSettings) -> list[str]:
    """The channels whose mean is to be subtracted; none for the reference as recorded."""
    choice = settings.reference.strip().lower()
    if choice == AS_RECORDED or recording.kind != "eeg":
        return []
    channels = recording.channels
    unfit = bad - {channels[find_name(name, channels)] for name in settings.keep_channels or ()}
    left = [name for name in channels if name not in unfit]
    if len(left) < 2:
        raise InputError("One channel cannot be referenced anew. Set `clean.reference=recorded`.")
    if choice == AVERAGE:
        return left
    names = [channels[row] for row in find_names(settings.reference, channels)]
    if spread := [name for name in names if name in unfit]:
        raise InputError(
            f"The reference would spread {listed(spread)}, which was found bad, to every "
            "channel. Choose another (`clean.reference`), or keep it (`clean.keep_channels`)."
        )
    return names


def _reference_in_words(reference: list[str], settings: CleanSettings) -> str:
    if len(reference) < 2:
        return listed(reference)
    if settings.reference.strip().lower() == AVERAGE:
        return f"the average of {len(reference)} channels"
    return f"the mean of {in_words(reference)}"


def _changed(
    recording: Recording,
    dropped: list[str],
    spans: IntArray,
    n_projectors: int,
    reference: list[str],
    notes: list[str],
) -> Recording:
    if not (dropped or n_projectors or reference or notes):
        return recording
    changed = without_channels(recording, dropped)
    earlier = recording.notes
    if n_projectors:
        changed = projected(changed)
        earlier = tuple(note for note in earlier if "left unapplied" not in note)
    if reference:
        changed = referenced(changed, [changed.channels.index(name) for name in reference])
    if len(reference) == 1:
        # Against itself, that channel is zero.
        changed = without_channels(changed, reference)
    return replace(changed, spans=spans, notes=(*earlier, *notes))


def _channel_notes(channels: Sequence[BadChannel]) -> list[str]:
    def named(kept: bool) -> str:
        return listed([f"{each.name} ({each.reason})" for each in channels if each.kept == kept])

    notes = []
    if named(kept=False):
        notes.append(f"Channels left out: {named(kept=False)} (`clean.keep_channels`).")
    if named(kept=True):
        notes.append(f"Analysed as chosen, although found bad: {named(kept=True)}.")
    return notes


def _stretch_notes(recording: Recording, left_out: IntArray) -> list[str]:
    if not len(left_out):
        return []
    seconds = left_out / recording.sfreq
    if recording.epoch_tmin is None:
        times = listed([f"{start:.1f}–{stop:.1f} s" for start, stop in seconds], 6)
        what = f"{np.diff(seconds).sum():.1f} s in {counted(len(seconds), 'stretch')}, at {times}"
    else:
        numbers = np.searchsorted(recording.spans[:, 0], left_out[:, 0]) + 1
        what = f"{counted(len(numbers), 'epoch')}, number {listed(numbers)}"
    return [f"Left out as bad: {what} (`clean.enabled`)."]
