"""Long recordings: how the time grows with length, and an hour of whole-head MEG.

python -m benchmarks.length [scaling] [hour]

The hour needs 9 GB in the temporary folder and 7 GB of memory, and runs only when it is named.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from benchmarks.reference import VEPCORE, compile_package, processor_time, run_measured
from vepcore import P300Analysis, Recording, Settings, TransientAnalysis, VepAnalysis
from vepcore.analysis.counts import CountAnalysis
from vepcore.prepare import clean_recording
from vepcore.simulate import FlickerDesign, demos, simulate_flicker
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.simulate.reversal import ReversalDesign, simulate_reversal
from vepcore.study.statistics import clusters, difference
from vepcore.vep.proposal.search import find_design

SFREQ, PART_SECONDS, N_PARTS, FLICKER_HZ, N_SOURCES = 1000, 300, 12, 8, 12
KINDS = ["grad", "grad", "mag"] * 102
SIZES = np.where(np.array(KINDS) == "mag", 1e-13, 2e-12)[:, None]


def tasks(times: int) -> dict[str, Callable[[], Any]]:
    simulated = simulate_flicker(FlickerDesign("eeg", n_trains=10 * times, rest_seconds=20 * times))
    reversal = simulate_reversal(ReversalDesign(100 * times))
    oddball = simulate_oddball(OddballDesign(n_flashes=800 * times))
    erp, p300 = (Settings().updated(demos()[name].settings) for name in ("reversal", "oddball"))
    twenty = Settings().updated({"ica.n_components": 20})
    first, second = np.random.default_rng(0).standard_normal((2, 20 * times, 200))

    def flicker() -> Recording:
        """Anew, for a recording remembers its digest and its events their blocks."""
        return replace(simulated, events=replace(simulated.events))

    return {
        "cleaning": lambda: clean_recording(flicker()),
        "design": lambda: find_design(VepAnalysis(flicker())),
        "count": lambda: CountAnalysis(flicker()).counts.recommended,
        "flicker test": lambda: VepAnalysis(flicker()).n_evoked,
        "with ICA and tagging": lambda: VepAnalysis(flicker(), twenty).tagging,
        "erp": lambda: TransientAnalysis(reversal, erp).summary(),
        "p300": lambda: P300Analysis(oddball, p300).summary(),
        "contrast, by people": lambda: difference(first[:, 0], second[:, 0], paired=True),
        "cluster test, by people": lambda: clusters(first, second, paired=True),
    }


def scaling() -> None:
    """Each from the recording in memory, so with the steps that come before it."""
    short, long = tasks(1), tasks(10)
    for name in short:
        one, ten = processor_time(short[name], 3), processor_time(long[name], 1)
        print(f"{name}: {one:.2f} s, ten times the length {ten:.2f} s: {ten / one:.1f}×")


def write_part(path: Path, index: int) -> Path:
    """The first part is rest. The others have a trigger per flash, and one source follows them."""
    rng, n = np.random.default_rng([0, index]), SFREQ * PART_SECONDS
    sources = rng.laplace(size=(N_SOURCES, n // 10)).repeat(10, axis=1)
    triggers = np.zeros(n)
    sources[0] = 0
    if index:
        sources[0] = np.sin(2 * np.pi * FLICKER_HZ / SFREQ * np.arange(n))
        triggers[1 :: SFREQ // FLICKER_HZ] = 1
    data = np.random.default_rng(1).standard_normal((len(KINDS), N_SOURCES)) @ sources
    data += 3 * rng.standard_normal(data.shape, dtype=np.float32)
    data *= SIZES
    names = [*(f"MEG{number:04}" for number in range(len(KINDS))), "STI101"]
    info = mne.create_info(names, SFREQ, [*KINDS, "stim"])
    mne.io.RawArray(np.vstack([data, triggers]), info, verbose="error").save(path, verbose="error")
    return path


def write_hour(folder: Path) -> Path:
    parts = [write_part(folder / f"part{index}_raw.fif", index) for index in range(N_PARTS)]
    with mne.use_log_level("error"):
        joined = mne.concatenate_raws([mne.io.read_raw_fif(part) for part in parts])
        joined.set_annotations(None).save(folder / "hour_raw.fif")
    for part in parts:
        part.unlink()
    return folder / "hour_raw.fif"


def hour() -> None:
    channels = 8 * KINDS.count("mag") * SFREQ * PART_SECONDS * N_PARTS
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own: a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            path = pool.submit(write_hour, Path(folder)).result()
        for command in ("count", "vep"):
            run = run_measured([*VEPCORE, command, str(path), "--json"])
            print(
                f"{command}: {run.seconds:.0f} s, processor time {run.cpu:.0f} s, peak "
                f"{run.peak_bytes / 1e9:.2f} GB, {run.peak_bytes / channels:.2f}× the channels "
                f"in float64. {json.loads(run.output).get('answer', '')}",
                flush=True,
            )


if __name__ == "__main__":
    compile_package()
    for name in sys.argv[1:] or ["scaling"]:
        {"scaling": scaling, "hour": hour}[name]()
