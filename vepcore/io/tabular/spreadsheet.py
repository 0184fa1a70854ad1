"""A sheet of an .xlsx workbook as tab-separated text, for the one reader of tables."""

import io
import re
import zipfile
from typing import Any

from vepcore.io.channels.names import find_name
from vepcore.io.files.limits import MAX_CHANNELS, check_text_size

__all__ = ["is_workbook", "sheet_text"]

# A number typed as text, whose comma cannot be one between thousands.
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d\d?|\d{4,}))")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheet_text(
    content: bytes, name: str, decimal: str, sheet: str | None = None, likely: str = ""
) -> tuple[str, list[str]]:
    """The named sheet, else one whose title matches `likely`, else the largest; and a note."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_text_size(name, sum(entry.file_size for entry in archive.infolist()))
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    pages = {page.title: page for page in book.worksheets}
    titles = list(pages)
    if sheet:
        wanted = [titles[find_name(sheet, titles, "sheet")]]
    else:
        wanted = [title for title in titles if likely and re.search(likely, title, re.I)] or titles
    texts = {title: _text(pages[title], name, decimal) for title in wanted}
    book.close()
    title = max(texts, key=lambda title: len(texts[title]))
    return texts[title], [f"Of {name}, the sheet {title} was read."] if len(titles) > 1 else []


def _text(page: Any, name: str, decimal: str) -> str:
    # The stated size of a sheet is often wrong.
    page.reset_dimensions()
    lines, size = [], 0
    for row in page.iter_rows(values_only=True):
        lines.append("\t".join(_cell(value, decimal) for value in row[: MAX_CHANNELS + 1]))
        check_text_size(name, size := size + len(lines[-1]) + 64)
    width = max((line.count("\t") for line in lines), default=0)
    return "\n".join(line + "\t" * (width - line.count("\t")) for line in lines)


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value):
        return value.replace(",", decimal)
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
