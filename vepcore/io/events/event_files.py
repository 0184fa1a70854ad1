"""Event files: finding the one beside a recording, and reading it."""

import re
from pathlib import Path

import mne
import numpy as np

from vepcore.arrays import IntArray
from vepcore.errors import InputError
from vepcore.io.events.event_tables import code_column, table_events
from vepcore.io.events.triggers import decode_triggers
from vepcore.io.files.bids import bids_sidecars
from vepcore.io.files.failures import explained, require_file
from vepcore.io.files.letter_case import find_beside, lower_case_suffixes, suffix_of
from vepcore.io.formats.variables import event_table_in, read_variables
from vepcore.io.source import Column
from vepcore.io.tabular.table import Table, as_codes, read_table
from vepcore.io.timing import Timeline
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["EVENT_FILE", "epoch_labels", "event_file_for", "read_event_file"]

EVENT_FILE = re.compile(
    r"([-_]eve\.fif(\.gz)?|\.eve|(^|[-_. ])(events?|eve|markers|triggers)\.(tsv|csv|txt|xlsx))$",
    re.IGNORECASE,
)
_ENDINGS = ("-eve.fif", "_eve.fif", "-eve.fif.gz", "_events.tsv", "_events.csv", "-events.csv",
            "_events.txt", "-eve.txt", ".eve", "_events.xlsx", "-events.xlsx")  # fmt: skip


def event_file_for(path: Path | None, settings: ReadSettings) -> Path | None:
    """The file that the settings name, else the one that shares the recording's name."""
    if settings.events:
        return None if settings.events.lower() == "none" else require_file(Path(settings.events))
    if path is None:
        return None
    stem = path.name[: len(path.name) - len(suffix_of(path))]
    stems = (stem, re.sub(r"([-_](raw|eeg|meg|t?sss|mc))+$", "", stem), re.sub("_t?sss$", "", stem))
    names = [stem + ending for stem in stems for ending in _ENDINGS if stem + ending != path.name]
    return find_beside(path, names) or next(iter(bids_sidecars(path, "events.tsv")), None)


def read_event_file(
    path: Path, timeline: Timeline, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events in a side file, on the recording's samples."""
    with explained(path, "an event file"):
        if path.name.lower().endswith((".fif", ".fif.gz")):
            return _from_fif(path, timeline)
        if not settings.events and _is_only_a_header(path):
            return Events.of(), [f"{path.name} lists no events (`read.events`)."]
        if path.suffix.lower() == ".vmrk":
            with lower_case_suffixes(path) as opened:
                marks = mne.read_annotations(opened, sfreq=timeline.sfreq)
            columns = [marks.onset, marks.duration, np.array(marks.description.tolist(), dtype=str)]
            table = Table(columns, ["onset (s)", "duration", "description"])
        else:
            table = _table(path, settings)
        if len(table.columns[0]) == timeline.n_rows and table.columns[-1].dtype.kind == "f":
            line = np.asarray(table.columns[-1], dtype=np.float64)
            events, notes = decode_triggers(line, Column(path.name), timeline.sfreq, settings)
            events = Events.of(timeline.samples_of(events.onsets), events.codes, events.durations)
            return events, [f"Events come from {path.name}, with a row for each sample.", *notes]
        return table_events(table, path.name, timeline, settings)


def _is_only_a_header(path: Path) -> bool:
    small = path.stat().st_size < 999
    return small and re.fullmatch(rb"\W*onset\tduration.*\s*", path.read_bytes()) is not None


def _mne_events(path: Path) -> IntArray:
    """Sample, previous value and code of each event, shape (n_events, 3)."""
    with lower_case_suffixes(path) as opened:
        return np.asarray(mne.read_events(opened))


def _from_fif(path: Path, timeline: Timeline) -> tuple[Events, list[str]]:
    rows = _mne_events(path)
    onsets = timeline.samples_of(rows[:, 0] - timeline.first_sample)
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
            codes = as_codes(_mne_events(path)[:, 2])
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
