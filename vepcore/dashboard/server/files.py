"""The only files a visitor can reach: their own uploads, and the lab's data folder."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.dashboard.server.sessions import private_folder
from vepcore.errors import InputError
from vepcore.io import list_members
from vepcore.io.channels.montage_files import MONTAGE_SUFFIXES
from vepcore.io.files.archives import path_within, unpack
from vepcore.io.files.failures import explained
from vepcore.io.files.limits import MAX_ENTRIES
from vepcore.report.checksum import recording_files

__all__ = [
    "data_folder",
    "data_path",
    "data_recordings",
    "save_side_file",
    "save_upload",
    "side_files",
]

_SIDE_SUFFIXES = (".eve", "eve.fif", ".vmrk", ".mat", ".npy", ".npz", *MONTAGE_SUFFIXES)


def _own_folder(slot: str) -> Path:
    """A part of the visitor's private folder, which is deleted with their session."""
    folder = private_folder() / slot
    folder.mkdir(exist_ok=True)
    return folder


def save_upload(files: Sequence[Any], slot: str) -> Path:
    """Put uploaded files, zips unpacked, in a new folder; it replaces the last one in this slot.

    The folder is named after its recording, which is how the pages will call it.
    """
    earlier = list(_own_folder(slot).iterdir())
    parent = Path(tempfile.mkdtemp(dir=_own_folder(slot)))
    try:
        folder = _fill(parent / "upload", files)
    except InputError:
        shutil.rmtree(parent)
        raise
    for old in earlier:
        shutil.rmtree(old)
    return folder


def _fill(folder: Path, files: Sequence[Any]) -> Path:
    folder.mkdir()
    for file in files:
        target = path_within(folder, file.name)
        with explained(target, "a zip" if target.suffix.lower() == ".zip" else "an upload"):
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(file.getbuffer())
            if target.suffix.lower() == ".zip":
                packed = target.rename(folder.parent / "packed.zip")
                unpack(packed, target.with_suffix("") if len(files) > 1 else folder)
                packed.unlink()
    members = list_members(folder)
    name = Path(members[0]).name if len(members) == 1 else f"{len(members)} recordings"
    # A folder named like a CTF or EGI recording would be taken for one.
    is_file = (folder / members[0]).is_file()
    return folder.rename(folder.with_name(name if is_file else Path(name).stem or "session"))


def save_side_file(file: Any) -> str:
    """Keep an uploaded file of events or positions; gives the name that settings know it by."""
    target = path_within(_own_folder("side"), Path(file.name).name)
    with explained(target, "an upload"):
        target.write_bytes(file.getbuffer())
    return target.name


def side_files(recording: Path) -> dict[str, Path]:
    """The files of events or positions that may be named for this recording."""
    folder = recording if recording.is_dir() else recording.parent
    inside = _walk(folder) if recording.is_dir() else sorted(folder.iterdir())
    found = {
        path.relative_to(folder).as_posix(): path
        for path in inside
        if path != recording and path.name.lower().endswith(_SIDE_SUFFIXES) and path.is_file()
    }
    root = data_folder() or folder.resolve()
    found = {
        n: p for n, p in found.items() if not p.is_symlink() or p.resolve().is_relative_to(root)
    }
    return found | {path.name: path for path in sorted(_own_folder("side").iterdir())}


def _walk(folder: Path) -> Iterator[Path]:
    """Everything below a folder; links to folders are listed but not entered."""
    names = (
        Path(top, n) for top, folders, files in os.walk(folder) for n in sorted(folders + files)
    )
    return islice(names, MAX_ENTRIES)


def data_folder() -> Path | None:
    """The folder given to `vepcore app --data-dir`."""
    named = os.environ.get("VEPCORE_DATA_DIR")
    return Path(named).resolve() if named else None


def data_recordings() -> list[str]:
    """The recordings in the data folder, by their path from there."""
    return _recordings_in(str(root)) if (root := data_folder()) else []


@st.cache_data(ttl=30, max_entries=1, show_spinner=False)
def _recordings_in(folder: str) -> list[str]:
    root = Path(folder)
    try:
        names = list_members(root)
    except InputError:
        return []
    return [name for name in names if (root / name).resolve().is_relative_to(root)]


def data_path(name: str) -> Path:
    """A recording of the data folder. Neither it nor a file of its set may lie outside that."""
    if (root := data_folder()) is None:
        raise InputError("This server has no data folder. Upload the recording instead.")
    path = root if name == "." else path_within(root, name)
    if not os.path.exists(path) or not path.resolve().is_relative_to(root):  # noqa: PTH110
        raise InputError(f"There is no recording {name} in the data folder. Choose another.")
    stem = path.stem.removesuffix("_raw").removesuffix("_eeg").removesuffix("_meg")
    beside = (part for part in path.parent.iterdir() if part.name.startswith(stem))
    # The readers check what a header names; these are the files that are found by their names.
    for part in (*(_walk(path) if path.is_dir() else beside), *recording_files(path).values()):
        if part.is_relative_to(root) and not Path(os.path.realpath(part)).is_relative_to(root):
            raise InputError(f"{part.name} is a link that leaves the data folder. Copy it there.")
    return path
