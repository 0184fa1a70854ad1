"""Draw a `Table` with its own labels, formats and help."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from vepcore.dashboard.shell.display import plain
from vepcore.tables import Column, Table

__all__ = ["show_table"]

# Pixels of Streamlit's grid: a row, the header, and a character of a long text.
_ROW, _HEADER, _CHARACTER = 35, 38, 7
# Streamlit cuts off texts of more characters unless it is told the column's width.
_LONG_TEXT = 50
# The grid cannot wrap a text. These are the characters that fit across a laptop's page, and in a
# cell of a table that shares the page's width with a figure.
_PAGE_WIDTH, _SHORT_TEXT = 165, 30
_PADDING, _FEW_COLUMNS = 4, 7


def show_table(
    table: Table,
    key: str | None = None,
    most_rows: int | None = None,
    on_select: Callable[[dict[str, Any]], None] = lambda row: None,
) -> list[dict[str, Any]]:
    """Returns the selected rows. With a `key` one can be selected, and `on_select` is told of it.

    A table of more than `most_rows` rows scrolls.
    """
    table = table.fitting("wide")
    wordy = any(width > _SHORT_TEXT for width in _widths(table))
    if wordy and not key and not most_rows and len(table.columns) <= _FEW_COLUMNS:
        _show_wrapped(table)
        return []
    shown, footnotes = _with_footnotes(table)
    frame, config = shown.frame(keyed=False), {}
    for column in table.columns:
        values = frame[column.header]
        config[column.header] = _config(column, values)
        if values.dtype.kind == "b":
            frame[column.header] = values.map({True: "✔", False: ""})
        elif column.scale != 1:
            frame[column.header] = column.scale * values.astype(float)

    def selected() -> list[dict[str, Any]]:
        chosen = st.session_state[key]["selection"]["rows"] if key else ()
        return [table.rows[index] for index in chosen if index < len(table.rows)]

    def select() -> None:
        for row in selected():
            on_select(row)

    st.dataframe(
        frame,
        key=key,
        hide_index=True,
        height=min(len(frame), most_rows or len(frame)) * _ROW + _HEADER,
        column_config=config,
        placeholder="–",
        on_select=select if key else "ignore",
        selection_mode="single-row",
    )
    if lines := [plain(line) for line in (*footnotes, table.caption) if line]:
        st.caption("  \n".join(lines))
    return selected()


def _widths(table: Table) -> list[int]:
    """Of each column's longest cell, in characters."""
    return [max(map(len, cells)) for cells in zip(*table.cells(), strict=True)]


def _show_wrapped(table: Table) -> None:
    heads = [plain(column.header) for column in table.columns]
    rows = [dict(zip(heads, map(plain, row), strict=True)) for row in table.cells()]
    st.table(rows, border="horizontal", hide_index=True)
    legend = [f"{column.label}: {column.help}" for column in table.columns if column.help]
    if caption := " ".join([table.caption, *legend]).strip():
        st.caption(plain(caption))


def _with_footnotes(table: Table) -> tuple[Table, list[str]]:
    """If the table is wider than the page, its longest texts go under it, numbered."""
    sizes = list(zip(table.columns, _widths(table), strict=False))

    def width_with(limit: int) -> int:
        return sum(max(len(column.header), min(size, limit)) + _PADDING for column, size in sizes)

    limits = range(_PAGE_WIDTH, _SHORT_TEXT, -1)
    longest = next((limit for limit in limits if width_with(limit) <= _PAGE_WIDTH), _SHORT_TEXT)
    numbers: dict[str, int] = {}

    def shortened(value: Any) -> Any:
        if not isinstance(value, str) or len(value) <= longest:
            return value
        return f"see [{numbers.setdefault(value, len(numbers) + 1)}]"

    # The first column names the row, so it stays.
    keys = [column.key for column in table.columns[1:]]
    rows = tuple(row | {key: shortened(row[key]) for key in keys} for row in table.rows)
    return replace(table, rows=rows), [f"[{number}] {text}" for text, number in numbers.items()]


def _config(column: Column, values: Any) -> Any:
    help_text = column.help or None
    if values.dtype.kind in "iuf":
        pattern = column.format or ("%.3g" if values.dtype.kind == "f" else "%d")
        return st.column_config.NumberColumn(help=help_text, format=pattern)
    if values.dtype.kind == "b":
        return st.column_config.TextColumn(help=help_text, alignment="center")
    longest = max((len(str(value)) for value in values), default=0)
    width = _CHARACTER * longest if longest > _LONG_TEXT else None
    return st.column_config.TextColumn(help=help_text, width=width)
