"""Silencing the libraries during a read, which may overlap with reads in other threads."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import mne

__all__ = ["quiet"]

_is_quiet = ContextVar("quiet", default=False)
_LOGGERS = (mne.utils.logger, logging.getLogger("pyxdf"))
_lock = threading.Lock()
# The levels that each open `quiet` block found. The first are those to go back to.
_saved_levels: list[list[int]] = []


class _MatchesWhileQuiet(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return _is_quiet.get()


class _QuietWarning(Warning, metaclass=_MatchesWhileQuiet):
    """As a filter's category: every warning of a thread that is in `quiet`, and no other."""


@contextmanager
def quiet() -> Iterator[None]:
    """Hide this thread's warnings, and the log lines of MNE and pyxdf.

    `warnings.catch_warnings` and `mne.use_log_level` each put back what they found, so the later
    of two overlapping blocks would leave the whole process silenced.
    """
    ignore = ("ignore", None, _QuietWarning, None, 0)
    filters: Any = warnings.filters
    token = _is_quiet.set(True)
    with _lock:
        filters.insert(0, ignore)
        _saved_levels.append([logger.level for logger in _LOGGERS])
        for logger in _LOGGERS:
            logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        _is_quiet.reset(token)
        with _lock:
            with suppress(ValueError):
                filters.remove(ignore)
            levels = _saved_levels.pop()
            if not _saved_levels:
                for logger, level in zip(_LOGGERS, levels, strict=True):
                    logger.setLevel(level)
