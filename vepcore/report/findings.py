"""What an analysis hands to a report: sentences, figures, tables and signals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from vepcore.analysis.base import Analysis
from vepcore.plots.style import Figure
from vepcore.recording import Recording
from vepcore.registry import ANALYSES
from vepcore.report.cleaning import cleaning_methods
from vepcore.settings import Settings
from vepcore.tables import Table

__all__ = ["Block", "Chart", "Findings", "Section"]


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure; `name` is that of its download, and two `half` ones stand side by side."""

    name: str
    title: str
    figure: Figure
    half: bool = False


Block = str | Chart | Table


class SignalFiles(Protocol):
    """Files for MNE, such as `Signals`."""

    def writers(self) -> dict[str, Callable[[Path], None]]:
        """By file name, a function that writes that file to a path."""


@dataclass(frozen=True, eq=False)
class Section:
    """A heading over paragraphs, figures and tables."""

    title: str
    blocks: Iterable[Block]


@dataclass(frozen=True, eq=False)
class Findings:
    """One finished analysis. Every text is plain, and may hold a user's names.

    Attributes
    ----------
    kind : str
        The command that makes it.
    answer : str
        One sentence.
    sections : callable
        Draws the figures, which only the HTML needs.
    tables : mapping
        At full precision, by the stem of their CSV file.
    methods : sequence of str
        The sentences of the methods text, with `NEW_PARAGRAPH` between its paragraphs.
    recording : Recording or None
        None for a group.
    extras : mapping
        The optional steps that were run, such as {"icasso": True}; the script repeats them.
    subject : str
        Names a group, which otherwise goes by its input.
    """

    kind: str
    title: str
    answer: str
    settings: Settings
    sections: Callable[[], Iterable[Section]]
    tables: Mapping[str, pd.DataFrame]
    methods: Sequence[str]
    recording: Recording | None
    simulated: bool
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()
    signals: SignalFiles | None = None
    extras: Mapping[str, Any] = field(default_factory=dict)
    subject: str = ""

    @classmethod
    def of(
        cls,
        kind: str,
        analysis: Analysis,
        sections: Callable[[], Iterable[Section]],
        methods: Iterable[str],
        signals: SignalFiles | None = None,
        more_tables: Iterable[Table] = (),
    ) -> "Findings":
        """What the analysis's interface gives, with the parts that only a report has."""
        # The first sentence describes the data, and the cleaning comes before all else.
        sentences = list(methods)
        sentences[1:1] = cleaning_methods(analysis)
        tables = (*analysis.result_tables(), *more_tables)
        return cls(
            kind,
            ANALYSES[kind].title,
            analysis.headline(),
            analysis.given,
            sections,
            {table.name: table.frame() for table in tables if table.name},
            sentences,
            analysis.recording,
            analysis.recording.simulated,
            analysis.notes,
            analysis.cautions(),
            signals,
            analysis.extras,
        )
