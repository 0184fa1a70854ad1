"""The workers of a Dask cluster."""

import asyncio
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from vepcore.errors import InputError
from vepcore.steps import Progress, silent
from vepcore.study.workers import Finished, Lost, Workers
from vepcore.text import one_line

__all__ = ["cluster_workers"]

_CONNECT_SECONDS = 5


@contextmanager
def cluster_workers(address: str, progress: Progress = silent) -> Iterator[Workers]:
    """The `Workers` of the scheduler at `address`, which is left running afterwards."""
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
        yield partial(_map, client, progress)
    finally:
        with suppress(OSError):
            client.close()


async def _greet(address: str) -> None:
    """A `Client` waits for ever, despite its timeout, on a port that is open but no scheduler."""
    from distributed import Security, rpc

    arguments = Security().get_connection_args("client")
    async with rpc(address, timeout=_CONNECT_SECONDS, connection_args=arguments) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionError("This is a worker.")


def _map(
    client: Any, progress: Progress, function: Callable[[Any], Any], items: Sequence[Any]
) -> Finished:
    from distributed import KilledWorker, as_completed

    def submit(index: int) -> Any:
        return client.submit(partial(_on_one_core, function, items[index]), pure=False)

    try:
        if items and not client.nthreads():
            progress(0.01, "Waiting for the cluster's first worker")
        futures, suspects = {submit(index): index for index in range(len(items))}, []
        for future in as_completed(futures, loop=client.loop):
            try:
                yield futures[future], _result(future)
            except KilledWorker:
                suspects.append(futures[future])
        # Dask blames every task that a dead worker had waiting, so each gets a try alone.
        for index in suspects:
            try:
                yield index, _result(submit(index))
            except KilledWorker:
                yield index, Lost()
    except (CancelledError, OSError) as error:
        raise InputError(
            "The scheduler stopped answering. What was finished is kept: run the study again."
        ) from error


def _result(future: Any) -> Any:
    from distributed import KilledWorker

    error = future.exception()
    if error is None or isinstance(error, KilledWorker | CancelledError):
        return future.result()
    return Lost(
        f"The worker could not run it ({type(error).__name__}: {one_line(error)}). Install the "
        "same vepcore on the scheduler and on every worker."
    )


def _on_one_core(function: Callable[[Any], Any], item: Any) -> Any:
    # Dask gives a task one thread; repeated ICA would otherwise take every core of the node.
    os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
    return function(item)
