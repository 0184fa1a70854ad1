"""Event files: finding the one beside a recording, and reading it."""

import re
from pathlib import Path

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.events.event_tables import code_column, table_events
from vepcore.io.events.triggers import decode_triggers
from vepcore.io.files.failures import explained, require_file
from vepcore.io.formats.variables import event_table_in, read_variables
from vepcore.io.source import Column
from vepcore.io.tabular.table import Table, as_codes, read_table
from vepcore.io.timing import Timeline
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["EVENT_FILE", "epoch_labels", "event_file_for", "read_event_file"]

EVENT_FILE = re.compile(
    r"([-_]eve\.fif(\.gz)?|\.eve|(^|[-_. ])(events?|eve|markers|triggers)\.(tsv|csv|txt))$",
    re.IGNORECASE,
)
_ENDINGS = ("-eve.fif", "_eve.fif", "-eve.fif.gz", "_events.tsv", "_events.csv", "-events.csv",
            "_events.txt", "-eve.txt", ".eve")  # fmt: skip


def event_file_for(path: Path | None, settings: ReadSettings) -> Path | None:
    """The file that the settings name, else the one that shares the recording's name."""
    if settings.events:
        return None if settings.events.lower() == "none" else require_file(Path(settings.events))
    if path is None:
        return None
    stem = Path(path.name.removesuffix(".gz")).stem
    stems = (stem, re.sub(r"([-_](raw|eeg|meg|t?sss|mc))+$", "", stem), re.sub("_t?sss$", "", stem))
    beside = (path.with_name(stem + ending) for stem in stems for ending in _ENDINGS)
    return next((file for file in beside if file != path and file.is_file()), None)


def read_event_file(
    path: Path, timeline: Timeline, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events in a side file, on the recording's samples."""
    with explained(path, "an event file"):
        if path.name.lower().endswith((".fif", ".fif.gz")):
            return _from_fif(path, timeline)
        if path.suffix.lower() == ".vmrk":
            marks = mne.read_annotations(path, sfreq=timeline.sfreq)
            columns = [marks.onset, marks.duration, np.array(marks.description.tolist(), dtype=str)]
            table = Table(columns, ["onset (s)", "duration", "description"])
        else:
            table = _table(path, settings)
        if len(table.columns[0]) == timeline.n_samples and table.columns[-1].dtype.kind == "f":
            line = np.asarray(table.columns[-1], dtype=np.float64)
            events, notes = decode_triggers(line, Column(path.name), timeline.sfreq, settings)
            return events, [f"Events come from {path.name}, with a row for each sample.", *notes]
        return table_events(table, path.name, timeline, settings)


def _from_fif(path: Path, timeline: Timeline) -> tuple[Events, list[str]]:
    rows = mne.read_events(path)
    onsets = rows[:, 0] - timeline.first_sample
    if not ((onsets >= 0) & (onsets < timeline.n_samples)).any():
        raise InputError(
            f"No event of {path.name} lies in the recording. Choose the right file, "
            "or none (`read.events`)."
        )
    return Events.of(onsets, as_codes(rows[:, 2])), [
        f"Events come from {path.name} (`read.events`)."
    ]


def _table(path: Path, settings: ReadSettings) -> Table:
    if path.suffix.lower() not in (".mat", ".npy", ".npz"):
        return read_table(path, settings, signals=False)
    if (table := event_table_in(read_variables(path), only_named=False)) is None:
        raise InputError(f"{path.name} holds no table of events. Save onsets and codes as columns.")
    return table


def epoch_labels(path: Path, n_epochs: int, settings: ReadSettings) -> tuple[str, ...]:
    """One code per epoch, from a file with one row for each."""
    with explained(path, "an event file"):
        if path.name.lower().endswith((".fif", ".fif.gz")):
            codes = as_codes(mne.read_events(path)[:, 2])
        else:
            table = _table(path, settings)
            codes = as_codes(table.columns[code_column(table, settings.event_code) or 0])
            if len(codes) == n_epochs - 1 and len(table.header) == 1 and table.header[0] in codes:
                # A list of words has no header, though its first line looks like one.
                codes = np.append(table.header, codes)
    if len(codes) != n_epochs:
        raise InputError(
            f"{path.name} has {len(codes)} rows and the recording has {n_epochs} epochs. "
            "Give one code for each epoch."
        )
    return tuple(codes.tolist())
