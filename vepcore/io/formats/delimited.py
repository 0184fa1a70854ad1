"""Signals in a CSV, TSV or text table."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray, StrArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, role_by_name
from vepcore.io.channels.units import column_in, is_other_unit
from vepcore.io.formats.headsets import with_headset_columns
from vepcore.io.source import Column, Source, epoch_bounds, loader, unique_names
from vepcore.io.tabular.table import as_codes, as_seconds, read_table
from vepcore.io.tabular.text import is_number, parse_unit, stated_rate
from vepcore.io.timestamps import read_clock, time_unit
from vepcore.settings import ReadSettings

__all__ = ["open_delimited"]

_UNIT_IN_NAME = re.compile(
    r"(.+?)\s*(?:[(\[]([^()\[\]]+)[)\]]"
    r"|(?:[ _]in)?[ _/]((?:[uµμmn]V|fT(?:/cm)?|(?i:\w*volts?))))$"
)
_UNIT_IN_TITLE = re.compile(r"\bunits?\b[\s\"':=,;]{1,6}([^\s,;\"']+)", re.IGNORECASE)
_RATE_COLUMN = re.compile(r"(sampl\w*?[ _]?(rate|freq\w*)|s_?rate|sfreq|fs)", re.IGNORECASE)


def open_delimited(path: Path, settings: ReadSettings) -> Source:
    table = with_headset_columns(read_table(path, settings, signals=True), path)
    count = len(table.columns)
    if not count or len(table.columns[0]) < 3:
        raise InputError(f"{path.name} has too few rows to be a recording. Check the file.")
    titled = _UNIT_IN_TITLE.search(table.preamble)
    header, units = table.header or [""] * count, table.units or [""] * count
    common = titled[1] if titled else ""
    labels = [_label(name, unit or common) for name, unit in zip(header, units, strict=True)]
    if not labels[0][0] and all(name for name, _ in labels[1:]) and count > 1:
        labels[0] = ("index", "")
    names = unique_names(name for name, _ in labels)
    columns, rows = zip(
        *(
            _column(names[i], unit, table.columns[i], table.problems.get(i))
            for i, (_, unit) in enumerate(labels)
        ),
        strict=True,
    )
    if all(column.role == "text" for column in columns):
        raise InputError(
            f"{path.name} has no column of numbers: {table.problems[0]}. "
            "Choose a table of samples, or save its numbers plainly."
        )
    notes = list(table.notes)
    if repeated := [new for new, (old, _) in zip(names, labels, strict=True) if old and new != old]:
        notes.append(f"Repeated names were numbered: {', '.join(repeated[:12])}.")
    sfreq = stated_rate("\n".join([table.preamble, *table.header]))
    for column, values in zip(columns, rows, strict=True):
        if _RATE_COLUMN.fullmatch(column.name) and 1 <= values[0] <= 1e6:
            sfreq = float(values[0])
    if sfreq and settings.sfreq is None:
        notes.append(f"The sampling rate, {sfreq:g} Hz, is stated in the file (`read.sfreq`).")
    load = loader(rows, columns)
    source = Source(path.name, "Text table", columns, len(rows[0]), load, sfreq).noting(*notes)
    return source if settings.time_column else _cut_into_epochs(source, settings)


def _cut_into_epochs(source: Source, settings: ReadSettings) -> Source:
    """A table whose times start over at equal intervals holds epochs, one under another."""
    roles = [role_by_name(name) for name in source.names]
    if "time" not in roles:
        return source
    name, times = source.names[roles.index("time")], source.stored(roles.index("time"))
    length = int(np.argmax(np.diff(times) < 0)) + 1
    if length < 10 or not np.array_equal(times, np.tile(times[:length], len(times) // length)):
        return source
    # Times that start at or after zero may as well be a clock that wraps round.
    clock = read_clock(times[:length], time_unit(name))
    if clock is None or (times[0] >= 0 and not {"counter", "stim"} & set(roles)):
        return source
    note = f"The times in {name} start over, so the table was read as epochs (`read.time_column`)."
    notes, codes = [note], None
    named = settings.markers if (settings.markers or "none").lower() != "none" else None
    if named or "stim" in roles:
        number = find_name(named, source.names) if named else roles.index("stim")
        rows = np.nan_to_num(source.stored(number)).reshape(-1, length)
        values = rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]
        codes = tuple(source.columns[number].codes(values).tolist())
        notes.append(f"Their codes come from {source.names[number]} (`read.markers`).")
    return replace(
        source,
        sfreq=source.sfreq or clock.rate,
        epochs=epoch_bounds([length] * (len(times) // length)),
        epoch_codes=codes,
        epoch_tmin=round(clock.times[0] * clock.rate) / clock.rate,
        notes=(*source.notes, *notes),
    )


def _label(name: str, unit: str) -> tuple[str, str]:
    """A column's name and unit, from "Oz (µV)" or from a row of units."""
    name, unit = " ".join(name.split()), unit.strip("()[] ")
    if role_by_name(name) == "time":
        return (f"{name} ({unit})" if time_unit(unit) and not time_unit(name) else name), ""
    if found := _UNIT_IN_NAME.match(name):
        stated = found[2] or found[3]
        if parse_unit(stated):
            return found[1], stated
        if is_other_unit(stated):
            return name, stated
    return name, unit


def _column(
    name: str, unit: str, values: FloatArray | StrArray, problem: str | None
) -> tuple[Column, Any]:
    """A column and its values as numbers."""
    if values.dtype.kind == "f":
        return column_in(name, unit), values
    if (seconds := as_seconds(values)) is not None:
        return Column(name, "time"), seconds
    words, which = np.unique(as_codes(values), return_inverse=True)
    blank = np.isin(words, ("", "0"))
    numbers = np.where(blank, 0, np.cumsum(~blank))[which]
    mostly_numbers = (
        sum(map(is_number, words[:: len(words) // 500 + 1].tolist())) > min(len(words), 500) / 2
    )
    if mostly_numbers and len(words) > 16 and role_by_name(name) in (None, "time"):
        return Column(name, problem=problem), np.full(len(values), np.nan)
    return Column(name, "text", labels=tuple(words[~blank].tolist()), problem=problem), numbers
