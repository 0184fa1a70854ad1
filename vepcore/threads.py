"""Sharing numerical work among the cores of one process."""

import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

__all__ = ["blas_on_one_thread", "on_cores"]

T = TypeVar("T")
R = TypeVar("R")

# Beyond this, threads wait for Python's lock and for memory more than they work.
_MOST_THREADS = 8


def blas_on_one_thread() -> AbstractContextManager[Any]:
    """One thread always rounds the same way, and small products gain nothing from more."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Finding them takes longer than a small fit, so that is redone only after an import."""
    return ThreadpoolController()


def on_cores(work: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    """`map`, with an item per core. Each item is rounded the same way however many there are.

    Items that have not begun are dropped when the caller stops, as an interrupted page does.
    """
    n_threads = min(cpu_count(), _MOST_THREADS, len(items))
    with blas_on_one_thread():
        if n_threads < 2:
            yield from map(work, items)
            return
        pool = ThreadPoolExecutor(n_threads)
        try:
            yield from pool.map(work, items)
        finally:
            pool.shutdown(cancel_futures=True)
