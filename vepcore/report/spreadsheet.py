"""Tables as CSV files that spreadsheets open as they are meant."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["csv_bytes", "inert"]

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FORMULA = r"[\s\"]*[=+\-@＝＋－＠]"
# Where the list separator is a semicolon, Excel starts a new cell there, even inside quotes.
_CELL_START = re.compile(rf"(^|[;\t\r\n])(?={_FORMULA})")


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers do not."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _CELL_START.sub(r"\1'", cell)


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """CSV at full precision, without the index, in UTF-8 with the mark that Excel needs for µ."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufmM":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(inert))
    safe.columns = [inert(name) for name in frame.columns]
    return str(safe.to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig", "replace")
