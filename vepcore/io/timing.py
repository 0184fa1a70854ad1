"""A source's sampling rate and its events, from all the places they may come from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vepcore.arrays import IntArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name
from vepcore.io.channels.selection import role_by_content
from vepcore.io.events.event_files import epoch_labels, read_event_file
from vepcore.io.events.event_tables import Timeline, table_events
from vepcore.io.events.relabel import subset, tidied
from vepcore.io.events.stim_channels import marker_events, merged
from vepcore.io.source import Source
from vepcore.io.spans import is_span_mark
from vepcore.io.timestamps import Clock, read_clock, time_unit
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["Timing", "continuous_events", "epoch_events", "find_timing"]


@dataclass(frozen=True, eq=False)
class Timing:
    """The rate in use, and the clock and its column if the file has timestamps."""

    sfreq: float
    clock: Clock | None
    column: int | None
    notes: list[str]


def find_timing(source: Source, roles: list[str], settings: ReadSettings) -> Timing:
    """The user's rate, else the one that is stated, else the one that timestamps give."""
    clock, column = _find_clock(source, roles, settings)
    sfreq = settings.sfreq or source.sfreq or (clock.rate if clock else None)
    if sfreq is None:
        timed = " and its time column gives none" if "time" in roles else ""
        raise InputError(f"{source.name} states no sampling rate{timed}. Give it (--sfreq).")
    if not 0 < sfreq <= 1e7:
        raise InputError(f"{source.name} states a sampling rate of {sfreq:g} Hz. Set it (--sfreq).")
    notes = []
    if settings.sfreq and source.sfreq and abs(settings.sfreq / source.sfreq - 1) > 1e-6:
        notes.append(
            f"The rate is set to {sfreq:g} Hz, though the file states {source.sfreq:g} Hz."
        )
    if clock and not (settings.sfreq or source.sfreq):
        fitted = (
            f", which give {clock.measured:.6g}" if f"{clock.measured:.6g}" != f"{sfreq:g}" else ""
        )
        notes.append(
            f"The sampling rate, {sfreq:g} Hz, comes from the times in column "
            f"{source.names[column or 0]}{fitted} (--sfreq)."
        )
    elif clock and abs(clock.rate / sfreq - 1) > 0.002:
        notes.append(
            f"The timestamps give {clock.rate:.5g} Hz, not the {sfreq:g} Hz in use (--sfreq)."
        )
    if clock and len(clock.gaps):
        notes.append(f"The timestamps jump in {len(clock.gaps):,} places (--time-column).")
    return Timing(float(sfreq), clock, column, notes)


def _find_clock(
    source: Source, roles: list[str], settings: ReadSettings
) -> tuple[Clock | None, int | None]:
    chosen = settings.time_column
    if (chosen or "").lower() == "none" or source.epochs is not None:
        return None, None
    if chosen:
        columns = [find_name(chosen, source.names, "column")]
    elif source.timestamps is not None:
        return read_clock(source.timestamps, "s"), None
    elif source.info is not None:
        return None, None
    else:
        columns = [i for i, role in enumerate(roles) if role == "time"]
        unnamed = source.names[0] in ("1", "0", "index")
        if not columns and unnamed and role_by_content(source.stored(0)) == "counter":
            columns = [0]
    for column in columns:
        if (problem := source.columns[column].problem) and not source.columns[column].labels:
            raise InputError(f"{source.names[column]} should hold times, but {problem}. Mend it.")
    clocks = [
        (clock, column)
        for column in columns
        if not source.columns[column].labels
        and (clock := read_clock(source.stored(column), time_unit(source.names[column])))
        # A clock that keeps wrapping round is a counter.
        and (chosen or source.format == "Text table" or not len(clock.gaps) or _runs_on(clock))
    ]
    if chosen and not clocks:
        raise InputError(f"{chosen} does not hold times that advance. Change --time-column.")
    return min(clocks, key=lambda found: len(found[0].gaps), default=(None, None))


def _runs_on(clock: Clock) -> bool:
    return bool(np.all(np.diff(clock.times) > 0))


def continuous_events(
    source: Source, roles: list[str], timing: Timing, side: Path | None, settings: ReadSettings
) -> tuple[Events, Events, list[str]]:
    """The events, the marks of bad spans and breaks, and notes on where they came from."""
    line = Timeline(
        timing.sfreq, source.n_samples, source.first_sample, source.start_time, timing.clock
    )
    events, marks = _without_marks(source.events)
    if side is not None:
        listed, notes = read_event_file(side, line, settings)
        listed, more_marks = _without_marks(listed)
        # MNE's event files stand in for the stim channel alone; any other is the whole story.
        adds = not settings.events and side.name.endswith((".fif", ".fif.gz"))
        kept = subset(events, ~np.isin(events.codes, listed.codes) & adds)
        if len(kept) < len(events):
            notes.append(f"They replace {len(events) - len(kept):,} in the recording (--events).")
        events, marks = merged(kept, listed), merged(marks, more_marks)
        if settings.markers:
            marked, said = marker_events(source, roles, timing.sfreq, settings)
            events, notes = merged(events, marked), notes + said
    else:
        marked, notes = marker_events(source, roles, timing.sfreq, settings)
        if source.event_table is not None and not settings.markers:
            marked, notes = table_events(source.event_table, source.name, line, settings)
            marked, more_marks = _without_marks(marked)
            marks = merged(marks, more_marks)
        events = merged(events, marked)
    events, said = tidied(events, source.n_samples)
    return events, marks, notes + said


def _without_marks(events: Events) -> tuple[Events, Events]:
    is_mark = np.isin(events.codes, [code for code in events.counts() if is_span_mark(code)])
    return subset(events, ~is_mark), subset(events, is_mark)


def epoch_events(
    source: Source, epochs: IntArray, sfreq: float, side: Path | None, settings: ReadSettings
) -> tuple[Events, float, list[str]]:
    """One event at each epoch's time zero, the time of an epoch's first sample, and notes."""
    notes = []
    if side is not None:
        source = replace(source, epoch_codes=epoch_labels(side, len(epochs), settings))
        notes.append(f"The epochs' codes come from {side.name} (--events).")
    elif source.epoch_codes is None:
        notes.append(
            "The epochs have no codes, so all have code 1. List them in a file (--events)."
        )
    tmin = settings.epoch_tmin
    if tmin is None and source.epoch_tmin is None:
        notes.append("Each epoch was taken to start at its event (--epoch-tmin).")
    if tmin is None:
        tmin = (source.epoch_tmin or 0.0) * (source.sfreq or sfreq) / sfreq
    return Events.of(epochs[:, 0] - round(tmin * sfreq), source.epoch_codes or "1"), tmin, notes
