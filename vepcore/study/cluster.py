"""The workers of a Dask cluster."""

import asyncio
import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from vepcore.errors import InputError
from vepcore.steps import Progress, silent
from vepcore.study.workers import Finished, Lost, Workers
from vepcore.text import one_line

__all__ = ["cluster_workers"]

_CONNECT_SECONDS = 5
_POLL_SECONDS = 1.0
_DESERTED = object()
# Dask restarts a worker within seconds; one that a batch system has ended does not come back.
_WAIT_VARIABLE, _WAIT_SECONDS = "VEPCORE_WORKER_WAIT", "120"


@contextmanager
def cluster_workers(address: str, progress: Progress = silent) -> Iterator[Workers]:
    """The `Workers` of the scheduler at `address`, which is left running afterwards."""
    patience = _patience()
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Run pip install 'vepcore[cluster]'."
        ) from error
    try:
        # In a thread, because a notebook has an event loop running in this one.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, asyncio.wait_for(_greet(address), _CONNECT_SECONDS)).result()
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        # Whatever else listens at the address can make Dask raise anything.
        raise InputError(
            f"No Dask scheduler answers at {one_line(address)}. Check that it is running, and "
            "give its address as tcp://HOST:PORT."
        ) from error
    try:
        yield partial(_map, client, progress, patience)
    finally:
        with suppress(OSError):
            client.close()


def _patience() -> float:
    text = os.environ.get(_WAIT_VARIABLE, _WAIT_SECONDS)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise InputError(f"{_WAIT_VARIABLE} cannot be {text!r}. Give seconds, such as 600.")


async def _greet(address: str) -> None:
    """A `Client` waits for ever, despite its timeout, on a port that is open but no scheduler."""
    from distributed import Security, rpc

    arguments = Security().get_connection_args("client")
    async with rpc(address, timeout=_CONNECT_SECONDS, connection_args=arguments) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionError("This is a worker.")


class _Watch:
    """Tells when a cluster that has had workers has been without any for `patience` seconds."""

    def __init__(self, client: Any, tell: Callable[[str], None], patience: float) -> None:
        self._client, self._tell, self._patience = client, tell, patience
        self._had_workers, self._deadline = bool(client.nthreads()), math.inf
        if not self._had_workers:
            # It may stand in a batch system's queue for hours, so this wait has no end.
            tell("Waiting for the cluster's first worker")

    def saw_a_worker(self) -> None:
        self._had_workers, self._deadline = True, math.inf

    def is_deserted(self) -> bool:
        if self._client.nthreads():
            self.saw_a_worker()
        elif self._had_workers and self._deadline == math.inf:
            self._deadline = time.monotonic() + self._patience
            self._tell(f"The last worker is gone. Waiting {self._patience:g} s for another")
        return time.monotonic() >= self._deadline


def _map(
    client: Any,
    progress: Progress,
    patience: float,
    function: Callable[[Any], Any],
    items: Sequence[Any],
) -> Finished:
    from distributed import KilledWorker

    finished: SimpleQueue[Any] = SimpleQueue()
    waiting: dict[Any, int] = {}
    suspects: list[int] = []
    alone = False

    def submit(index: int) -> None:
        future = client.submit(partial(_on_one_core, function, items[index]), pure=False)
        waiting[future] = index
        future.add_done_callback(finished.put)

    def tell(text: str) -> None:
        progress(max(1 - (len(waiting) + len(suspects)) / len(items), 0.01), text)

    if not items:
        return
    try:
        for index in range(len(items)):
            submit(index)
        watch = _Watch(client, tell, patience)
        while waiting or suspects:
            if not waiting:
                # Dask blames every task that a dead worker had waiting, so each gets a try alone.
                submit(suspects.pop(0))
                alone = True
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                if watch.is_deserted():
                    break
                continue
            watch.saw_a_worker()
            try:
                result = _result(future, watch)
            except KilledWorker:
                if not alone:
                    suspects.append(waiting.pop(future))
                    continue
                result = Lost()
            if result is _DESERTED:
                break
            yield waiting.pop(future), result
        reason = (
            f"The cluster had no worker for {patience:g} s. What was finished is kept: start "
            "workers and run the study again."
        )
        yield from ((index, Lost(reason)) for index in sorted([*waiting.values(), *suspects]))
    except (CancelledError, OSError) as error:
        raise InputError(
            "The scheduler stopped answering. What was finished is kept: run the study again."
        ) from error


def _result(future: Any, watch: _Watch) -> Any:
    """A result lies on its worker until it is fetched, and is computed again if that one dies."""
    from distributed import KilledWorker

    error = future.exception() if future.status == "error" else None
    if error is not None and not isinstance(error, KilledWorker | CancelledError):
        return Lost(
            f"The worker could not run it ({type(error).__name__}: {one_line(error)}). Install "
            "the same vepcore on the scheduler and on every worker."
        )
    fetched: Future[Any] = Future()

    def fetch() -> None:
        try:
            fetched.set_result(future.result())
        except BaseException as failure:
            fetched.set_exception(failure)

    # In a thread, because Dask's own timeout does not cover the fetching.
    threading.Thread(target=fetch, daemon=True).start()
    while not wait([fetched], _POLL_SECONDS).done:
        if watch.is_deserted():
            return _DESERTED
    return fetched.result()


def _on_one_core(function: Callable[[Any], Any], item: Any) -> Any:
    # Dask gives a task one thread; repeated ICA would otherwise take every core of the node.
    os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
    return function(item)
