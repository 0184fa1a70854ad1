"""From a path, an MNE object or an array to a recording."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.channels.montage import builtin_montage
from vepcore.io.channels.selection import channel_roles, rename_channels
from vepcore.io.combine import join_recordings, without_channels
from vepcore.io.events.event_files import EVENT_FILE, event_file_for
from vepcore.io.files.archives import unpack
from vepcore.io.files.failures import explained, require_file
from vepcore.io.files.limits import check_values
from vepcore.io.files.locate import chosen_members, header_of, members_of, open_source
from vepcore.io.formats.arrays import from_variables
from vepcore.io.formats.mne_objects import from_epochs, from_evokeds, from_raw
from vepcore.io.interpret import Reading, interpret
from vepcore.io.quiet import quiet
from vepcore.io.source import Source
from vepcore.recording import Recording
from vepcore.settings import ReadSettings

__all__ = [
    "Preview",
    "as_recording",
    "list_members",
    "named_files",
    "preview_file",
    "read_file",
    "read_recording",
    "read_runs",
]


@dataclass(frozen=True, eq=False)
class Preview:
    """A file as it is stored, for choosing how to read it.

    Attributes
    ----------
    rows : dict
        The first stored values of each column, by name.
    roles : tuple of str
        What each column's type or name suggests that it is.
    """

    format: str
    rows: dict[str, list[float] | list[str]]
    roles: tuple[str, ...]
    variables: tuple[str, ...]


def named_files(read: ReadSettings) -> dict[str, str]:
    """The names of the files of events and positions, by their field in the settings."""
    montage = None if builtin_montage(read.montage) else read.montage
    given = {"events": read.events, "montage": montage}
    return {field: name for field, name in given.items() if name and name.lower() != "none"}


def read_recording(path: str | Path, settings: ReadSettings = ReadSettings()) -> Recording:
    """The recording in a file, a zip or a folder. Its `notes` list every guess that was made."""
    return read_file(path, settings).recording


def read_file(path: str | Path, settings: ReadSettings = ReadSettings()) -> Reading:
    """The recording, with the file's format, the channels left out and any stored ICA."""
    with _members(Path(path)) as (members, lone_events):
        chosen = chosen_members(members, settings.member)
        read = partial(_read_one, settings=settings, lone_events=lone_events)
        return _joined(chosen, read, settings)


def read_runs(runs: Sequence[Any], settings: ReadSettings = ReadSettings()) -> Recording:
    """The runs of one session end to end; each is anything that `as_recording` takes."""
    return _joined(runs, partial(_as_reading, settings=settings), settings).recording


def _joined(runs: Sequence[Any], read: Callable[[Any], Reading], settings: ReadSettings) -> Reading:
    if len(runs) > 1 and settings.events and settings.events.lower() != "none":
        raise InputError(
            "One event file cannot serve several runs. Put each run's own beside it, "
            "named like the run and ending in _events.tsv."
        )
    readings = []
    for run in runs:
        readings.append(read(run))
        check_values(sum(reading.recording.data.size for reading in readings))
    # A channel that one run leaves out, for being flat say, is left out of all.
    left_out = {name: why for reading in readings for name, why in reading.left_out.items()}
    joined = join_recordings([without_channels(r.recording, list(left_out)) for r in readings])
    return replace(readings[0], recording=joined, left_out=left_out)


def list_members(path: str | Path) -> list[str]:
    """The names of the recordings in a folder or a zip, as `ReadSettings.member` takes them."""
    with _members(Path(path)) as (members, _):
        return list(members)


def preview_file(
    path: str | Path, settings: ReadSettings = ReadSettings(), n_rows: int = 8
) -> Preview:
    """The first values of every column. It needs no rate and makes no choice of channels."""
    with _members(Path(path)) as (members, _), ExitStack() as files:
        member = chosen_members(members, settings.member)[0]
        source = files.enter_context(open_source(member, settings))
        with suppress(InputError):
            source = rename_channels(source, settings.ch_names)
        rows: dict[str, Any] = {name: [] for name in source.names}
        # Formats with a header of their own need no preview, and may be long to load.
        with explained(member, source.format):
            for number, column in enumerate(source.columns if source.info is None else ()):
                values = source.stored(number)[:n_rows].tolist()
                words = ("", *column.labels)
                rows[column.name] = [words[int(v)] for v in values] if column.labels else values
    return Preview(source.format, rows, tuple(channel_roles(source)), source.variables)


def as_recording(source: Any, settings: ReadSettings = ReadSettings()) -> Recording:
    """A path, Recording, `mne.io.Raw`, `Epochs`, `Evoked` or array as a recording, unchanged.

    An array is (n_channels, n_samples) or (n_epochs, n_channels, n_samples), and needs
    `settings.sfreq`. A Recording has been read already: only `settings.bads` applies to it.
    """
    return _as_reading(source, settings).recording


def _as_reading(source: Any, settings: ReadSettings) -> Reading:
    if isinstance(source, Recording):
        return Reading(without_channels(source, settings.bads or ()), "Recording", {})
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source), settings)
    with quiet(), np.errstate(all="ignore"):
        return interpret(
            _source_in_memory(source, settings), settings, event_file_for(None, settings)
        )


def _source_in_memory(source: Any, settings: ReadSettings) -> Source:
    if isinstance(source, mne.io.BaseRaw):
        file = source.filenames[0]
        return from_raw(source, Path(file).name if file else "Raw", "MNE Raw")
    if isinstance(source, mne.BaseEpochs):
        return from_epochs(source, "Epochs", "MNE Epochs")
    evokeds = source if isinstance(source, list) and source else [source]
    if all(isinstance(evoked, mne.Evoked) for evoked in evokeds):
        return from_evokeds(evokeds, "Evoked", "MNE Evoked")
    if isinstance(source, np.ndarray):
        array = from_variables({"array": source}, "The array", "Array", settings)
        return replace(array, name="Array")
    raise InputError(
        f"A {type(source).__name__} is not a recording. Give a path, an MNE Raw, Epochs or "
        "Evoked, or a NumPy array."
    )


@contextmanager
def _members(path: Path) -> Iterator[tuple[dict[str, Path], Path | None]]:
    """The recordings at a path, and the event file of a folder that has just one of each."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises at a name that is too long)
        yield _in_folder(path)
    elif require_file(path).suffix.lower() == ".zip":
        with tempfile.TemporaryDirectory(prefix="vepcore-") as temporary:
            folder = Path(temporary, path.stem.strip(".") or "zip")
            folder.mkdir()
            with explained(path, "a zip"):
                unpack(path, folder)
            yield _in_folder(folder)
    else:
        yield {path.name: header_of(path)}, None


def _in_folder(folder: Path) -> tuple[dict[str, Path], Path | None]:
    members = members_of(folder)
    only, *others = members.values()
    if others or only.is_dir():
        return members, None
    # Only a plain name such as events.csv, or the recording's own: any other is another's.
    own = (only.stem.lower(), "event", "marker", "trigger")
    sides = [f for f in only.parent.iterdir() if f != only and EVENT_FILE.search(f.name)]
    return members, sides[0] if len(sides) == 1 and sides[0].name.lower().startswith(own) else None


def _read_one(path: Path, settings: ReadSettings, lone_events: Path | None) -> Reading:
    with open_source(path, settings) as source, explained(path, source.format):
        beside = None if source.epochs is not None and source.epoch_codes else path
        events = event_file_for(beside, settings)
        if events is None and beside and not settings.events:
            events = lone_events
        return interpret(source, settings, events)
