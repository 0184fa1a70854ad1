"""The cache of analysis steps that all visitors share."""

import os

from vepcore.steps import StepCache

__all__ = ["CACHE"]

CACHE = StepCache(
    max_bytes=float(os.environ.get("VEPCORE_CACHE_MB", "4096")) * 2**20,
    max_jobs=max(1, int(os.environ.get("VEPCORE_JOBS", (os.cpu_count() or 1) // 2))),
)
"""Keyed by the content of the data, so a visitor reaches only results for data they have."""
