"""The columns of headsets' exports that have no header: Emotiv, OpenBCI, BrainFlow and Enobio."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from vepcore.errors import InputError
from vepcore.io.channels.values import is_posix_time
from vepcore.io.files.letter_case import find_beside
from vepcore.io.tabular.table import Table
from vepcore.io.tabular.text import read_text

__all__ = ["with_headset_columns"]

_NAMES_IN_TITLE = re.compile(r"\b(?:labels|channels|columns)\s*[:=]([^\n]*)", re.IGNORECASE)
# EEG channels by the columns before the timestamp: Ganglion, Cyton, and Cyton with Daisy.
_BRAINFLOW_CHANNELS = {13: 4, 22: 8, 30: 16}


def with_headset_columns(table: Table, path: Path) -> Table:
    """The table with the names and units that its title or its layout implies."""
    if table.header:
        return _with_openbci_marker(table)
    if not table.columns:
        return table
    if path.suffix.lower() == ".easy":
        return _neuroelectrics(table, path)
    if names := _names_in_title(table):
        return replace(table, header=names)
    if "OpenBCI" in table.preamble and len(table.columns) >= 5:
        return _openbci(table)
    return _brainflow(table)


def _named(table: Table, names: list[str], unit: str, maker: str) -> Table:
    note = f"The columns have no names, and were taken as {maker} writes them (`read.ch_names`)."
    units = [unit if re.match(r"EXG|Ch\d", name) else "" for name in names]
    return replace(table, header=names, units=units, notes=[*table.notes, note])


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name} {number}" for number in range(count)]


def _names_in_title(table: Table) -> list[str]:
    """As in Emotiv's "labels:COUNTER AF3 F7, chan:3"."""
    for listing in _NAMES_IN_TITLE.findall(table.preamble):
        for names in (re.split("[,;]", listing)[0].split(), re.findall(r"[^\s,;]+", listing)):
            if len(names) == len(table.columns) > 1:
                return list(names)
    return []


def _with_openbci_marker(table: Table) -> Table:
    """Version 5 of OpenBCI's program calls its marker column, after the timestamp, "Other"."""
    header = list(table.header)
    if header[-3:-1] == ["Timestamp", "Other"] and "OpenBCI" in table.preamble:
        header[-2] = "Marker"
    return replace(table, header=header)


def _openbci(table: Table) -> Table:
    """An index, the EEG, three auxiliary inputs if any, and the time as text or as a number."""
    n_times = 0
    for column in table.columns[:-3:-1]:
        n_times += column.dtype.kind != "f" or is_posix_time(np.asarray(column, dtype=float))
    n_inputs = len(table.columns) - 1 - n_times
    n_eeg = next((n for n in (16, 8, 4) if n <= n_inputs), n_inputs)
    aux = table.columns[1 + n_eeg : 1 + n_inputs]
    # The inputs hold the accelerometer, in g, unless the board was set to read its pins.
    measured = any(c.dtype.kind == "f" and (np.asarray(c, dtype=float) % 1 > 0).any() for c in aux)
    names = _numbered("EXG Channel", n_eeg)
    names += _numbered("Accel Channel" if measured else "Marker Channel", len(aux))
    times = ["Time", "Timestamp"][:n_times]
    return _named(table, ["Sample Index", *names, *times], "uV", "OpenBCI")


def _brainflow(table: Table) -> Table:
    """A packet number, the EEG, an accelerometer, other inputs, POSIX seconds and a marker."""
    if any(column.dtype.kind != "f" for column in table.columns):
        return table
    columns = [np.asarray(column, dtype=float) for column in table.columns]
    places = (n for n in _BRAINFLOW_CHANNELS if len(columns) - n in (1, 2))
    if (at := next(places, None)) is None or not is_posix_time(columns[at]):
        return table
    n_eeg, packets = _BRAINFLOW_CHANNELS[at], columns[0]
    in_g = np.abs(columns[1 + n_eeg : 4 + n_eeg]).max() <= 8 < np.abs(columns[1 : 1 + n_eeg]).max()
    if not in_g or not np.isin(packets, np.arange(256)).all():
        return table
    names = ["Sample Index", *_numbered("EXG Channel", n_eeg), *_numbered("Accel Channel", 3)]
    names += [*_numbered("Other", at - len(names)), "Timestamp", "Marker"]
    return _named(table, names[: len(columns)], "uV", "BrainFlow")


def _neuroelectrics(table: Table, path: Path) -> Table:
    """The EEG in nV, any accelerometer and other inputs, a marker, and POSIX milliseconds.

    The .info file of the same name has the channels' names and the rate.
    """
    side = find_beside(path, [f"{path.stem}.info"])
    info = read_text(side)[0] if side else ""
    labels = re.findall(r"^\s*Channel \d+:[ \t]*(\S+)", info, re.MULTILINE)
    n_inputs = len(table.columns) - 2
    n_eeg = len(labels) or next((n for n in (32, 20, 8) if 0 <= n_inputs - n <= 5), n_inputs)
    if not 0 < n_eeg <= n_inputs:
        raise InputError(
            f"{path.name} has {len(table.columns)} columns, too few for {n_eeg} channels with a "
            "marker and a timestamp. Export it again, with its .info file."
        )
    names = [f"Ch{number + 1}" for number in range(n_eeg)]
    others = [*_numbered("Other", n_inputs - n_eeg), "Marker", "Timestamp (ms)"]
    table = _named(table, names + others, "nV", "Neuroelectrics")
    rate = re.findall(r"EEG sampling rate.*", info)
    return replace(table, header=(labels or names) + others, preamble="\n".join(rate))
