"""The interface through which a study measures and summarises any analysis."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, TypeVar

import pandas as pd

from vepcore.cached import cached_property
from vepcore.registry import ANALYSES
from vepcore.report.findings import Block
from vepcore.settings import DesignRow, Settings
from vepcore.study.entry import Entry
from vepcore.tables import Column, Table

__all__ = [
    "GROUP",
    "N_SUBJECTS",
    "PLACE_COLUMNS",
    "SESSION",
    "SUBJECT",
    "UNIT",
    "GroupAnalysis",
    "Measures",
    "Member",
    "group_analyses",
    "study_table",
]

GROUP = Column("group", "Group")
SUBJECT = Column("subject", "Subject")
SESSION = Column("session", "Session")
PLACE_COLUMNS = (Column("recording", "Recording", needs="file"), GROUP, SUBJECT, SESSION)
N_SUBJECTS = Column("n_subjects", "Subjects")
UNIT = Column("unit", "Unit")


@dataclass(frozen=True)
class Measures:
    """What a study keeps of one analysis of one recording: small values that JSON can hold.

    Every field has a default, so that `parse_section` can check them when they are read back.
    `notes` say what was guessed or left out on the way, and what weakens the result.
    """

    simulated: bool = False
    notes: tuple[str, ...] = ()

    @property
    def empty(self) -> bool:
        """Whether there is nothing to tabulate, as in a results file that was edited."""
        return False


M = TypeVar("M", bound=Measures)


@dataclass(frozen=True)
class Member(Generic[M]):
    """A recording with its measures, and its values of `PLACE_COLUMNS`."""

    place: dict[str, Any]
    entry: Entry
    measures: M


class GroupAnalysis(ABC, Generic[M]):
    """One analysis in a study. The class measures a recording; an instance summarises a group.

    Attributes
    ----------
    measures_type : type
    short_title : str
        Names the analysis before a note that the others do not share.
    columns : mapping
        Those of each table, by the stem of its CSV file.
    rows : (str, str)
        The name and title of the table whose rows lead to the recordings.
    ignored : tuple of str
        Settings that cannot change the measures. Listing these, and not the others, makes a new
        setting count until someone says otherwise.
    event_settings : tuple of str
        The text settings that say what event codes mean, which the Study page asks for.
    one_per_session : bool
        Whether a second recording of one session is refused.
    """

    measures_type: ClassVar[type[Measures]]
    short_title: ClassVar[str]
    columns: ClassVar[Mapping[str, tuple[Column, ...]]]
    rows: ClassVar[tuple[str, str]]
    ignored: ClassVar[tuple[str, ...]] = ()
    event_settings: ClassVar[tuple[str, ...]] = ()
    one_per_session: ClassVar[bool] = False

    def __init__(self, members: Sequence[Member[M]]) -> None:
        self.members = members

    @classmethod
    def unused_settings(cls, settings: Settings) -> list[str]:
        """The `ignored` ones, and the sections that are named after a study's other analyses."""
        others = [name for name, group in group_analyses().items() if group is not cls]
        return [*cls.ignored, *(name for name in others if hasattr(settings, name))]

    @classmethod
    def relevant_settings(cls, settings: Settings) -> Settings:
        """All that the analysis sees, and is stored under: unused settings have their defaults."""
        for path in cls.unused_settings(settings):
            settings = settings.updated({path: attrgetter(path)(Settings())})
        return settings

    @staticmethod
    def shared_design(measures: Sequence[M]) -> list[list[DesignRow]]:
        """For each recording, rows of the design that the others show. It is measured again."""
        return [[] for _ in measures]

    @staticmethod
    @abstractmethod
    def measure(analysis: Any) -> M:
        """From the registry's `Analysis` of one recording."""

    @abstractmethod
    def tabulate(self) -> dict[str, pd.DataFrame]:
        """The values of each table in `columns` that has rows."""

    @abstractmethod
    def headline(self) -> str:
        """The group's answer in one sentence."""

    @abstractmethod
    def views(self) -> dict[str, list[Block]]:
        """Figures and tables by name. The page shows one view at a time, and the report all."""

    def summary(self) -> list[Block]:
        """What follows the views."""
        return []

    def cautions(self) -> list[str]:
        """What was left out of the group's figures, or makes them doubtful."""
        return []

    @abstractmethod
    def methods(self) -> Iterable[str]:
        """Its sentences in the report's methods paragraph."""

    def observations(self) -> pd.DataFrame:
        """Its rows of the tidy table, with those of `tidy.TIDY_COLUMNS` that apply."""
        return pd.DataFrame()

    def waveforms(self) -> pd.DataFrame:
        """The averages behind `observations`: a row has their keys, `times` in s and `values`."""
        return pd.DataFrame()

    def usual_choice(self) -> dict[str, str]:
        """The `measure`, and the values of the tidy table's keys, that a contrast takes unasked."""
        return {"measure": "amplitude", "data": "recorded"}

    def row_settings(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """The changes under which the analysis's own page gives the figures of one of `rows`."""
        return {}

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        return self.tabulate()

    def table(self, name: str, title: str = "") -> Table:
        return study_table(name, title, self.columns[name], self.frames[name])

    def member(self, row: Mapping[str, Any]) -> Member[M]:
        return next(each for each in self.members if each.place["recording"] == row["recording"])


def group_analyses() -> dict[str, type[GroupAnalysis[Any]]]:
    """The analyses that a study can run, by name."""
    return {name: resolve_name(kind.study) for name, kind in ANALYSES.items() if kind.study}


def study_table(name: str, title: str, columns: Iterable[Column], frame: pd.DataFrame) -> Table:
    """Its CSV file is headed by the columns' keys. A lone group is named only there."""
    if frame["group"].nunique() == 1:
        columns = [replace(each, needs="file") if each == GROUP else each for each in columns]
    return Table.of_rows(columns, frame.to_dict("records"), title, name, keyed=True)
