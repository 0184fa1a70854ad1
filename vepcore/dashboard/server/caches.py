"""The cache of analysis steps that all visitors share."""

import os
from collections.abc import Hashable
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from vepcore.dashboard.server.sessions import at_end_of_session
from vepcore.recording import Recording
from vepcore.simulate import simulate_demo
from vepcore.steps import StepCache

__all__ = ["CACHE", "demo_recording"]

# Visitors are served by threads; BLAS threads on top of those only get in each other's way.
threadpool_limits(1)


class _SharedCache(StepCache):
    """What is computed for a visitor who has uploaded something is dropped when they have gone."""

    def _store(self, key: Hashable, result: Any) -> None:
        super()._store(key, result)
        at_end_of_session(partial(self.drop, key))


CACHE = _SharedCache(
    max_bytes=float(os.environ.get("VEPCORE_MEMORY_MB", "4096")) * 2**20,
    max_jobs=max(1, int(os.environ.get("VEPCORE_JOBS", (os.cpu_count() or 1) // 2))),
)
"""Keyed by the content of the data, so a visitor reaches only results for data they have."""


def demo_recording(name: str) -> Recording:
    return CACHE.get(("demo", name), lambda: simulate_demo(name))
