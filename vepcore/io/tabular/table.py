"""Text tables of signals or events, as people, spreadsheets and amplifiers save them."""

import io
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from vepcore.arrays import FloatArray, StrArray
from vepcore.errors import InputError
from vepcore.io.files.limits import check_channels, check_text_size, check_values
from vepcore.io.quiet import quiet
from vepcore.io.tabular.layout import (
    Layout,
    Line,
    find_delimiter,
    find_layout,
    is_comment,
    sample,
    split,
)
from vepcore.io.tabular.spreadsheet import is_workbook, sheet_text
from vepcore.io.tabular.text import MISSING, decode_text, find_decimal, is_number, to_number
from vepcore.settings import ReadSettings
from vepcore.text import counted, one_line

__all__ = ["BLANK", "TABLE_SUFFIXES", "Table", "as_codes", "as_seconds", "read_table"]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
# A line with nothing but these is an empty row or a rule.
BLANK = ' \t,;|"\u00a0\x0c-=_'
_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d[ T])?\d{1,2}:\d\d(:\d\d)?([.,]\d+)?(Z|[+-]\d\d:?\d\d)?")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of numbers (NaN where empty) or of text ("" where empty).

    Attributes
    ----------
    header, units : list of str
        One entry per column; empty if the file has no such row.
    preamble : str
        The title and comment lines.
    problems : dict
        For each column of text, where its first cell that is not a number lies.
    """

    columns: list[FloatArray | StrArray]
    header: list[str]
    units: list[str] = field(default_factory=list)
    preamble: str = ""
    problems: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_table(path: Path, settings: ReadSettings, signals: bool) -> Table:
    """The table in a text file. A table of `signals` may also have one channel per line."""
    check_text_size(path.name, path.stat().st_size)
    content, delimiter = path.read_bytes(), None
    if is_workbook(content):
        sheet, likely = (settings.variable, "") if signals else (None, "event|marker|trigger")
        settings, delimiter = replace(settings, decimal=settings.decimal or "."), "\t"
        text, notes = sheet_text(content, path.name, settings.decimal or ".", sheet, likely)
    else:
        text, notes = decode_text(content, path.name, settings.encoding)
    del content
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip(BLANK)]
    del text
    delimiter = delimiter if delimiter and sample(lines) else find_delimiter(lines)
    preamble = [line for _, line in lines[:2000] + lines[2000:][-20:] if is_comment(line)]
    if signals and _lies_sideways(lines, delimiter, settings.axes):
        lines, titles = _transposed(lines, delimiter)
        preamble += titles
        notes.append("Each line of the table was taken as one channel (`read.axes`).")
    layout = find_layout(lines, delimiter, numbered_header=signals)
    preamble += [line for _, line in lines[: layout.start]]
    rows, width, trimmed = _rows(lines, delimiter, layout)
    check_channels(width)
    check_values(width * len(rows))
    cells = (cell for line in sample(rows, 200) for cell in split(line, delimiter))
    some = [*cells, *(cell for _, line in rows[:100] for cell in split(line, delimiter))]
    decimal = settings.decimal or find_decimal(some, delimiter)
    columns, problems = _parse(rows, delimiter, decimal, width)
    header, units = (_one_per_column(cells, columns) for cells in (layout.header, layout.units))
    keep = [i for i, c in enumerate(columns) if (header and header[i]) or not _is_empty(c)]
    return Table(
        [columns[i] for i in keep],
        [header[i] for i in keep if header],
        [units[i] for i in keep if units],
        "\n".join(line[:2000] for line in preamble),
        {new: problems[old] for new, old in enumerate(keep) if old in problems},
        notes + trimmed,
    )


def _lies_sideways(lines: list[Line], delimiter: str, axes: str | None) -> bool:
    if axes is None:
        return len(split(sample(lines)[-1], delimiter)) > max(len(lines), 32)
    order = axes.replace(" ", "").lower()
    if order not in ("samples,channels", "channels,samples"):
        raise InputError(
            "The axes of a table are samples,channels or channels,samples (`read.axes`)."
        )
    return order == "channels,samples"


def _transposed(lines: list[Line], delimiter: str) -> tuple[list[Line], list[str]]:
    """The table turned on its side, and the title lines that stood above it."""
    check_channels(len(lines))
    cut = [(n, split(line.rstrip(delimiter + " "), delimiter)) for n, line in lines]
    cut = [row for row, (_, line) in zip(cut, lines, strict=True) if not is_comment(line)]
    width = Counter(len(cells) for _, cells in cut[len(cut) // 2 :]).most_common(1)[0][0]
    first = next(i for i, (_, cells) in enumerate(cut) if len(cells) > width / 2)
    for number, cells in cut[first:]:
        if len(cells) != width:
            raise _ragged(number, len(cells), width)
    turned = zip(*(cells for _, cells in cut[first:]), strict=True)
    rows = [delimiter.join(f'"{c}"' if delimiter in c else c for c in row) for row in turned]
    return list(enumerate(rows, start=1)), [" ".join(cells) for _, cells in cut[:first]]


def _rows(lines: list[Line], delimiter: str, layout: Layout) -> tuple[list[Line], int, list[str]]:
    """The lines that hold data, the most cells that one has, and notes on those left out."""
    # Files that were pasted together repeat their header. A list of words repeats its first.
    above = {line for _, line in lines[: layout.start] if layout.width > 1}
    rows = [r for r in lines[layout.start :] if r[1] not in above and not is_comment(r[1])]
    notes: list[str] = []
    while len(rows) > 2 and len(notes) < 5 and _is_footer(rows, delimiter, layout.width):
        number, line = rows.pop()
        notes.append(f"Line {number} ({one_line(line, 40)}) is not a whole row and was left out.")
    if not rows:
        raise InputError("The file has no rows of data. Check that it was saved completely.")
    widest = max(layout.width, len(layout.header))
    plain = delimiter != " "
    found = 0
    for number, line in rows:
        n = line.count(delimiter) + 1 if plain and '"' not in line else len(split(line, delimiter))
        if n not in (layout.width, widest):
            filled = len(split(line.rstrip(delimiter + " "), delimiter))
            if filled > widest or n < layout.width - 1 or (n < layout.width and not plain):
                raise _ragged(number, n, layout.width)
        found = max(found, n)
    return rows, found, notes


def _is_footer(rows: list[Line], delimiter: str, width: int) -> bool:
    """A last line that was cut short, or that has words such as "Total" where numbers belong."""
    usual, last = split(rows[len(rows) // 2 - 1][1], delimiter), split(rows[-1][1], delimiter)
    cut_short = len(last) < width and any(usual[len(last) :])
    return cut_short or (
        is_number(usual[0])
        and bool(last[0])
        and to_number(last[0], ",") is None
        and to_number(last[0], ".") is None
    )


def _ragged(number: int, found: int, width: int) -> InputError:
    return InputError(
        f"Line {number} has {counted(found, 'cell')} where the other rows have {width}. "
        "Mend or delete that line."
    )


def _parse(
    rows: list[Line], delimiter: str, decimal: str, width: int
) -> tuple[list[FloatArray | StrArray], dict[int, str]]:
    import pandas as pd

    with quiet():
        frame = pd.read_csv(
            io.BytesIO("\n".join(line for _, line in rows).encode(errors="replace")),
            sep=r"\s+" if delimiter == " " else delimiter,
            decimal=decimal,
            names=range(width),
            index_col=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=["", "NaN", "nan", "NA", "n/a"],
            low_memory=decimal == ".",
        )
    if len(frame) != len(rows):
        raise InputError("A quotation mark in the table is never closed. Mend or delete it.")
    columns: list[FloatArray | StrArray] = []
    problems = {}
    for i in range(width):
        if frame[i].dtype.kind in "iufb":
            columns.append(frame[i].to_numpy(dtype=np.float64))
            continue
        numbers, words = pd.factorize(frame[i].fillna("").astype(str).str.strip())
        column, stray = _convert(list(words), numbers, decimal)
        columns.append(column)
        if stray is not None:
            problems[i] = f"line {rows[stray][0]} has {one_line(column[stray], 30)!r}"
    return columns, problems


def _convert(words: list[str], numbers: Any, decimal: str) -> tuple[Any, int | None]:
    """A column from its distinct cells: numbers if all are, else text and its first odd row."""
    truth = {"true": 1.0, "false": 0.0}
    values = []
    for index, word in enumerate(words):
        if (value := truth.get(word.lower(), to_number(word, decimal))) is None:
            text = np.array(["" if w.lower() in MISSING - {"none"} else w[:200] for w in words])
            return text[numbers], int(np.argmax(numbers == index))
        values.append(value)
    return np.array(values)[numbers], None


def _one_per_column(cells: list[str], columns: list[Any]) -> list[str]:
    """One name per column. R leaves its first column, of row numbers, without one."""
    if not cells:
        return []
    if len(cells) == len(columns) - 1 and not _is_empty(columns[-1]):
        first = columns[0]
        if first.dtype.kind == "f" and np.all(np.diff(first) == 1):
            return ["", *cells]
    return (cells + [""] * len(columns))[: len(columns)]


def _is_empty(column: Any) -> bool:
    return column.dtype.kind == "f" and bool(np.isnan(column).all())


def as_seconds(column: FloatArray | StrArray) -> FloatArray | None:
    """A column of dates or times of day as POSIX or clock seconds; None for other text.

    Both are (n_rows,).
    """
    if column.dtype.kind == "f":
        return np.asarray(column, dtype=np.float64)
    cells = [cell.replace(",", ".") for cell in column.tolist()]
    if not all(_CLOCK.fullmatch(cell) for cell in cells):
        return None
    if "-" not in cells[0]:
        parts = (reversed(cell.split(":")) for cell in cells)
        return np.array([sum(float(p) * 60**k for k, p in enumerate(part)) for part in parts])
    import pandas as pd

    dates = pd.to_datetime(cells, format="ISO8601", utc=True)
    return np.asarray((dates - pd.Timestamp(0, tz="UTC")).total_seconds())


def as_codes(values: Any) -> StrArray:
    """Event codes as text: 4.0 and "4.0" become "4", and NaN becomes ""."""
    levels, which = np.unique(np.asarray(values), return_inverse=True)
    return np.array([_code(level) for level in levels.tolist()], dtype=str)[which]


def _code(value: Any) -> str:
    if isinstance(value, str):
        return re.sub(r"^(-?\d+)\.0+$", r"\1", normalize("NFC", value).strip())
    return "" if np.isnan(value) else f"{value + 0:.12g}"
