"""From a row of a study's table to that recording's own pages."""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from vepcore.dashboard.server.files import save_side_file, side_files
from vepcore.dashboard.shell.state import Source, open_source, replace_settings
from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.io.files.failures import explained, require_file
from vepcore.io.files.locate import chosen_members, members_of
from vepcore.study import Entry
from vepcore.study.paths import Reach

__all__ = ["open_entry"]


def open_entry(entry: Entry, root: Path | None, changes: dict[str, Any]) -> str | None:
    """Open a recording with the study's settings. Gives a warning if only one run could be."""
    reach = Reach(entry.folder, root)
    paths = [entry.folder / name for name in (*entry.files, entry.rest) if name]
    if root is None or not all(map(reach.allows, paths)) or not all(map(os.path.exists, paths)):
        raise InputError(
            f"{entry.name} is not on this server where the study expects it. Open it on the Data "
            "page, or open the study together with its recordings."
        )
    reach.check(entry)
    files = [Path(os.path.normpath(entry.folder / name)) for name in entry.files]
    joined = _as_members(files) if len(files) > 1 else None
    path, member = joined or (files[0], entry.settings.read.member)
    sides = {
        f"read.{field}": _side_name(entry.folder / name, path)
        for field, name in named_files(entry.settings.read).items()
    }
    settings = entry.settings.updated(sides | changes | {"read.member": member})
    open_source(Source(path=path, rest_path=paths[-1] if entry.rest else None), keep_settings=True)
    replace_settings(settings)
    if len(files) > 1 and not joined:
        return (
            f"Only the first of {len(files)} runs is open, so the figures differ from the study's."
        )
    return None


def _as_members(files: list[Path]) -> tuple[Path, str] | None:
    """The folder, and the choice of its members, that reads as exactly these runs."""
    folder = Path(os.path.commonpath(files))
    names = [file.relative_to(folder).as_posix() for file in files]
    start = _shared_start(names)
    end = _shared_start([name.removeprefix(start)[::-1] for name in names])[::-1]
    for choice in ("all", f"{start}*{end}"):
        with suppress(InputError):
            if sorted(chosen_members(members_of(folder), choice)) == sorted(files):
                return folder, choice
    return None


def _shared_start(names: list[str]) -> str:
    return os.path.commonprefix(names)  # noqa: RUF071 (letters are meant, not folders)


def _side_name(file: Path, recording: Path) -> str:
    """The pages know a file of events or positions by name: beside the recording, or uploaded."""
    for name, known in side_files(recording).items():
        if known.resolve() == file.resolve():
            return name
    with explained(require_file(file), "a side file"):
        upload = io.BytesIO(file.read_bytes())
    upload.name = file.name
    return save_side_file(upload)
