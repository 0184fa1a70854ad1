"""The Jena protocol as a study: memory, time per block, and the speed-up from one worker to two.

python -m benchmarks.study [--people 15] [--frequencies 25] [--trains 30] [--folder DIR]
python -m benchmarks.study --small

The full design is an hour of 102-channel MEG per person, and needs about 3 GB of disk.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.io import write_fif
from vepcore.settings.toml import parse_section
from vepcore.simulate import demos
from vepcore.simulate.flicker import FlickerDesign, simulate_flicker
from vepcore.study import Study, load_study, study_tables
from vepcore.study.run import run_on
from vepcore.study.workers import Finished, Lost, map_locally

STUDY = """format_version = 1
analyses = ["count", "vep"]

[[recordings]]
pattern = "person{subject}_raw.fif"
"""


def peak_megabytes() -> float:
    """Of this process. Linux's getrusage would count the parent's peak as a child's own."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def write_person(folder: Path, n_frequencies: int, n_trains: int, person: int) -> None:
    """As in the Jena protocol, the frequencies are fixed multiples of the person's own alpha."""
    design = parse_section(FlickerDesign, demos()["sweep-full"].design)
    alpha = float(np.random.default_rng(person).uniform(9, 11))
    multiples = np.array(design.frequencies) / design.alpha_frequency
    chosen = np.linspace(0, len(multiples) - 1, n_frequencies).round().astype(int)
    frequencies = tuple((alpha * multiples[chosen]).tolist())
    design = replace(design, frequencies=frequencies, alpha_frequency=alpha, n_trains=n_trains)
    write_fif(simulate_flicker(design, person), folder / f"person{person + 1}_raw.fif")


def with_peak(function: Callable[[Any], Any], item: Any) -> tuple[Any, float]:
    return function(item), peak_megabytes()


@dataclass
class Watched:
    """Local workers that note their peak memory so far after each recording."""

    jobs: int
    peaks: list[float] = field(default_factory=list)

    def __call__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Finished:
        for index, result in map_locally(partial(with_peak, function), items, self.jobs):
            if isinstance(result, Lost):
                sys.exit(result.reason)
            self.peaks.append(result[1])
            yield index, result[0]


def timed_run(study: Study, out: Path, jobs: int) -> tuple[float, list[float], dict[str, Any]]:
    workers, start = Watched(jobs), time.perf_counter()
    results = run_on(workers, study, out)
    if results.failures:
        sys.exit(results.failures[0])
    return time.perf_counter() - start, workers.peaks, study_tables(results)


def report(study: Study, folder: Path) -> None:
    runs = {jobs: timed_run(study, folder / f"jobs-{jobs}", jobs) for jobs in (1, 2)}
    blocks = runs[1][2]["vep_blocks"]
    print(
        f"{len(study.entries)} people, {len(blocks)} blocks; a VEP in {(blocks.n_vep > 0).sum()}."
    )
    print("\n| Workers | Time (s) | Per block (s) | Speed-up | Worker's peak (MB): first, last |")
    print("|---|---|---|---|---|")
    for jobs, (seconds, peaks, _) in runs.items():
        cells = f"{seconds:.0f} | {seconds / len(blocks):.2f} | {runs[1][0] / seconds:.2f}"
        print(f"| {jobs} | {cells} | {peaks[0]:.0f}, {peaks[-1]:.0f} |")
    print("\nOne worker's peak after each person (MB):", *(f"{peak:.0f}" for peak in runs[1][1]))
    print(f"The main process's peak: {peak_megabytes():.0f} MB.")
    same = all(table.equals(runs[2][2][name]) for name, table in runs[1][2].items())
    print(f"The tables of one and two workers are {'identical' if same else 'DIFFERENT'}.")
    print(f"A second run, with nothing to do: {timed_run(study, folder / 'jobs-1', 1)[0]:.1f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=15)
    parser.add_argument("--frequencies", type=int, default=25, choices=range(1, 26), metavar="N")
    parser.add_argument("--trains", type=int, default=30, help="per frequency")
    parser.add_argument("--small", action="store_true", help="4 people, 3 frequencies, 6 trains")
    parser.add_argument("--folder", help="where the temporary files go")
    given = parser.parse_args()
    sizes = (4, 3, 6) if given.small else (given.people, given.frequencies, given.trains)
    with tempfile.TemporaryDirectory(dir=given.folder) as temporary:
        folder = Path(temporary)
        # In workers, so that simulating does not count towards this process's memory.
        list(map_locally(partial(write_person, folder, *sizes[1:]), range(sizes[0]), jobs=2))
        (folder / "study.toml").write_text(STUDY)
        report(load_study(folder), folder)


if __name__ == "__main__":
    main()
