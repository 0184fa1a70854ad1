"""Showing the results so far while a long analysis goes on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

import streamlit as st

__all__ = ["interim"]

T = TypeVar("T")

# In seconds. What comes from the cache is done before the first wait ends, and is not drawn twice.
_FIRST_WAIT, _BETWEEN_DRAWINGS = 0.5, 2.0


@contextmanager
def interim(draw: Callable[[T, str], None]) -> Iterator[Callable[[T], None]]:
    """Gives the function to call with the results so far. What it drew goes when the block ends.

    `draw` gets those results and a suffix for its elements' keys, which a run may use only once.
    """
    slot, due, n_drawn = st.empty(), monotonic() + _FIRST_WAIT, 0

    def arrived(so_far: T) -> None:
        nonlocal due, n_drawn
        if monotonic() >= due:
            n_drawn += 1
            with slot.container():
                draw(so_far, f" so far {n_drawn}")
            due = monotonic() + _BETWEEN_DRAWINGS

    try:
        yield arrived
    finally:
        slot.empty()
