"""Worker processes on this machine."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

__all__ = ["Finished", "Lost", "Workers", "map_here", "map_locally"]

Finished = Generator[tuple[int, Any], None, None]
"""Each item's index with its result, or with a `Lost`, in the order in which they finish."""

Workers = Callable[[Callable[[Any], Any], Sequence[Any]], Finished]
"""Applies a function to some items."""

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ATTEMPTS = 2


@dataclass(frozen=True)
class Lost:
    """Why a worker gave no result."""

    reason: str = "Its worker died repeatedly, most likely out of memory. Use fewer workers."


def map_here(function: Callable[[Any], Any], items: Sequence[Any]) -> Finished:
    """`Workers` that are this process."""
    yield from enumerate(map(function, items))


def map_locally(
    function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None = None
) -> Finished:
    """`Workers` in `jobs` processes, by default one per core.

    Each process is a pool of its own, so one that dies costs only the item it held. That item is
    tried again at the end, alone, in case the others took its memory.
    """
    jobs = max(min(jobs or cpu_count(), len(items)), 1)
    waiting = deque((index, 1) for index in range(len(items)))
    idle: list[Any] = []
    busy: dict[Future[Any], tuple[Any, int, int]] = {}
    # loky replaces a worker that has grown, which is welcome, and warns of it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    try:
        while waiting or busy:
            while waiting and len(busy) < (jobs if waiting[0][1] == 1 else 1):
                index, attempt = waiting.popleft()
                pool = idle.pop() if idle else _start(jobs)
                busy[_submit(pool, function, items[index])] = (pool, index, attempt)
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                pool, index, attempt = busy.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    idle.append(pool)
                    yield index, future.result()
                    continue
                pool.shutdown(kill_workers=True)
                if attempt < _ATTEMPTS:
                    waiting.append((index, attempt + 1))
                else:
                    yield index, Lost()
    finally:
        for pool in (*idle, *(pool for pool, _, _ in busy.values())):
            pool.shutdown(kill_workers=True)


def _start(jobs: int) -> Any:
    share = {"LOKY_MAX_CPU_COUNT": str(max(cpu_count() // jobs, 1)), "MNE_LOGGING_LEVEL": "ERROR"}
    return ProcessPoolExecutor(
        1, initializer=_settle_in, initargs=(os.getpid(),), env=_ONE_THREAD | share
    )


def _submit(pool: Any, function: Callable[[Any], Any], item: Any) -> Future[Any]:
    """A worker may also have died while it was idle."""
    future: Future[Any] = Future()
    try:
        future = pool.submit(function, item)
    except BrokenExecutor as error:
        future.set_exception(error)
    return future


def _settle_in(parent: int) -> None:
    """Keep a library's prints out of the parent's JSON, and do not outlive a killed parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    os.dup2(2, 1)
    # Ctrl+C reaches every process; the parent then stops its workers without their tracebacks.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
