"""Changes to a list of events: tidying, locking to a later marker, labels that cycle."""

from collections import defaultdict
from unicodedata import normalize

import numpy as np

from vepcore.arrays import BoolArray
from vepcore.errors import InputError
from vepcore.recording import Events
from vepcore.settings import ReadSettings
from vepcore.text import counted, listed

__all__ = ["clean_events", "merge_events", "pick_events", "relabel_events"]

# OpenViBE's code for the start of a visual stimulus, which its scenarios announce beforehand.
_OPENVIBE_START = "32779"


def merge_events(*parts: Events) -> Events:
    parts = (Events.of(), *parts)
    return Events.of(
        np.concatenate([part.onsets for part in parts]),
        np.concatenate([part.codes for part in parts]),
        np.concatenate([part.durations for part in parts]),
    )


def pick_events(events: Events, keep: BoolArray) -> Events:
    """The events at which `keep`, shape (n_events,), is true."""
    return Events(events.onsets[keep], events.codes[keep], events.durations[keep])


def clean_events(events: Events, n_samples: int) -> tuple[Events, list[str]]:
    """The events that lie in the recording, each once."""
    inside = (events.onsets >= 0) & (events.onsets < n_samples)
    notes = []
    if not inside.all():
        notes.append(
            f"Left out for lying outside the recording: {counted((~inside).sum(), 'event')}."
        )
    events = _with_instants(pick_events(events, inside))
    order = np.lexsort((-events.durations, events.onsets, events.codes))
    onsets, codes = events.onsets[order], events.codes[order]
    doubled = np.zeros(len(events), dtype=bool)
    doubled[order[1:]] = (codes[1:] == codes[:-1]) & (np.diff(onsets) == 0)
    if doubled.any():
        notes.append(
            f"Counted once: {counted(doubled.sum(), 'doubled marker')} "
            f"({listed(np.unique(events.codes[doubled]))})."
        )
    return pick_events(events, ~doubled), notes + _similar_codes(list(events.counts()))


def _with_instants(events: Events) -> Events:
    """BrainVision, EEGLAB and GDF give an instant the length of one sample."""
    lasting = np.isin(events.codes, events.codes[events.durations > 1])
    return Events(events.onsets, events.codes, events.durations * lasting)


def _similar_codes(codes: list[str]) -> list[str]:
    """A note on codes such as "Target" and "target.", which may be one code typed twice."""
    spellings = defaultdict(list)
    for code in codes:
        spellings[normalize("NFKC", code).casefold().strip(" .")].append(code)
    twins = [" and ".join(group) for group in spellings.values() if len(group) > 1]
    note = f"These codes are spelled almost alike but kept apart: {listed(twins)}."
    return [note] if twins else []


def relabel_events(
    events: Events, sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events after the locking and the cycle of labels that the settings ask for."""
    notes: list[str] = []
    if settings.lock_to:
        events, notes = _locked(events, settings.lock_to, settings.lock_codes, sfreq)
    elif _OPENVIBE_START in events.codes:
        notes.append(
            f"In OpenViBE, {_OPENVIBE_START} starts the stimulus and its label comes earlier. "
            f"To time labels from the stimulus, lock them to it (`read.lock_to={_OPENVIBE_START}`)."
        )
    if settings.cycle_labels:
        events, said = _cycled(events, settings.cycle_code, settings.cycle_labels)
        notes += said
    return events, notes


def _locked(events: Events, to: str, codes: str | None, sfreq: float) -> tuple[Events, list[str]]:
    anchors = events.select(to)
    moving = set((events.select(codes) if codes else events).counts()) - set(anchors.counts())
    parts, delays, lost = [], [], 0
    for code in sorted(moving):
        own = events.select(code)
        # A marker one sample late is on its anchor already, not waiting for the next.
        following = np.searchsorted(anchors.onsets, own.onsets - 1)
        # Of several before one anchor, only the last announces it.
        keep = (following < len(anchors)) & (np.diff(following, append=-1) != 0)
        onsets = anchors.onsets[following[keep]]
        parts.append(Events.of(onsets, code, own.durations[keep]))
        delays += (onsets - own.onsets[keep]).tolist()
        lost += int((~keep).sum())
    if not delays:
        raise InputError(f"No other event is followed by {to}. Change `read.lock_to`.")
    delay = 1000 * np.median([d for d in delays if d > 1] or [0]) / sfreq
    note = f"{counted(len(delays), 'event')} moved to the next {to}, typically by {delay:.0f} ms"
    note += f"; {lost} with no {to} of their own left out." if lost else "."
    return merge_events(pick_events(events, ~np.isin(events.codes, list(moving))), *parts), [note]


def _cycled(events: Events, code: str | None, labels: tuple[str, ...]) -> tuple[Events, list[str]]:
    if code is None:
        codes = [known for known in events.counts() if known != "0"]
        if len(codes) != 1:
            raise InputError("Say which events take the cycle of labels (`read.cycle_code`).")
        code = codes[0]
    own = events.select(code)
    others = pick_events(events, ~np.isin(events.codes, own.codes))
    note = f"The {len(own)} events {code} were labelled {listed(labels)} in turn"
    note += "; the last round is incomplete." if len(own) % len(labels) else "."
    return merge_events(
        others, Events.of(own.onsets, np.resize(labels, len(own)), own.durations)
    ), [note]
