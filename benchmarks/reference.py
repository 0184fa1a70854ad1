"""The Jena protocol's block, and the clocks that the speed benchmarks share."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import vepcore
from vepcore.recording import Recording
from vepcore.simulate import FlickerDesign, simulate_flicker

__all__ = [
    "VEPCORE",
    "Run",
    "best_time",
    "compile_package",
    "processor_time",
    "reference_block",
    "run_measured",
]

VEPCORE = [sys.executable, "-m", "vepcore"]

# 102 magnetometers × 312,500 samples: 1,200 flashes at 3.84 Hz, 1 kHz.
_BLOCK = FlickerDesign(frequencies=(3.84,), sfreq=1000.0, rest_seconds=0.0, pause_seconds=0.0)


def reference_block(rest_seconds: float = 0.0) -> Recording:
    return simulate_flicker(replace(_BLOCK, rest_seconds=rest_seconds))


def best_time(
    work: Callable[[], Any], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        began = clock()
        work()
        times.append(clock() - began)
    return min(times)


def processor_time(work: Callable[[], Any], repeats: int = 3) -> float:
    """The same in seconds of processor time, summed over threads."""
    return best_time(work, repeats, time.process_time)


def compile_package() -> None:
    """As installing does for the peers, whatever PYTHONDONTWRITEBYTECODE says."""
    compileall.compile_dir(Path(vepcore.__file__).parent, quiet=1)


class Run(NamedTuple):
    """`seconds` from start to exit, and `cpu` seconds of processor time."""

    output: str
    seconds: float
    cpu: float
    peak_bytes: int


def run_measured(command: list[str]) -> Run:
    began = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    assert process.stdout is not None
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    cpu = usage.ru_utime + usage.ru_stime
    return Run(output, time.perf_counter() - began, cpu, usage.ru_maxrss * 1024)
