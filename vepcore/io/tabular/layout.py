"""Where the title, the header and the rows of a text table are, and what separates its cells."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from vepcore.errors import InputError
from vepcore.io.tabular.text import MISSING, is_number, parse_unit

__all__ = [
    "DELIMITERS",
    "Layout",
    "Line",
    "find_delimiter",
    "find_layout",
    "is_comment",
    "sample",
    "split",
]

Line = tuple[int, str]
"""A line's number in the file, and its text."""

# On a tie the earlier wins: "1,5;2,5" has two cells, not three.
DELIMITERS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|DIV/0|[A-Z]{3,5}[!?])|%|//)")
_TIME_UNITS = {"s", "sec", "seconds", "ms", "samples"}
_MAX_PREAMBLE = 2000


@dataclass(frozen=True)
class Layout:
    """`start` indexes the first row among the lines; `header` is empty if there is none."""

    start: int
    width: int
    header: list[str]
    units: list[str]


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one line. A space stands for any run of white space."""
    if '"' not in text:
        return text.split() if delimiter == " " else [c.strip() for c in text.split(delimiter)]
    text = text.strip().replace("\t", " ") if delimiter == " " else text
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return [cell.strip() for cell in cells]


def sample(lines: list[Line], most: int = 60) -> list[str]:
    """Some lines spread over the later part of the file, where no title can be."""
    body = [text for _, text in lines[len(lines) // 3 :: max(1, len(lines) // (20 * most))]]
    body = [text for text in body if not is_comment(text)]
    return body[:: max(1, len(body) // most)]


def find_delimiter(lines: list[Line]) -> str:
    """The separator that cuts the rows into equally many cells, with the most numbers."""
    rows = [text[:2000] for text in sample(lines)]
    if not rows:
        raise InputError("The file has no rows of data. Check that it was saved completely.")

    def score(delimiter: str) -> tuple[bool, float]:
        cells = [split(row, delimiter) for row in rows]
        several = sum(len(row) > 1 for row in cells) > len(rows) / 2
        clean = sum(len(cell) + 1 for row in cells for cell in row if is_number(cell))
        numeric = sum(any(map(is_number, row)) for row in cells) > len(rows) / 2
        # Tabs, semicolons and bars are never part of a number.
        return several and numeric, float("inf") if delimiter in "\t;|" else clean

    best = max(DELIMITERS, key=score)
    if not score(best)[0]:
        return next((d for d in "\t;|," if all(len(split(r, d)) > 1 for r in rows)), "\t")
    if best == "\t" and all(" " in row.strip() for row in rows):
        return " " if all(is_number(cell) for row in rows for cell in row.split()) else best
    return best


def find_layout(lines: list[Line], delimiter: str, numbered_header: bool) -> Layout:
    """The first row and the header above it. `numbered_header` allows names such as 1, 2, 3."""
    body = [split(text, delimiter) for text in sample(lines)]
    width = Counter(map(len, body)).most_common(1)[0][0]
    body = [row for row in body if len(row) == width]
    numeric = [i for i in range(width) if sum(is_number(r[i]) for r in body) >= 0.5 * len(body)]
    top = [split(_COMMENT.sub("", t, count=1), delimiter) for _, t in lines[:_MAX_PREAMBLE]]
    commented = [is_comment(text) for _, text in lines[:_MAX_PREAMBLE]]
    starts = (
        i
        for i, row in enumerate(top)
        if not commented[i]
        and len(row) >= width
        and (not numeric or sum(is_number(row[k]) for k in numeric) > len(numeric) / 2)
    )
    first = next(starts, commented.index(False) if False in commented else 0)
    if not numeric or (numbered_header and _counts_up(top[first], numeric)):
        return Layout(first + 1, width, top[first], [])
    units: list[str] = []
    start = None
    for i in range(first - 1, -1, -1):
        if _is_units(top[i], width) and i and _is_header(top[i - 1], width, body[0]):
            units, start = top[i], i + 1
        elif _is_header(top[i], width, body[0]) and not _is_false_header(
            i, commented, top, width, body[0]
        ):
            return Layout(start or i + 1, width, top[i], units)
    _refuse_mismatched_header(lines, top, commented, first, width)
    while first and not commented[first - 1] and is_number(top[first - 1][0]):
        first -= 1
    return Layout(first, width, [], [])


def _is_false_header(
    i: int, commented: list[bool], top: list[list[str]], width: int, row: list[str]
) -> bool:
    """Whether line `i` is a comment that merely looks like a header, under the real one."""
    if not commented[i]:
        return False
    prose = any(re.search(r"[:=]", cell) for cell in top[i])
    return prose or any(not commented[k] and _is_header(top[k], width, row) for k in range(i))


def _counts_up(row: list[str], numeric: list[int]) -> bool:
    numbers = [cell for cell in row if is_number(cell)]
    counting = any(numbers == [str(n + k) for k in range(len(numbers))] for n in (0, 1))
    return counting and (len(numbers) > 2 or any(not is_number(row[k]) for k in numeric))


def _is_header(cells: list[str], width: int, row: list[str]) -> bool:
    words = [c for c in cells if c.lower() not in MISSING and not is_number(c)]
    numbers = [cell for cell in cells if is_number(cell)]
    filled = max(sum(map(bool, row)), 1)
    if len(cells) < max(filled - 1, min(width, 2)) or len(words) < filled / 2:
        return False
    if not all(map(str.isdecimal, numbers)):
        return False
    return len(words) > 1 or (not numbers and (width == 1 or not cells[0]))


def _is_units(cells: list[str], width: int) -> bool:
    bare = [cell.strip("()[] ") for cell in cells if cell.lower() not in MISSING]
    units = sum(cell.lower() in _TIME_UNITS or parse_unit(cell) is not None for cell in bare)
    return len(cells) >= width - 1 and units > len(bare) / 2


def _refuse_mismatched_header(
    lines: list[Line], top: list[list[str]], commented: list[bool], first: int, width: int
) -> None:
    """Three names over five numbers: the sign of decimal commas in a comma-separated file."""
    above = top[first - 1] if first and not commented[first - 1] else []
    names = [cell for cell in above if cell and not is_number(cell)]
    whole = all(re.fullmatch(r"[+-]?\d*", cell) for cell in top[first])
    if whole and 1 < len(names) == len(above) < width <= 2 * len(names):
        raise InputError(
            f"Line {lines[first - 1][0]} has {len(names)} names but the rows have {width} cells. "
            "If commas serve as both decimal sign and separator, save the file with semicolons."
        )
