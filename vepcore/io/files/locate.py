"""Which recordings a folder holds, and which reader a file needs."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

from vepcore.errors import InputError
from vepcore.io.events.event_files import EVENT_FILE
from vepcore.io.files.failures import explained, require_file
from vepcore.io.files.limits import MAX_ENTRIES
from vepcore.io.formats.arrays import open_arrays
from vepcore.io.formats.bciaut import open_bciaut, session_of
from vepcore.io.formats.bids import with_sidecars
from vepcore.io.formats.brainvision import open_brainvision
from vepcore.io.formats.delimited import open_delimited
from vepcore.io.formats.edf import open_edf
from vepcore.io.formats.eeglab import open_eeglab
from vepcore.io.formats.fif import open_fif
from vepcore.io.formats.vendors import VENDORS, open_vendor
from vepcore.io.formats.xdf import open_xdf
from vepcore.io.source import Source
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["chosen_members", "header_of", "members_of", "open_source"]

_FOLDERS = (".ds", ".mff", ".mefd")
_FORMATS = {
    **VENDORS,
    **dict.fromkeys((".fif", ".fif.gz"), "FIF"),
    **dict.fromkeys((".edf", ".bdf", ".gdf"), "EDF, BDF or GDF"),
    **dict.fromkeys((".vhdr", ".ahdr"), "BrainVision"),
    **dict.fromkeys((".mat", ".npy", ".npz"), "arrays"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".tab", ".asc"), "a table"),
    **dict.fromkeys((".xdf", ".xdfz", ".xdf.gz"), "XDF"),
    ".set": "EEGLAB",
}
_HEADERS = {
    ".fdt": (".set",),
    ".vmrk": (".vhdr",),
    ".eeg": (".vhdr", ".ahdr"),
    ".dat": (".vhdr", ".lay", ".dap"),
}
_NOT_RECORDINGS = re.compile(
    r"(^|[-_])(readme|licen[cs]e|changes|notes|participants|sessions|scans|channels|electrodes)\."
    r"(txt|[ct]sv)$|[-_](ica|ave|cov|trans|fwd|proj|annot)\.fif$|_split-(?!0*1_)\d+_",
    re.IGNORECASE,
)
_NOT_SEARCHED = ("__MACOSX", "derivatives", "sourcedata", "stimuli", "code")


def _suffix(path: Path) -> str:
    return "".join(path.suffixes[-2:] if path.suffix == ".gz" else path.suffixes[-1:]).lower()


def header_of(path: Path) -> Path:
    """What to open when given any one file of a set: its header or its session, else itself."""
    headers = (path.with_suffix(suffix) for suffix in _HEADERS.get(_suffix(path), ()))
    return session_of(path) or next((header for header in headers if header.is_file()), path)


def members_of(folder: Path) -> dict[str, Path]:
    """The recordings in a folder and below it, by their path from there."""
    if _suffix(folder) in _FOLDERS:
        return {folder.name: folder}
    files = list(islice(_walk(folder), MAX_ENTRIES))
    found = {header_of(file) for file in files if _is_recording(file)}
    # Whatever else lies in a session's folder was derived from it.
    found = {p for p in found if not _continues(p, found) and found.isdisjoint(p.parents)}
    found -= _side_files(found)
    if not found:
        # A name may mislead, and opening a stray part of a set says what is missing.
        found = {file for file in files if _suffix(file) in {*_HEADERS, *_FORMATS}}
    if not found:
        raise InputError(
            f"No recording was found among {listed(f.name for f in files) or 'no files'}. "
            "Use FIF, EDF, BDF, GDF, BrainVision, EEGLAB, XDF, CSV, MAT or NumPy files."
        )
    inside = (path if path.is_relative_to(folder) else folder for path in sorted(found))
    return {path.relative_to(folder).as_posix(): path for path in inside}


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        whole = [name for name in folders if _suffix(Path(name)) in _FOLDERS]
        folders[:] = sorted(
            set(folders) - {*whole, *_NOT_SEARCHED} - {f for f in folders if f[0] == "."}
        )
        yield from (Path(parent, name) for name in sorted(files + whole) if name[0] != ".")


def _is_recording(file: Path) -> bool:
    if session_of(file):
        return True
    side = EVENT_FILE.search(file.name) or _NOT_RECORDINGS.search(file.name)
    return _suffix(file) in _FORMATS and not side


def _side_files(found: set[Path]) -> set[Path]:
    """The small tables and arrays that lie beside a recording which dwarfs them."""
    # A header stands for a larger file, and a folder for many.
    whole = {p for p in found if _suffix(p) in (".vhdr", ".set") or not p.is_file()}
    sizes = {path: math.inf if path in whole else path.stat().st_size for path in found}
    largest = {path.parent: sizes[path] for path in sorted(found, key=sizes.__getitem__)}
    plain = (path for path in found if _FORMATS.get(_suffix(path)) in ("a table", "arrays"))
    return {path for path in plain if sizes[path] < min(2**18, largest[path.parent] / 20)}


def _continues(path: Path, found: set[Path]) -> bool:
    """Whether a FIF file is a later part of a split one, as raw-1.fif is of raw.fif."""
    first = re.sub(r"-\d+\.fif$", ".fif", path.name)
    return first != path.name and path.with_name(first) in found


def chosen_members(members: dict[str, Path], choice: str | None) -> list[Path]:
    """The only recording, or those that `choice` names: by name, by pattern, or "all"."""
    if len(members) == 1 or choice == "all":
        return list(members.values())
    if choice is None:
        raise InputError(
            f"There are {len(members)} recordings: {listed(members, 6)}. "
            "Choose one, or all to join the runs of a session (--member)."
        )
    exact = [path for name, path in members.items() if choice in (name, path.name)]
    # Square brackets are common in file names, so only * and ? are special.
    pattern = choice.replace("[", "[[]")
    if chosen := exact[:1] * (len(exact) == 1) or [
        p for n, p in members.items() if fnmatchcase(n, pattern)
    ]:
        return chosen
    raise InputError(f"No one recording is named {choice!r}. Choose from {listed(members)}.")


def open_source(path: Path, settings: ReadSettings) -> Source:
    """The source in one file, or in a folder that is one recording."""
    suffix = _suffix(path)
    if path.is_dir() and suffix not in _FOLDERS:
        with explained(path, "a BCIAUT-P300 session"):
            return open_bciaut(path, settings)
    format = _FORMATS.get(suffix) if path.is_dir() else _format_of(require_file(path), suffix)
    with explained(path, format or suffix):
        if format == "a table":
            return open_delimited(path, settings)
        if format == "arrays":
            return open_arrays(path, settings)
        if format == "XDF":
            return open_xdf(path, settings)
        source = with_sidecars(_open_native(path, format, settings), path, settings)
    return replace(source, name=path.name)


def _open_native(path: Path, format: str | None, settings: ReadSettings) -> Source:
    if format == "BrainVision":
        return open_brainvision(path, settings)
    readers = {"FIF": open_fif, "EDF, BDF or GDF": open_edf, "EEGLAB": open_eeglab}
    return readers.get(format or "", open_vendor)(path)


def _format_of(path: Path, suffix: str) -> str:
    with path.open("rb") as file:
        start = file.read(512)
    if suffix == ".dat" and b"\0" not in start and not start.startswith((b"BCI2000", b"HeaderLen")):
        return "a table"
    if suffix in (".fdt", ".vmrk") or (
        suffix == ".eeg" and not start.startswith((b"EEG-", b"QI-", b"DAE-"))
    ):
        raise InputError(
            f"{path.name} is one part of a recording: its header {path.stem}{_HEADERS[suffix][0]} "
            "is missing. Put it in the same folder, or upload them together."
        )
    if path.name.endswith(("-eve.fif", ".eve", "_events.tsv")):
        raise InputError(
            f"{path.name} holds events but no signals. Open the recording, and give this "
            "file with --events."
        )
    if suffix in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path.name} is a spreadsheet. Save the sheet as CSV.")
    if suffix not in _FORMATS:
        raise InputError(
            f"{path.name} is not a kind of file that can be read. Use FIF, EDF, BDF, GDF, "
            "BrainVision, EEGLAB, CTF, KIT, EGI, CNT, XDF, CSV, MAT or NumPy files, or a zip."
        )
    return _FORMATS[suffix]
