"""Writing into a user's folders: only vepcore's own files are replaced, and each appears whole.

A hidden record in each folder lists what was written there, one JSON object to a line. Lines are
only added, and before their file is moved in, so neither a kill nor a second run can spoil it.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vepcore.errors import InputError
from vepcore.report import first_release
from vepcore.report.staging import flush, staging

__all__ = ["HOW_TO_OVERWRITE", "RECORD", "Outputs", "is_same_file"]

RECORD = ".vepcore.jsonl"
FORMAT_VERSION = 1
HOW_TO_OVERWRITE = "pass overwrite=True"
"""In a refusal; a front end puts its own way in its place."""

# A file's name, its SHA-256, and what wrote it.
_Line = tuple[str, str, str]


@dataclass(frozen=True)
class Outputs:
    """A folder to write to. Names may lead into folders below it.

    Attributes
    ----------
    by : str
        What writes, such as "study". It may replace any file of vepcore's, and delete its own.
    overwrite : bool
        Whether to replace files that vepcore did not write, or that were changed since.
    inputs : sequence of Path
        Never replaced, whoever wrote them.
    """

    folder: Path
    by: str
    overwrite: bool = False
    inputs: Sequence[Path] = ()

    def check(self, names: Iterable[str]) -> None:
        """Refuse now, before the work, what `write` would refuse after it."""
        try:
            # The nearest folder that exists, so that a run which then fails leaves nothing behind.
            nearest = next(p for p in (self.folder, *self.folder.parents) if _exists(p))
            if not nearest.is_dir():
                raise InputError(
                    f"Cannot write to {self.folder}: {nearest} is a file. Choose another place."
                )
            with staging(nearest):
                self._require_free(names)
        except OSError as error:
            raise self._unwritable(error) from error

    def write(self, fill: Callable[[Path], object]) -> list[Path]:
        """Let `fill` write into an empty folder, and move its files here once all are whole."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with staging(self.folder) as stage:
                fill(stage)
                files = sorted(path for path in stage.rglob("*") if path.is_file())
                targets = {file: self.folder / file.relative_to(stage) for file in files}
                self._require_free(str(file.relative_to(stage)) for file in files)
                for file, target in targets.items():
                    flush(file)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    _add_line(target.parent, (target.name, _digest(file), self.by))
                return [file.replace(target) for file, target in targets.items()]
        except OSError as error:
            raise self._unwritable(error) from error

    def remove_others(self, kept: Iterable[Path]) -> None:
        """Delete what `by` wrote here earlier, if it is unchanged and not among `kept`."""
        earlier = {name for name, _, by in _lines(self.folder) if by == self.by}
        for path in {self.folder / name for name in earlier} - set(kept):
            if _writers(path) == {self.by} and not self._is_input(path):
                with suppress(OSError):
                    path.unlink()

    def _require_free(self, names: Iterable[str]) -> None:
        present = {name: self.folder / name for name in names if _exists(self.folder / name)}
        for path in present.values():
            if self._is_input(path):
                raise InputError(f"This would overwrite the input {path}. Choose another place.")
            if path.exists() and not path.is_file():
                what = "a folder" if path.is_dir() else "a device or pipe"
                raise InputError(f"{path} is {what}, in the way of a file. Choose another place.")
        if not self.overwrite and (others := [n for n, p in present.items() if not _writers(p)]):
            it = "it" if len(others) == 1 else "them"
            shown = ", ".join(others)
            raise InputError(
                f"{shown} in {self.folder.absolute()} would be lost: vepcore did not "
                f"write {it}, or something has changed {it} since. Choose another place, or "
                f"{HOW_TO_OVERWRITE}."
            )

    def _is_input(self, path: Path) -> bool:
        return any(is_same_file(path, each) for each in self.inputs)

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot write to {error.filename2 or self.folder}: {error.strerror or error}. Close "
            "the file if it is open, or choose another place."
        )


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _exists(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _writers(path: Path) -> set[str]:
    """What wrote this file as it now is; empty if vepcore did not."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            if lines := [line for line in _lines(path.parent) if line[0] == path.name]:
                now = _digest(path)
                return {by for _, digest, by in lines if digest == now}
            return set(filter(None, [first_release.writer_of(path)]))
    return set()


def _lines(folder: Path) -> list[_Line]:
    """A line that is damaged, or of a later format, proves nothing and is passed over."""
    lines = []
    with suppress(OSError):
        for text in (folder / RECORD).read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError, RecursionError):
                line = json.loads(text)
                if line["format_version"] == FORMAT_VERSION and "/" not in line["name"]:
                    lines.append((str(line["name"]), str(line["sha256"]), str(line["by"])))
    return lines


def _add_line(folder: Path, new: _Line) -> None:
    record, lines = folder / RECORD, [new]
    if new in _lines(folder):
        return
    # In a folder shared with other people the record may be theirs; the file is still written.
    with suppress(PermissionError):
        if not record.exists():
            # The report or results by which the first release's files are known may now go.
            lines += [(p.name, _digest(p), by) for p, by in first_release.files_in(folder).items()]
        rows = ({"name": name, "sha256": digest, "by": by} for name, digest, by in lines)
        text = "".join("\n" + json.dumps({"format_version": FORMAT_VERSION} | row) for row in rows)
        with record.open("ab") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
