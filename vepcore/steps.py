"""Remembering the steps of an analysis, so that a changed setting redoes only what it affects."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

__all__ = ["Progress", "StepCache", "silent"]

T = TypeVar("T")

Progress = Callable[[float, str], None]
"""Told the fraction done, 0 to 1, and what is being done."""

# What an entry is charged on top of its arrays, so that small results are bounded too.
_ENTRY_BYTES = 16_384


def silent(fraction: float, text: str) -> None:
    """The `Progress` that shows nothing."""


class StepCache:
    """Results by key, the least recently used dropped beyond `max_bytes`.

    Threads that ask for the same key at once wait for one computation. Results are shared, not
    copied: they must not be changed. An array held by several results is counted once.

    Those who share a cache share a machine, so it also keeps the queue of their heavy jobs, of
    which `max_jobs` run at a time.
    """

    def __init__(self, max_bytes: float = float("inf"), max_jobs: int = 1) -> None:
        self.max_bytes = max_bytes
        self._jobs = threading.Semaphore(max_jobs)
        self._entries: OrderedDict[Hashable, tuple[Any, dict[int, int]]] = OrderedDict()
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.RLock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    @property
    def n_bytes(self) -> int:
        with self._lock:
            sizes = {i: n for _, held in self._entries.values() for i, n in held.items()}
            return sum(sizes.values()) + _ENTRY_BYTES * len(self._entries)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result stored under `key`, computed first if there is none."""
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                with self._lock:
                    if key in self._entries:
                        self._entries.move_to_end(key)
                        return self._entries[key][0]
                result = compute()
                self._store(key, result)
                return result
        finally:
            with self._lock:
                self._computing.pop(key, None)

    def put(self, key: Hashable, result: Any) -> None:
        """Store what was computed elsewhere, unless there is a result under `key` already."""
        self.get(key, lambda: result)

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self._entries.pop(key, None)

    @contextmanager
    def queue(self, progress: Progress = silent) -> Iterator[None]:
        """Wait for a turn at heavy work. The work must not use this cache, or it may deadlock."""
        if not self._jobs.acquire(blocking=False):
            progress(0.0, "Waiting for other people's jobs")
            self._jobs.acquire()
        try:
            yield
        finally:
            self._jobs.release()

    def _store(self, key: Hashable, result: Any) -> None:
        held = dict(_sizes(result))
        with self._lock:
            self._entries[key] = (result, held)
            while len(self._entries) > 1 and self.n_bytes > self.max_bytes:
                self._entries.popitem(last=False)


def _sizes(value: Any) -> Iterator[tuple[int, int]]:
    """Identity and bytes of the large things that `value` keeps alive; a view keeps its base."""
    if isinstance(value, np.ndarray):
        whole = value.base if isinstance(value.base, np.ndarray) else value
        yield id(whole), whole.nbytes
    elif isinstance(value, str | bytes) and len(value) > 1000:
        yield id(value), len(value)
    elif is_dataclass(value):
        yield from _sizes([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, dict):
        yield from _sizes(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _sizes(item)
    elif hasattr(value, "to_plotly_json"):
        yield id(value), sum(size for _, size in _sizes(value.to_plotly_json()))
