"""Which recordings a folder holds, and which reader a file needs."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

from vepcore.errors import InputError
from vepcore.io.events.event_files import EVENT_FILE
from vepcore.io.files.failures import KEEP_TOGETHER, explained, require_file
from vepcore.io.files.letter_case import lower_case_suffixes, suffix_of
from vepcore.io.files.limits import MAX_ENTRIES
from vepcore.io.formats.bci2000 import SIGNATURES as BCI2000_SIGNATURES
from vepcore.io.formats.bciaut import open_bciaut, session_of
from vepcore.io.formats.bids import with_sidecars
from vepcore.io.formats.registry import (
    BY_SUFFIX,
    FORMAT_NAMES,
    FORMATS,
    TABLE,
    Format,
    format_suffix,
)
from vepcore.io.source import Source
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["chosen_members", "header_of", "members_of", "open_source"]

_FOLDERS = [suffix for suffix, format in BY_SUFFIX.items() if format.is_folder]
_GENERIC = [suffix for suffix, format in BY_SUFFIX.items() if format.generic]
_PARTS = [part for format in FORMATS for part in format.parts]
_NOT_RECORDINGS = re.compile(
    r"(^|[-_])(readme|licen[cs]e|changes|notes|participants|sessions|scans|channels|electrodes)\."
    r"(txt|[ct]sv|xlsx)$|[-_](ica|ave|cov|trans|fwd|proj|annot)\.fif$|_split-(?!0*1_)\d+_",
    re.IGNORECASE,
)
_SPLIT = re.compile(r"(?<=_split-)\d+")
_NOT_SEARCHED = ("__MACOSX", "derivatives", "sourcedata", "stimuli", "code")


def _header_suffixes(part: str) -> list[str]:
    return [suffix for suffix, format in BY_SUFFIX.items() if part in format.parts]


def header_of(path: Path) -> Path:
    """What to open when given any one file of a set: its header or its session, else itself."""
    endings = (
        end for s in _header_suffixes(format_suffix(path)) for end in (s, s.upper(), s.title())
    )
    headers = [path.with_suffix(ending) for ending in endings]
    if "_split-" in path.name:
        headers.append(path.with_name(_SPLIT.sub(lambda m: "1".zfill(len(m[0])), path.name)))
    return session_of(path) or next((header for header in headers if header.is_file()), path)


def members_of(folder: Path) -> dict[str, Path]:
    """The recordings in a folder and below it, by their path from there."""
    if format_suffix(folder) in _FOLDERS:
        return {folder.name: folder}
    files = list(islice(_walk(folder), MAX_ENTRIES))
    found = {header_of(file) for file in files if _is_recording(file)}
    # Whatever else lies in a session's folder was derived from it.
    found = {p for p in found if not _continues(p, found) and found.isdisjoint(p.parents)}
    found -= _side_files(found)
    if not found:
        # A name may mislead, and opening a stray part of a set says what is missing.
        found = {file for file in files if format_suffix(file) in {*_PARTS, *BY_SUFFIX}}
    if not found:
        raise InputError(
            f"No recording was found among {listed(f.name for f in files) or 'no files'}. "
            f"These can be read: {FORMAT_NAMES}."
        )
    inside = (path if path.is_relative_to(folder) else folder for path in sorted(found))
    return {path.relative_to(folder).as_posix(): path for path in inside}


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        whole = [name for name in folders if format_suffix(Path(name)) in _FOLDERS]
        folders[:] = sorted(
            set(folders) - {*whole, *_NOT_SEARCHED} - {f for f in folders if f[0] == "."}
        )
        yield from (Path(parent, name) for name in sorted(files + whole) if name[0] != ".")


def _is_recording(file: Path) -> bool:
    if session_of(file):
        return True
    side = EVENT_FILE.search(file.name) or _NOT_RECORDINGS.search(file.name)
    return format_suffix(file) in BY_SUFFIX and not side


def _side_files(found: set[Path]) -> set[Path]:
    """The small tables and arrays that lie beside a recording which dwarfs them."""
    # A header stands for a larger file, and a folder for many.
    whole = {p for p in found if format_suffix(p) in (".vhdr", ".set") or not p.is_file()}
    sizes = {path: math.inf if path in whole else path.stat().st_size for path in found}
    largest = {path.parent: sizes[path] for path in sorted(found, key=sizes.__getitem__)}
    plain = (path for path in found if format_suffix(path) in _GENERIC)
    return {path for path in plain if sizes[path] < min(2**18, largest[path.parent] / 20)}


def _continues(path: Path, found: set[Path]) -> bool:
    """Whether a FIF file is a later part of a split one, as raw-1.fif is of raw.fif."""
    first = re.sub(r"(?i)-\d+(\.fif)$", r"\1", path.name)
    return first != path.name and path.with_name(first) in found


def chosen_members(members: dict[str, Path], choice: str | None) -> list[Path]:
    """The only recording, or those that `choice` names: by name, by pattern, or "all"."""
    if len(members) == 1 or choice == "all":
        return list(members.values())
    if choice is None:
        raise InputError(
            f"There are {len(members)} recordings: {listed(members, 6)}. "
            "Choose one, or all to join the runs of a session (`read.member`)."
        )
    exact = [path for name, path in members.items() if choice in (name, path.name)]
    # Square brackets are common in file names, so only * and ? are special.
    pattern = choice.replace("[", "[[]")
    if len(exact) == 1:
        return exact
    if matching := [path for name, path in members.items() if fnmatchcase(name, pattern)]:
        return matching
    raise InputError(f"No one recording is named {choice!r}. Choose from {listed(members)}.")


@contextmanager
def open_source(path: Path, settings: ReadSettings) -> Iterator[Source]:
    """The source in one file, or in a folder that is one recording. Load it within the block."""
    suffix = format_suffix(path)
    with ExitStack() as links:
        if path.is_dir() and suffix not in _FOLDERS:
            with explained(path, "a BCIAUT-P300 session"):
                source = open_bciaut(path, settings)
        else:
            format = BY_SUFFIX[suffix] if path.is_dir() else _format_of(require_file(path), suffix)
            with explained(path, format.name):
                as_named = format.generic or suffix != suffix_of(path)
                opened = path if as_named else links.enter_context(lower_case_suffixes(path))
                source = format.open(opened, settings)
                source = replace(source, name=path.name, format=source.format or format.name)
                source = source if source.info is None else with_sidecars(source, path, settings)
        yield source


def _format_of(path: Path, suffix: str) -> Format:
    with path.open("rb") as file:
        start = file.read(512)
    if suffix == ".dat" and not start.startswith(BCI2000_SIGNATURES):
        if b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff")):
            return TABLE
        raise InputError(
            f"{path.name} is no BCI2000 file and no table. If it is one part of a recording, its "
            f"header ({listed(_header_suffixes(suffix))}) is missing. {KEEP_TOGETHER}"
        )
    if suffix in (".fdt", ".vmrk") or (
        suffix == ".eeg" and not start.startswith((b"EEG-", b"QI-", b"DAE-"))
    ):
        raise InputError(
            f"{path.name} is one part of a recording: its header "
            f"{path.stem}{_header_suffixes(suffix)[0]} is missing. {KEEP_TOGETHER}"
        )
    if path.name.lower().endswith(("-eve.fif", ".eve", "_events.tsv")):
        raise InputError(
            f"{path.name} holds events but no signals. Open the recording, and give this "
            "file with `read.events`."
        )
    if suffix in (".xls", ".ods"):
        raise InputError(f"{path.name} is a spreadsheet. Save the sheet as .xlsx or CSV.")
    if suffix not in BY_SUFFIX:
        raise InputError(
            f"{path.name} is not a kind of file that can be read. These can: {FORMAT_NAMES}."
        )
    return BY_SUFFIX[suffix]
