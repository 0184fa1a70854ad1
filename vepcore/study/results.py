"""What a study found, and the one JSON file that holds it."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from vepcore import __version__
from vepcore.cached import cached_property
from vepcore.errors import InputError
from vepcore.io.files.failures import explained, require_file
from vepcore.settings import Settings
from vepcore.settings.toml import parse_section
from vepcore.study.comparing import Comparison, compare
from vepcore.study.contrast import Contrast
from vepcore.study.entry import Entry
from vepcore.study.group import GroupAnalysis, Measures, Member, group_analyses
from vepcore.study.store import RESULTS_FILE, decode_json, encode_json
from vepcore.study.tidy import tidy_frame

__all__ = ["Outcome", "Status", "StudyResults", "load_results", "parse_results"]

Status = Literal["done", "skipped", "failed"]

_OWN_FIELDS = ("count", "vep", "p300")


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
    count, vep, p300, others
        The measures of these three analyses, and those of any other by its name.
    """

    entry: Entry
    status: Status
    problems: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    count: Any = None
    vep: Any = None
    p300: Any = None
    others: Mapping[str, Measures] = field(default_factory=dict, hash=False)

    @classmethod
    def of(
        cls,
        entry: Entry,
        measures: Mapping[str, Measures],
        status: Status,
        problems: tuple[str, ...],
        keys: tuple[str, ...],
    ) -> "Outcome":
        """With the measures of any analyses, by name."""
        others = dict(measures)
        own = {name: others.pop(name, None) for name in _OWN_FIELDS}
        return cls(entry, status, problems, keys, **own, others=others)

    @property
    def by_analysis(self) -> dict[str, Measures]:
        found = {name: getattr(self, name) for name in _OWN_FIELDS} | dict(self.others)
        return {name: measures for name, measures in found.items() if measures}

    @property
    def measures(self) -> list[Measures]:
        return list(self.by_analysis.values())

    @property
    def notes(self) -> list[str]:
        """A note that only some of the analyses have names them."""
        groups = group_analyses()
        by_name = {groups[name].short_title: each.notes for name, each in self.by_analysis.items()}
        notes = []
        for note in dict.fromkeys(note for each in by_name.values() for note in each):
            names = [name for name, each in by_name.items() if note in each]
            notes.append(note if names == list(by_name) else f"{' and '.join(names)}: {note}")
        return notes


@dataclass(frozen=True)
class StudyResults:
    """An outcome for each recording, in the study's order, as that `version` computed it."""

    title: str
    outcomes: tuple[Outcome, ...]
    version: str = __version__
    contrasts: tuple[Contrast, ...] = ()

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

    @cached_property
    def groups(self) -> dict[str, GroupAnalysis[Any]]:
        """Each analysis that has results, over the recordings that have them."""
        members: dict[str, list[Member[Any]]] = {name: [] for name in group_analyses()}
        for number, outcome in enumerate(self.outcomes, start=1):
            entry = outcome.entry
            for name, measures in outcome.by_analysis.items():
                if not measures.empty:
                    members[name].append(Member(entry.numbered(number), entry, measures))
        return {
            name: group(members[name]) for name, group in group_analyses().items() if members[name]
        }

    @cached_property
    def tidy(self) -> pd.DataFrame:
        """Every response of every recording, a row for each channel; the file `measures.csv`."""
        return tidy_frame(self.groups)

    def compare(self, contrast: Contrast) -> Comparison:
        """Raises `InputError` if the study lacks what the contrast names."""
        return compare(contrast, self.tidy, self.groups, self.outcomes[0].entry.settings.seed)

    @cached_property
    def comparisons(self) -> list[Comparison | str]:
        """Each of `contrasts`, or why it could not be made."""
        found: list[Comparison | str] = []
        for number, contrast in enumerate(self.contrasts, start=1):
            try:
                found.append(self.compare(contrast))
            except InputError as error:
                found.append(f"Contrast {number} is left out. {error}")
        return found

    def to_json(self, folder: Path | None = None) -> bytes:
        """For a file in `folder`, or beside the study file; it finds the recordings from there."""
        rows = []
        for outcome in self.outcomes:
            row = asdict(outcome)
            row |= row.pop("others") | row.pop("entry")
            rows.append(row | {"folder": _way(folder, outcome.entry.folder)})
        top = {"vepcore": self.version, "title": self.title, "recordings": rows}
        return encode_json(top | {"contrasts": [asdict(each) for each in self.contrasts]})


@dataclass(frozen=True)
class _Row:
    """An `Outcome` with its `Entry`, as they are stored beside each analysis's measures."""

    folder: str = "."
    files: tuple[str, ...] = ()
    subject: str = ""
    session: str = ""
    group: str = ""
    rest: str | None = None
    analyses: tuple[str, ...] = ()
    settings: Settings = Settings()
    design: tuple[tuple[str, int], ...] = ()
    status: Status = "done"
    problems: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()


def load_results(path: str | Path) -> StudyResults:
    """A finished study, from its folder of results or the JSON file there."""
    path = Path(path).absolute()
    path = path / RESULTS_FILE if path.is_dir() else path
    with explained(require_file(path), "a study's results"):
        return parse_results(path.read_bytes(), path.parent)


def parse_results(content: bytes, folder: Path) -> StudyResults:
    """The results in the content of a file that lies in `folder`. Every value is checked."""
    table = decode_json(content)
    title, rows = table.get("title", ""), table.get("recordings", [])
    try:
        outcomes = tuple(_outcome(dict(row), folder) for row in rows)
        contrasts = tuple(parse_section(Contrast, each) for each in table.get("contrasts", []))
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError("The results are damaged. Run the study again to rewrite them.") from error
    if not outcomes or not all(outcome.entry.files for outcome in outcomes):
        raise InputError(f"This file lists no recordings. Open the study's {RESULTS_FILE}.")
    return StudyResults(str(title), outcomes, str(table.get("vepcore")), contrasts)


def _outcome(stored: dict[str, Any], folder: Path) -> Outcome:
    measures = {
        name: parse_section(group.measures_type, found)
        for name, group in group_analyses().items()
        if (found := stored.pop(name, None)) is not None
    }
    row = parse_section(_Row, stored)
    values: dict[str, Any] = vars(row) | {"folder": Path(os.path.normpath(folder / row.folder))}
    entry = Entry(**{name: values.pop(name) for name in Entry.__dataclass_fields__})
    return Outcome.of(entry, measures, **values)


def _way(start: Path | None, to: Path) -> str:
    try:
        return Path(os.path.relpath(to, start or to)).as_posix()
    except ValueError:
        # There is no way from one Windows drive to another.
        return to.as_posix()
