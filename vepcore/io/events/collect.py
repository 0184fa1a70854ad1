"""A source's events, from all the places they may come from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vepcore.arrays import IntArray
from vepcore.io.events.event_files import epoch_labels, read_event_file
from vepcore.io.events.event_tables import table_events
from vepcore.io.events.relabel import clean_events, merge_events, pick_events
from vepcore.io.events.stim_channels import marker_events
from vepcore.io.source import Source
from vepcore.io.spans import is_span_mark
from vepcore.io.timing import Timeline
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["continuous_events", "epoch_events"]


def continuous_events(
    source: Source, roles: list[str], line: Timeline, side: Path | None, settings: ReadSettings
) -> tuple[Events, Events, list[str]]:
    """The events, the marks of bad spans and breaks, and notes on where they came from."""
    events, marks = _without_marks(source.events)
    if side is not None:
        listed, notes = read_event_file(side, line, settings)
        listed, more_marks = _without_marks(listed)
        # MNE's event files stand in for the stim channel alone; any other is the whole story.
        adds = not settings.events and side.name.lower().endswith((".fif", ".fif.gz"))
        kept = pick_events(events, ~np.isin(events.codes, listed.codes) & adds)
        if len(kept) < len(events):
            notes.append(
                f"They replace {len(events) - len(kept):,} in the recording (`read.events`)."
            )
        events, marks = merge_events(kept, listed), merge_events(marks, more_marks)
        if settings.markers:
            marked, said = marker_events(source, roles, line.sfreq, settings)
            events, notes = merge_events(events, marked), notes + said
    else:
        marked, notes = marker_events(source, roles, line.sfreq, settings)
        if source.event_table is not None and not settings.markers:
            marked, notes = table_events(source.event_table, source.name, line, settings)
            marked, more_marks = _without_marks(marked)
            marks = merge_events(marks, more_marks)
        events = merge_events(events, marked)
    events, said = clean_events(events, source.n_samples)
    return events, marks, notes + said


def _without_marks(events: Events) -> tuple[Events, Events]:
    is_mark = np.isin(events.codes, [code for code in events.counts() if is_span_mark(code)])
    return pick_events(events, ~is_mark), pick_events(events, is_mark)


def epoch_events(
    source: Source, epochs: IntArray, sfreq: float, side: Path | None, settings: ReadSettings
) -> tuple[Events, float, list[str]]:
    """One event at each epoch's time zero, the time of an epoch's first sample, and notes.

    `epochs` is (n_epochs, 2), in samples; the time is in seconds.
    """
    notes = []
    if side is not None:
        source = replace(source, epoch_codes=epoch_labels(side, len(epochs), settings))
        notes.append(f"The epochs' codes come from {side.name} (`read.events`).")
    elif source.epoch_codes is None:
        notes.append(
            "The epochs have no codes, so all have code 1. List them in a file (`read.events`)."
        )
    tmin = settings.epoch_tmin
    if tmin is None and source.epoch_tmin is None:
        notes.append("Each epoch was taken to start at its event (`read.epoch_tmin`).")
    if tmin is None:
        tmin = (source.epoch_tmin or 0.0) * (source.sfreq or sfreq) / sfreq
    return Events.of(epochs[:, 0] - round(tmin * sfreq), source.epoch_codes or "1"), tmin, notes
