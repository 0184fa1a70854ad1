"""Turning whatever goes wrong with a file into a message that names the cause."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from vepcore.errors import InputError
from vepcore.io.files.letter_case import find_beside
from vepcore.io.quiet import quiet
from vepcore.text import one_line

__all__ = ["KEEP_TOGETHER", "companion", "data_file", "explained", "require_file", "require_inside"]

KEEP_TOGETHER = "Put it in the same folder, or upload them together."
_SIGNATURES = {
    b"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with git lfs pull",
    b"/annex/objects": "a git-annex pointer, not the data. Fetch it with datalad get",
    b"<!doctype html": "a web page. Download the file itself, not the page that shows it",
    b"<html": "a web page. Download the file itself, not the page that shows it",
    b"%pdf": "a PDF document. Choose a recording",
    b"\x89png": "a picture. Choose a recording",
    b"\xff\xd8\xff": "a picture. Choose a recording",
}


def require_file(path: Path) -> Path:
    """`path`, if it is a file with something in it that could be data."""
    try:
        if not path.is_file():
            raise InputError(f"There is no file {one_line(path, 400)}. Check the path.")
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise InputError(f"Cannot read {path.name}: {error.strerror}. Check the file.") from error
    if not start:
        raise InputError(f"{path.name} is empty (0 bytes). Copy or export it again.")
    for signature, what in _SIGNATURES.items():
        if start.lstrip().lower().startswith(signature):
            raise InputError(f"{path.name} is {what}.")
    return path


@contextmanager
def explained(path: Path, what: str) -> Iterator[None]:
    """Silence the readers' chatter, and report their failures as faults of the file.

    Readers raise every kind of exception at a damaged file, so none is let through.
    """
    try:
        with quiet():
            yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(f"{path.name} does not fit in memory. Pick fewer channels.") from error
    except Exception as error:
        detail = one_line(str(error).replace(f"{path.parent}{os.sep}", "")) or type(error).__name__
        if isinstance(error, ImportError) or "pip install" in str(error):
            raise InputError(f"Reading {path.name} needs another package: {detail}") from error
        raise InputError(
            f"{path.name} cannot be read as {what}: it is damaged, cut off or another kind of "
            f"file ({detail}). Copy or export it again."
        ) from error


def require_inside(header: Path, named: str | Path) -> None:
    """Refuse a file that a header names outside its own folder. Links may lead elsewhere."""
    folder = os.path.normpath(header.absolute().parent)
    target = os.path.normpath(Path(folder, str(named).replace("\\", "/")))
    if not Path(target).is_relative_to(folder):
        raise InputError(
            f"{header.name} points outside its own folder, to {one_line(named, 80)}. "
            "Put its files together and name them without a path."
        )
    if str(named).strip():
        _require_served(header, header.parent / str(named).replace("\\", "/"))


def _require_served(header: Path, part: Path) -> None:
    """On a server, no link may lead from a recording in the data folder to a file outside it."""
    if served := os.environ.get("VEPCORE_DATA_DIR"):
        root, header, found = (Path(os.path.realpath(each)) for each in (served, header, part))
        if header.is_relative_to(root) and not found.is_relative_to(root):
            raise InputError(f"{part.name} is a link that leaves the data folder. Copy it there.")


def companion(header: Path, named: str, *suffixes: str) -> Path | None:
    """The file that a header names or, if the set was renamed, the one named like the header."""
    require_inside(header, named)
    names = [name for name in [PureWindowsPath(named).name] if name.strip(".")]
    found = find_beside(header, [*names, *(header.stem + suffix for suffix in suffixes)])
    if found:
        _require_served(header, found)
    return found


def data_file(header: Path, named: str, *suffixes: str) -> Path:
    """The companion that holds a header's samples."""
    if (found := companion(header, named, *suffixes)) is None:
        name = named or header.stem + suffixes[0]
        raise InputError(
            f"{header.name} is only a header: its data file {name} is missing. {KEEP_TOGETHER}"
        )
    return found
