"""Putting a zip's entries, or uploaded files, into a folder and nowhere else."""

import shutil
import stat
import zipfile
from pathlib import Path, PureWindowsPath

from vepcore.errors import InputError
from vepcore.io.files.limits import MAX_ENTRIES, MAX_UNPACKED_BYTES
from vepcore.text import one_line

__all__ = ["path_within", "unpack"]


def path_within(folder: Path, name: str) -> Path:
    """Where the entry `name` belongs in `folder`; refused if that would be outside it."""
    entry = PureWindowsPath(name)
    if entry.anchor or ".." in entry.parts or not entry.parts or "\0" in name:
        raise InputError(
            f"The entry {one_line(name, 80)} points outside its own folder. "
            "Pack the recording's files again, with plain names."
        )
    return folder.joinpath(*entry.parts)


def unpack(path: Path, folder: Path) -> None:
    """Unpack a zip into `folder`, once all its entries and their total size have been checked."""
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        _check(entries, path.name, shutil.disk_usage(folder).free)
        targets = [path_within(folder, entry.filename) for entry in entries]
        for entry, target in zip(entries, targets, strict=True):
            target.parent.mkdir(parents=True, exist_ok=True)
            # zipfile reads no more than the size that was declared and checked.
            with archive.open(entry) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file)


def _check(entries: list[zipfile.ZipInfo], name: str, free: int) -> None:
    size = sum(entry.file_size for entry in entries)
    if len(entries) > MAX_ENTRIES or size > min(MAX_UNPACKED_BYTES, free):
        raise InputError(
            f"{name} unpacks to {size / 2**30:.1f} GB in {len(entries):,} files; the limits are "
            f"{min(MAX_UNPACKED_BYTES, free) / 2**30:.0f} GB and {MAX_ENTRIES:,} files. "
            "Unpack it yourself and open the recording."
        )
    for entry in entries:
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(
                f"The entry {one_line(entry.filename, 80)} is a link, which could point outside "
                f"{name}. Pack the file itself."
            )
        if entry.flag_bits & 1:
            raise InputError(f"{name} is protected by a password. Unpack it yourself.")
