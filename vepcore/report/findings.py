"""What an analysis hands to a report: sentences, figures, tables and signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from vepcore.plots.style import Figure
from vepcore.recording import Recording
from vepcore.report.signals import Signals
from vepcore.settings import Settings

__all__ = ["Chart", "Findings", "Kind", "Section", "Table"]

Kind = Literal["info", "count", "ica", "vep", "sweep", "p300", "p300-group"]


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure; `name` is that of its download, and two `half` ones stand side by side."""

    name: str
    title: str
    figure: Figure
    half: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    frame: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Section:
    """A heading over paragraphs, figures and tables."""

    title: str
    blocks: Sequence[str | Chart | Table]


@dataclass(frozen=True, eq=False)
class Findings:
    """One finished analysis. Every text is plain, and may hold a user's names.

    Attributes
    ----------
    answer : str
        One sentence.
    sections : callable
        Draws the figures, which only the HTML needs.
    tables : mapping
        At full precision, by the stem of their CSV file.
    methods : sequence of str
        The sentences of the methods paragraph.
    recording : Recording or None
        None for a group.
    extras : mapping
        The optional steps that were run, such as {"icasso": True}; the script repeats them.
    """

    kind: Kind
    title: str
    answer: str
    settings: Settings
    sections: Callable[[], Sequence[Section]]
    tables: Mapping[str, pd.DataFrame]
    methods: Sequence[str]
    recording: Recording | None
    simulated: bool
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()
    signals: Signals | None = None
    extras: Mapping[str, bool | str | None] = field(default_factory=dict)
