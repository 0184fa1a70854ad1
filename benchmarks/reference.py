"""The Jena protocol's block, and the clocks that the speed benchmarks share."""

import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vepcore.recording import Recording
from vepcore.simulate import FlickerDesign, simulate_flicker

__all__ = ["best_time", "reference_block", "run_measured"]

# 102 magnetometers × 312,500 samples: 1,200 flashes at 3.84 Hz, 1 kHz.
_BLOCK = FlickerDesign(frequencies=(3.84,), sfreq=1000.0, rest_seconds=0.0, pause_seconds=0.0)


def reference_block(times: int = 1, rest_seconds: float = 0.0) -> Recording:
    return simulate_flicker(replace(_BLOCK, n_trains=30 * times, rest_seconds=rest_seconds))


def best_time(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def run_measured(command: list[str]) -> tuple[str, float, int]:
    """A new process's output, its seconds from start to end, and its peak memory in bytes."""
    began = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    assert process.stdout is not None
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return output, time.perf_counter() - began, usage.ru_maxrss * 1024
