"""A study: which recordings, whose they are, and what is done with each."""

import os
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from vepcore.io import named_files
from vepcore.settings import ReadSettings, Settings
from vepcore.study.contrast import Contrast

__all__ = ["PLACE", "Entry", "Study"]

PLACE = ("subject", "session", "group")


@dataclass(frozen=True)
class Entry:
    """One recording of a study. Its file names, those in `settings` too, start from `folder`.

    Attributes
    ----------
    files : tuple of str
        One file, or the runs that are joined.
    rest : str or None
        A recording of rest or an empty room.
    design : tuple of (str, int)
        If given, `files` names a demo, which is simulated with these changes and the seed.
    """

    folder: Path
    files: tuple[str, ...]
    subject: str
    session: str = "1"
    group: str = "all"
    rest: str | None = None
    analyses: tuple[str, ...] = ()
    settings: Settings = Settings()
    design: tuple[tuple[str, int], ...] = ()

    @property
    def name(self) -> str:
        more = len(self.files) - 1
        return PurePosixPath(self.files[0]).name + (f" and {more} more" if more else "")

    @property
    def place(self) -> str:
        return f"Subject {self.subject}, session {self.session} ({self.name})"

    @property
    def read(self) -> ReadSettings:
        """The reading settings with whole paths, which hold in any working directory."""
        read = self.settings.read
        whole = {field: str(self.folder / name) for field, name in named_files(read).items()}
        events, montage = whole.get("events", read.events), whole.get("montage", read.montage)
        return replace(read, events=events, montage=montage)

    def numbered(self, number: int) -> dict[str, Any]:
        """How its rows in a study's tables start; `number` counts from 1."""
        return {
            "recording": number,
            "group": self.group,
            "subject": self.subject,
            "session": self.session,
        }

    def shortened(self, message: str) -> str:
        """A message with its paths as the study file has them."""
        return message.replace(f"{self.folder}{os.sep}", "")


@dataclass(frozen=True)
class Study:
    """`out` is where its results go unless another folder is named."""

    title: str
    entries: tuple[Entry, ...]
    out: Path
    contrasts: tuple[Contrast, ...] = ()
