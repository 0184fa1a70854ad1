"""Draw a `Table` with its own labels, formats and help."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from vepcore.dashboard.shell.display import plain
from vepcore.tables import Column, Table

__all__ = ["show_table"]

# Pixels of Streamlit's grid: a row, the header, and a character of a long text.
_ROW, _HEADER, _CHARACTER = 35, 38, 7
# Streamlit cuts off texts of more characters unless it is told the column's width.
_LONG_TEXT = 50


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
    frame, config = table.frame(keyed=False), {}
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
    if table.caption:
        st.caption(plain(table.caption))
    return selected()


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
