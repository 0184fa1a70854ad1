"""SHA-256 of a recording, which is often more than one file."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from vepcore.errors import InputError
from vepcore.io.events.event_files import event_file_for
from vepcore.io.files.bids import bids_sidecars
from vepcore.io.files.locate import header_of
from vepcore.io.formats.registry import BY_SUFFIX, format_suffix
from vepcore.settings import ReadSettings

__all__ = ["checksum", "file_checksum", "recording_files"]

_NAMED_PART = re.compile(r"^[ \t]*(?:DataFile|MarkerFile|File)[ \t]*[=:](.*)$", re.I | re.M)


def checksum(path: str | Path) -> str:
    """The SHA-256 of a lone file, or that of the lines `sha256sum` prints for several.

    It covers `recording_files(path)`, and does not depend on where they lie.
    """
    files = recording_files(path)
    sums = {name: file_checksum(file) for name, file in files.items()}
    if len(sums) == 1:
        return next(iter(sums.values()))
    lines = "".join(f"{digest}  {name}\n" for name, digest in sums.items())
    return hashlib.sha256(os.fsencode(lines)).hexdigest()


def file_checksum(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {file.name}: {error.strerror}. Check the file.") from error


def recording_files(path: str | Path) -> dict[str, Path]:
    """The files that reading `path` can draw on, sorted by their name from its folder.

    These are all that a folder holds, or a file with its data and marker files, the later parts
    of a split FIF, BIDS side files, and the event file beside it.
    """
    path = Path(path)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises at a name that is too long)
        raise InputError(f"There is no file {path}. Check the path.")
    path = path if path.is_dir() else header_of(path)
    folder, files = (path, _below(path)) if path.is_dir() else (path.parent, _set_of(path))
    found = {file.relative_to(folder).as_posix(): file for file in files}
    # What a BIDS recording inherits lies above it, and goes by its name alone.
    inherited = {file.name: file for file in reversed(_inherited(path))}
    return {name: file for name, file in sorted((inherited | found).items()) if file.is_file()}


def _inherited(path: Path) -> list[Path]:
    endings = ("channels.tsv", "events.tsv", "events.json", "eeg.json", "meg.json")
    return [file for ending in endings for file in bids_sidecars(path, ending)]


def _below(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "."]
        yield from (Path(parent, name) for name in names if name[0] != ".")


def _set_of(header: Path) -> Iterator[Path]:
    yield header
    if (events := event_file_for(header, ReadSettings())) and events.parent == header.parent:
        yield events
    beside = list(header.parent.iterdir())
    named = {name.lower() for name in _named_parts(header, beside)}
    patterns = list(_name_patterns(header))
    for file in beside:
        if file.name.lower() in named or any(re.fullmatch(p, file.name) for p in patterns):
            yield file


def _named_parts(header: Path, beside: list[Path]) -> Iterator[str]:
    suffix = format_suffix(header)
    if format := BY_SUFFIX.get(suffix):
        yield from (header.stem + ending for ending in (*format.parts, *format.sidecars))
        yield from format.fixed_names
    if suffix in (".vhdr", ".ahdr", ".lay"):
        text = header.read_text(encoding="utf-8", errors="replace")
        yield from (PureWindowsPath(name.strip()).name for name in _NAMED_PART.findall(text))
    elif suffix == ".set":
        # A renamed .set still names its old data file, which then has no header of its own.
        data = (file for file in beside if file.suffix.lower() == ".fdt")
        yield from (file.name for file in data if not file.with_suffix(".set").exists())


def _name_patterns(header: Path) -> Iterator[str]:
    if header.name.endswith(".fif"):
        yield re.escape(header.stem) + r"-\d+\.fif"
        yield r"_split-\d+_".join(map(re.escape, re.split(r"_split-\d+_", header.name)))
    stem, _, datatype = header.name.split(".")[0].rpartition("_")
    if datatype in ("eeg", "meg"):
        run = re.escape(re.sub(r"_split-\d+", "", stem))
        yield rf"{run}_(channels\.tsv|events\.(tsv|json)|{datatype}\.json)"
        session = re.escape(stem.partition("_task-")[0])
        yield rf"{session}(_(acq|space)-[^_]+)*_(electrodes\.tsv|coordsystem\.json)"
