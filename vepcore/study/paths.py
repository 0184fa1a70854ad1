"""File names in a study file: where they start from, and how far they may reach."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.report.checksum import recording_files
from vepcore.study.entry import Entry
from vepcore.text import one_line

__all__ = ["MAX_FILES", "Reach", "tidy"]

MAX_FILES = 500
"""The most that a study with a `root` may name."""


def tidy(name: str) -> str:
    """A path as typed on any system, with forward slashes."""
    if not name.strip():
        raise InputError("A path is empty. Name a file, or leave that key out.")
    if any(character < " " for character in name):
        raise InputError(
            f"The path {name!r} holds a control character: in double quotes, a backslash starts "
            "one. Write the path with / instead."
        )
    return name.strip().replace("\\", "/")


@dataclass(frozen=True)
class Reach:
    """Names start from `folder`. With a `root`, neither they nor their links may leave that."""

    folder: Path
    root: Path | None = None

    def allows(self, name: str | Path) -> bool:
        if self.root is None:
            return True
        if "\0" in str(path := self.folder / name):
            return False
        # By the name first: even asking after a Windows share would go out to the network.
        return Path(os.path.normpath(path)).is_relative_to(self.root) and Path(
            os.path.realpath(path)
        ).is_relative_to(os.path.realpath(self.root))

    def path(self, name: str) -> Path:
        if not self.allows(name):
            raise InputError(
                f"{one_line(name, 80)} lies outside the uploaded files and the data folder. "
                "Name files by their path from the study file."
            )
        return self.folder / name

    def spelled(self, name: str) -> str:
        """`name` as on disk: macOS may store é as e and an accent, and editors as one letter."""
        forms = (name, normalize("NFC", name), normalize("NFD", name))
        return next((f for f in forms if self.allows(f) and os.path.lexists(self.folder / f)), name)

    def bound(self, amount: int, most: int) -> None:
        if self.root is not None and amount > most:
            raise InputError(
                f"The study is too large to run here, where {MAX_FILES} files are the limit. Run "
                "it with vepcore study, and open its results here."
            )

    def check(self, entry: Entry) -> None:
        """Refuse an entry if any file that reading it draws on is out of reach."""
        if self.root is None:
            return
        for name in named_files(entry.settings.read).values():
            self.path(name)
        for name in filter(None, (*entry.files, entry.rest)):
            path, parts = self.path(name), []
            # A missing file is reported when its turn comes.
            with suppress(InputError, OSError):
                parts = list(recording_files(path).values())
            if not all(map(self.allows, parts)):
                raise InputError(f"A part of {name} is a link that leaves the folder. Copy it in.")
