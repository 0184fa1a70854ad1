"""From a folder of recordings to subjects, sessions and their runs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from vepcore.errors import InputError
from vepcore.io import list_members, read_runs
from vepcore.io.formats.bciaut import session_of
from vepcore.p300.group import natural_order
from vepcore.p300.sessions import Session
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["Run", "doubtful_joins", "find_runs", "guess_place", "runs_by_session", "sessions_of"]


_SUBJECT = re.compile(r"(?<![a-z])(?:subject|subj|sub|sbj|participant)[-_ ]?(\d{1,9})", re.I)
_SESSION = re.compile(r"(?<![a-z])(?:session|sess|ses)[-_ ]?(\d{1,9})", re.I)
# Alone, "S2" may as well be a subject.
_SHORT_SESSION = re.compile(r"(?<![a-z])s(\d{1,9})", re.I)
_RUN = re.compile(r"[-_ ]?(?<![a-z])run[-_ ]?\d+", re.I)


@dataclass(frozen=True)
class Run:
    """A recording by its path from the folder; runs of one subject and session are joined."""

    name: str
    subject: str
    session: str


def guess_place(name: str) -> Run:
    """By numbers as in "sub-03_ses-2" or "SBJ02/S01", else by folders subject/session/run.

    Failing both, each file is a session of subject 1, and "run-N" in its name is ignored.
    """
    path = PurePosixPath(name)
    folders = path.parent.parts
    subjects, sessions = _SUBJECT.findall(name), _SESSION.findall(name)
    if subjects:
        subject, sessions = str(int(subjects[-1])), sessions or _SHORT_SESSION.findall(name)
    else:
        subject = folders[0] if folders and not _SESSION.search(folders[0]) else "1"
    if sessions:
        return Run(name, subject, str(int(sessions[-1])))
    if len(folders) > 1:
        return Run(name, subject, folders[1])
    stem = _SUBJECT.sub("", _RUN.sub("", path.stem)).strip("-_ ")
    return Run(name, subject, stem or "1")


def find_runs(folder: Path) -> list[Run]:
    """Every recording in and below a folder, with its guessed subject and session."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give one that holds the sessions.")
    names = list_members(folder)
    # What lies inside a BCIAUT-P300 session folder is derived from that session.
    wholes = [folder / name for name in names if _is_bciaut(folder / name)]
    own = [name for name in names if not any(w in (folder / name).parents for w in wholes)]
    return [guess_place(name) for name in sorted(own, key=natural_order)]


def doubtful_joins(runs: Iterable[Run]) -> list[str]:
    """A sentence on each session whose files differ in more than their numbers."""
    return [
        f"Subject {subject}, session {session} joins {listed(names)} as its runs. If they are "
        "not, name them as in sub-03_ses-2."
        for (subject, session), names in runs_by_session(runs).items()
        if len({re.sub(r"\d+", "", name) for name in names}) > 1
    ]


def runs_by_session(runs: Iterable[Run]) -> dict[tuple[str, str], list[str]]:
    names: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        names.setdefault((run.subject, run.session), []).append(run.name)
    return names


def _is_bciaut(path: Path) -> bool:
    return path.is_dir() and any(session_of(file) == path for file in path.rglob("*Targets.txt"))


def sessions_of(
    folder: Path, runs: Iterable[Run], read: ReadSettings = ReadSettings()
) -> list[Session]:
    """The sessions that the runs make up. Nothing is read until one is loaded."""
    return [
        Session(*place, partial(read_runs, [folder / name for name in names], read))
        for place, names in runs_by_session(runs).items()
    ]
