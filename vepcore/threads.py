"""Sharing numerical work among the cores of one process."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from joblib import cpu_count
from threadpoolctl import threadpool_limits

__all__ = ["on_cores"]

T = TypeVar("T")
R = TypeVar("R")

# Beyond this, threads wait for Python's lock and for memory more than they work.
_MOST_THREADS = 8


def on_cores(work: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    """`map`, with an item per core. Each item is rounded the same way however many there are.

    Items that have not begun are dropped when the caller stops, as an interrupted page does.
    """
    n_threads = min(cpu_count(), _MOST_THREADS, len(items))
    with threadpool_limits(1):
        if n_threads < 2:
            yield from map(work, items)
            return
        pool = ThreadPoolExecutor(n_threads)
        try:
            yield from pool.map(work, items)
        finally:
            pool.shutdown(cancel_futures=True)
