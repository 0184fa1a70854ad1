"""A source's sampling rate: as set, as stated, or from its timestamps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vepcore.arrays import IntArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name
from vepcore.io.channels.values import is_posix_time, role_by_values
from vepcore.io.source import Source
from vepcore.io.timestamps import Clock, read_clock, time_unit
from vepcore.settings import ReadSettings

__all__ = ["Timeline", "find_timing"]


@dataclass(frozen=True, eq=False)
class Timeline:
    """What is needed to turn a time in an event file into a sample of the recording.

    `clock` is that of the file's timestamps, and `column` holds them. The rest is as in `Source`.
    """

    sfreq: float
    n_samples: int
    first_sample: int
    start_time: float
    clock: Clock | None
    column: int | None
    rows: IntArray | None

    @property
    def n_rows(self) -> int:
        return self.n_samples if self.rows is None else len(self.rows)

    def samples_of(self, rows: Any) -> Any:
        """The sample at which each stored row lies, shape (n,); -1 if there is no such row."""
        if self.rows is None:
            return rows
        return np.interp(rows, np.arange(len(self.rows)), self.rows, left=-1, right=-1).round()


def find_timing(
    source: Source, roles: list[str], settings: ReadSettings
) -> tuple[Timeline, list[str]]:
    """The user's rate, else the one that is stated, else the one that timestamps give."""
    clock, column = _find_clock(source, roles, settings)
    sfreq = settings.sfreq or source.sfreq or (clock.rate if clock else None)
    if sfreq is None:
        timed = " and its time column gives none" if "time" in roles else ""
        raise InputError(f"{source.name} states no sampling rate{timed}. Give it (`read.sfreq`).")
    if not 0 < sfreq <= 1e7:
        raise InputError(
            f"{source.name} states a sampling rate of {sfreq:g} Hz. Set it (`read.sfreq`)."
        )
    notes = []
    if settings.sfreq and source.sfreq and abs(settings.sfreq / source.sfreq - 1) > 1e-6:
        notes.append(
            f"The rate is set to {sfreq:g} Hz, though the file states {source.sfreq:g} Hz."
        )
    if clock and not (settings.sfreq or source.sfreq):
        fitted = (
            f", which give {clock.measured:.6g}" if f"{clock.measured:.6g}" != f"{sfreq:g}" else ""
        )
        where = (
            "the timestamps" if column is None else f"the times in column {source.names[column]}"
        )
        notes.append(f"The sampling rate, {sfreq:g} Hz, comes from {where}{fitted} (`read.sfreq`).")
    elif clock and abs(clock.rate / sfreq - 1) > 0.002:
        notes.append(
            f"The timestamps give {clock.rate:.5g} Hz, not the {sfreq:g} Hz in use (`read.sfreq`)."
        )
    if clock and len(clock.gaps):
        notes.append(f"The timestamps jump in {len(clock.gaps):,} places (`read.time_column`).")
    origin = (source.first_sample, source.start_time)
    return Timeline(float(sfreq), source.n_samples, *origin, clock, column, source.rows), notes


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
        if not columns and unnamed and role_by_values(source.stored(0)) == "counter":
            columns = [0]
        elif not columns and is_posix_time(source.stored(last := len(roles) - 1)):
            columns = [last]
    for column in columns:
        if (problem := source.columns[column].problem) and not source.columns[column].labels:
            raise InputError(f"{source.names[column]} should hold times, but {problem}. Mend it.")
    clocks = [
        (clock, column)
        for column in columns
        if not source.columns[column].labels
        and (clock := read_clock(source.stored(column), time_unit(source.names[column])))
        # A clock that keeps wrapping round is a counter.
        and (chosen or source.format == "Text table" or np.all(np.diff(clock.times) > 0))
    ]
    if chosen and not clocks:
        raise InputError(f"{chosen} does not hold times that advance. Change `read.time_column`.")
    return min(clocks, key=lambda found: len(found[0].gaps), default=(None, None))
