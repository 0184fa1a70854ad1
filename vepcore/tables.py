"""A table of results, defined once for the terminal, the page, the report and the CSV file."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Column", "Table"]

Room = Literal["narrow", "wide", "file"]
"""Where a table is shown: in a terminal, on a page or in a report, or in a CSV file."""

_ROOMS: tuple[Room, ...] = ("narrow", "wide", "file")


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes
    ----------
    key, label : str
        Its name for scripts, and for people.
    unit : str
    format : str
        For numbers, as in "%.2f" or "%.0f %%". By default they get three significant digits.
    help : str
        One sentence.
    scale : float
        A factor for display alone, such as 100 for a share that is shown in per cent.
    needs : {"narrow", "wide", "file"}
        The least room in which the column is shown.
    """

    key: str
    label: str
    unit: str = ""
    format: str = ""
    help: str = ""
    scale: float = 1
    needs: Room = "narrow"

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: Any) -> str:
        """A value as people read it; a missing one is a dash."""
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list | tuple):
            return ", ".join(map(self.text, value))
        if self.format and not isinstance(value, str):
            # What rounds to zero has no sign.
            return re.sub(r"^-(?=0(\.0+)?( |$))", "", self.format % (self.scale * value))
        if isinstance(value, float):
            return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
        return str(value)


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of plain values by column key, at full precision. Build one with `of` or `of_rows`.

    Attributes
    ----------
    title : str
        Empty for a table that is only written to a file.
    name : str
        The stem of its CSV file; empty for a table that is only shown.
    keyed : bool
        Whether the CSV file is headed by the columns' keys, and not by their labels.
    """

    columns: tuple[Column, ...]
    rows: tuple[dict[str, Any], ...]
    title: str = ""
    name: str = ""
    keyed: bool = False
    caption: str = ""

    @classmethod
    def of(
        cls, values: Mapping[Column, Any], title: str = "", name: str = "", keyed: bool = False
    ) -> "Table":
        """From each column's values. A column whose values are None is left out."""
        present = {column: list(each) for column, each in values.items() if each is not None}
        keys = [column.key for column in present]
        rows = (dict(zip(keys, row, strict=True)) for row in zip(*present.values(), strict=True))
        return cls.of_rows(present, rows, title, name, keyed)

    @classmethod
    def of_rows(
        cls,
        columns: Iterable[Column],
        rows: Iterable[Mapping[str, Any]],
        title: str = "",
        name: str = "",
        keyed: bool = False,
    ) -> "Table":
        """From rows by key. Keys that are no column's are dropped, and missing ones are None."""
        columns = tuple(columns)
        plain = tuple({c.key: _plain(row.get(c.key)) for c in columns} for row in rows)
        return cls(columns, plain, title, name, keyed)

    @classmethod
    def labelled(
        cls, labels: Sequence[str], rows: Iterable[Sequence[Any]], title: str = ""
    ) -> "Table":
        """A table that is shown once, and whose columns need no more than a label."""
        columns = [Column(str(number), label) for number, label in enumerate(labels)]
        keys = [column.key for column in columns]
        return cls.of_rows(columns, (dict(zip(keys, row, strict=True)) for row in rows), title)

    def captioned(self, caption: str) -> "Table":
        return replace(self, caption=caption)

    def without(self, *keys: str) -> "Table":
        return replace(self, columns=tuple(c for c in self.columns if c.key not in keys))

    def fitting(self, room: Room) -> "Table":
        """Without the columns that need more room."""
        allowed = _ROOMS[: _ROOMS.index(room) + 1]
        return replace(self, columns=tuple(c for c in self.columns if c.needs in allowed))

    def largest_first(self, *keys: str) -> "Table":
        rows = sorted(self.rows, key=lambda row: [row[key] for key in keys], reverse=True)
        return replace(self, rows=tuple(rows))

    def frame(self, keyed: bool | None = None) -> "pd.DataFrame":
        """As its CSV file has it, unless `keyed` says how to head the columns."""
        import pandas as pd

        keyed = self.keyed if keyed is None else keyed
        series = {}
        for column in self.columns:
            values = [row[column.key] for row in self.rows]
            # pandas would turn whole numbers with gaps into floats.
            gapped = {type(value) for value in values} == {int, type(None)}
            series[column.key if keyed else column.header] = pd.Series(
                values, dtype="Int64" if gapped else None
            )
        return pd.DataFrame(series)

    def cells(self) -> list[list[str]]:
        """The rows as people read them."""
        return [[column.text(row[column.key]) for column in self.columns] for row in self.rows]


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's."""
    return value.tolist() if hasattr(value, "tolist") else value
