"""Small tables with named columns, such as of sessions or electrodes, whose cells stay text."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.files.failures import explained, require_file
from vepcore.io.files.limits import check_text_size
from vepcore.io.tabular.layout import DELIMITERS, is_comment, split
from vepcore.io.tabular.spreadsheet import is_workbook, sheet_text
from vepcore.io.tabular.table import BLANK
from vepcore.io.tabular.text import decode_text, find_decimal, to_number
from vepcore.settings import ReadSettings
from vepcore.text import counted, one_line

__all__ = ["Records", "column_key", "read_records"]

_MAX_TITLE_LINES = 200


@dataclass(frozen=True, eq=False)
class Records:
    """A table's rows.

    Attributes
    ----------
    cells : dict
        Each column's trimmed cells, by its name in lower case with "_" between the words.
    lines : list of int
        Where each row is in the file.
    """

    name: str
    cells: dict[str, list[str]]
    lines: list[int]
    delimiter: str
    decimal: str | None
    notes: list[str]

    def numbers(self, *keys: str) -> FloatArray:
        """These columns, shape (n_rows, len(keys)), with NaN for a cell marked as missing."""
        decimal = self.decimal or find_decimal(
            (cell for key in keys for cell in self.cells[key]), self.delimiter
        )
        values = np.empty((len(self.lines), len(keys)))
        for column, key in enumerate(keys):
            for row, cell in enumerate(self.cells[key]):
                if (value := to_number(cell, decimal)) is None:
                    raise InputError(
                        f"Line {self.lines[row]} of {self.name} has no number for {key}, but "
                        f"{one_line(cell, 30)!r}. Mend or drop that row."
                    )
                values[row, column] = value
        return values


def read_records(
    source: Path | bytes, known: str, settings: ReadSettings = ReadSettings()
) -> Records | None:
    """The table in a text or .xlsx file; None if no line names a column that matches `known`."""
    path = source if isinstance(source, Path) else Path("the table")
    with explained(path, "a table"):
        if isinstance(source, Path):
            check_text_size(path.name, require_file(path).stat().st_size)
        content = source.read_bytes() if isinstance(source, Path) else source
        decimal = settings.decimal
        if is_workbook(content):
            (text, notes), decimal = sheet_text(content, path.name, "."), "."
        else:
            text, notes = decode_text(content, path.name, settings.encoding)
        lines = text.split("\n")
        if (found := _find_header(lines, known)) is None:
            return None
        start, delimiter, header = found
        rows = _rows(lines, start, delimiter, header, path.name)
    for key in header:
        if re.fullmatch(known, key) and header.count(key) > 1:
            raise InputError(f"Two columns of {path.name} are named {key}. Rename or drop one.")
    cells = {key: [row[i] for row in rows.values()] for i, key in enumerate(header) if key}
    return Records(path.name, cells, list(rows), delimiter, decimal, notes)


def column_key(name: str) -> str:
    """A column's name as `Records` has it: "Amplitude before (µV)" is amplitude_before_uv."""
    return "_".join(re.findall(r"[^\W_]+", normalize("NFKC", name).lower().replace("μ", "u")))


def _keys(cells: list[str]) -> list[str]:
    return [column_key(cell) for cell in cells]


def _find_header(lines: list[str], known: str) -> tuple[int, str, list[str]] | None:
    """The line and the delimiter that give the most known names, and all the names."""
    options = [
        (number, delimiter, _keys(split(line[:20_000], delimiter)))
        for number, line in enumerate(lines[:_MAX_TITLE_LINES])
        for delimiter in DELIMITERS
    ]

    def merit(option: tuple[int, str, list[str]]) -> tuple[int, bool]:
        names = {key for key in option[2] if re.fullmatch(known, key)}
        return len(names), not is_comment(lines[option[0]])

    best = max(options, key=merit)
    return best if merit(best)[0] else None


def _rows(
    lines: list[str], start: int, delimiter: str, header: list[str], name: str
) -> dict[int, list[str]]:
    """The rows under the header by their line, each with a cell for every name."""
    body = [
        "" if is_comment(line) and len(split(line, delimiter)) != len(header) else line
        for line in lines[start + 1 :]
    ]
    if delimiter == " ":
        body = [line.replace("\t", " ").strip() for line in body]
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    for cells in reader:
        cells = [normalize("NFC", cell).strip() for cell in cells]
        if "".join(cells).strip(BLANK) and _keys(cells) != header:
            rows[start + 1 + reader.line_num] = cells
    named = max(i for i, key in enumerate(header) if key) + 1
    while rows and named > 2 and _is_remark(rows[last := next(reversed(rows))]):
        del rows[last]
    for line, cells in rows.items():
        # A short row may lack only empty cells, unless an open quotation mark swallowed others.
        too_long = any(cells[len(header) :])
        if too_long or (len(cells) < named and any("\n" in cell for cell in cells)):
            raise InputError(
                f"Line {line} of {name} has {counted(len(cells), 'cell')} for {len(header)} "
                "columns. Mend it; with decimal commas, separate the cells by semicolons."
            )
    return {line: cells + [""] * (len(header) - len(cells)) for line, cells in rows.items()}


def _is_remark(cells: list[str]) -> bool:
    """Whether a last row is a sentence, such as "Exported on Monday"."""
    return " " in cells[0] and "\n" not in cells[0] and not any(cells[1:])
