"""A report's paragraphs, figures and tables on a page."""

from collections.abc import Iterable

import streamlit as st

from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.tables import show_table
from vepcore.report.findings import Block, Chart

__all__ = ["show_blocks"]

# A table of up to this many rows is shown whole, with its texts wrapped. A longer one scrolls.
_MOST_WHOLE, _SCROLLED = 30, 17


def show_blocks(blocks: Iterable[Block]) -> None:
    """A report's blocks on a page. A `half` chart shares its row with the block after it."""
    beside = None
    for block in blocks:
        if beside:
            place, beside = beside, None
        elif isinstance(block, Chart) and block.half:
            place, beside = st.columns(2, gap="medium")
        else:
            place = st.container()
        with place:
            if isinstance(block, str):
                st.caption(plain(block))
            elif isinstance(block, Chart):
                chart(block.figure, block.name, block.title)
            else:
                st.markdown(f"**{plain(block.title)}**")
                show_table(block, most_rows=_SCROLLED if len(block.rows) > _MOST_WHOLE else None)
