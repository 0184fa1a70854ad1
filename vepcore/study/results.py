"""What a study found, and the one JSON file that holds it."""

import os
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, get_args

from vepcore.errors import InputError
from vepcore.io.files.failures import explained, require_file
from vepcore.settings import Settings
from vepcore.settings.toml import parse_section
from vepcore.study.entry import Analysis, Entry
from vepcore.study.measures import CountMeasures, Measures, P300Measures, VepMeasures
from vepcore.study.store import RESULTS_FILE, decode_json, encode_json

__all__ = ["Outcome", "Status", "StudyResults", "load_results", "parse_results"]

Status = Literal["done", "skipped", "failed"]


@dataclass(frozen=True)
class Outcome:
    """What became of one recording.

    Attributes
    ----------
    status : {"done", "skipped", "failed"}
        Failed if any of its analyses did; skipped if all were stored by an earlier run.
    problems : tuple of str
    keys : tuple of str
        Of its stored results.
    """

    entry: Entry
    status: Status
    problems: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    count: CountMeasures | None = None
    vep: VepMeasures | None = None
    p300: P300Measures | None = None

    @property
    def measures(self) -> list[Measures]:
        return [each for each in (self.count, self.vep, self.p300) if each]

    @property
    def notes(self) -> list[str]:
        """A note that only some of the analyses have names them."""
        own = {"Counts": self.count, "VEP": self.vep, "P300": self.p300}
        by_name = {name: each.notes for name, each in own.items() if each}
        notes = []
        for note in dict.fromkeys(note for each in by_name.values() for note in each):
            names = [name for name, each in by_name.items() if note in each]
            notes.append(note if names == list(by_name) else f"{' and '.join(names)}: {note}")
        return notes


@dataclass(frozen=True)
class StudyResults:
    """An outcome for each recording, in the study's order."""

    title: str
    outcomes: tuple[Outcome, ...]

    @property
    def tally(self) -> dict[str, int]:
        """How many recordings were done, skipped and failed."""
        counts = Counter(outcome.status for outcome in self.outcomes)
        return {status: counts[status] for status in get_args(Status)}

    @property
    def simulated(self) -> bool:
        return any(each.simulated for outcome in self.outcomes for each in outcome.measures)

    @property
    def failures(self) -> list[str]:
        return [f"{each.entry.place}: {text}" for each in self.outcomes for text in each.problems]

    def to_json(self, folder: Path | None = None) -> bytes:
        """For a file in `folder`, or beside the study file; it finds the recordings from there."""
        rows = []
        for outcome in self.outcomes:
            row = asdict(outcome)
            row |= row.pop("entry") | {"folder": _way(folder, outcome.entry.folder)}
            rows.append(row)
        return encode_json({"title": self.title, "recordings": rows})


@dataclass(frozen=True)
class _Row:
    """An `Outcome` with its `Entry`, as they are stored."""

    folder: str = "."
    files: tuple[str, ...] = ()
    subject: str = ""
    session: str = ""
    group: str = ""
    rest: str | None = None
    analyses: tuple[Analysis, ...] = ()
    settings: Settings = Settings()
    status: Status = "done"
    problems: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    count: CountMeasures | None = None
    vep: VepMeasures | None = None
    p300: P300Measures | None = None


@dataclass(frozen=True)
class _File:
    title: str = ""
    recordings: tuple[_Row, ...] = ()


def load_results(path: str | Path) -> StudyResults:
    """A finished study, from its folder of results or the JSON file there."""
    path = Path(path).absolute()
    path = path / RESULTS_FILE if path.is_dir() else path
    with explained(require_file(path), "a study's results"):
        return parse_results(path.read_bytes(), path.parent)


def parse_results(content: bytes, folder: Path) -> StudyResults:
    """The results in the content of a file that lies in `folder`. Every value is checked."""
    table = decode_json(content)
    try:
        stored = parse_section(_File, table)
    except (ValueError, OverflowError) as error:
        raise InputError("The results are damaged. Run the study again to rewrite them.") from error
    if not stored.recordings or not all(row.files for row in stored.recordings):
        raise InputError(f"This file lists no recordings. Open the study's {RESULTS_FILE}.")
    return StudyResults(stored.title, tuple(_outcome(row, folder) for row in stored.recordings))


def _outcome(row: _Row, folder: Path) -> Outcome:
    values: dict[str, Any] = vars(row) | {"folder": Path(os.path.normpath(folder / row.folder))}
    entry = Entry(**{name: values.pop(name) for name in Entry.__dataclass_fields__})
    return Outcome(entry, **values)


def _way(start: Path | None, to: Path) -> str:
    try:
        return Path(os.path.relpath(to, start or to)).as_posix()
    except ValueError:
        # There is no way from one Windows drive to another.
        return to.as_posix()
