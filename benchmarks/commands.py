"""Whole commands from start to exit, each in turn with the MNE script that a lab would write.

python -m benchmarks.commands [block] [small] [help]
"""

import json
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.reference import VEPCORE, Run, compile_package, reference_block, run_measured
from vepcore.arrays import FloatArray
from vepcore.ica import match_patterns
from vepcore.io import write_fif
from vepcore.recording import Events, Recording

RECORDINGS = Path(os.environ.get("VEPCORE_RECORDINGS", "../shared/recordings"))
ROUNDS, REST_SECONDS = 3, 90
FIT = ["--n-components=26", "--set=ica.max_iter=200", "--json"]
READ_AND_FILTER = """
import json, sys, mne
mne.set_log_level("error")
raw = mne.io.read_raw(sys.argv[1]).pick("data").load_data().filter(2, 45)
"""
ONE_FIT = """
ica = mne.preprocessing.ICA(26, method="fastica", max_iter=200, rng=0).fit(raw, decim=8)
print(json.dumps(ica.get_components().tolist()))
"""
SMALL = {
    "vep": (
        "ssvep/exoskeleton/subject12/record-[2014.03.10-20.26.46]_raw.fif",
        "--stim-event=2 --rest-event=1 --window 1 5 --freq=13",
    ),
    "erp": ("formats/eeglab_data.set", "--event=square --preset=p1-n1"),
    "p300": (
        "p300/openvibe/data_sample_8ch.gdf",
        "--target=33285 --nontarget=33286 --ch-names=Fz,Cz,P3,Pz,P4,PO7,PO8,Oz",
    ),
}


def in_turn(*commands: list[str]) -> list[Run]:
    """Each command's median run, of rounds in which all take their turn."""
    rounds = [[run_measured(command) for command in commands] for _ in range(ROUNDS)]
    return [
        sorted(runs, key=lambda run: run.seconds)[ROUNDS // 2] for runs in zip(*rounds, strict=True)
    ]


def compared(name: str, ours: Run, peer: Run) -> str:
    return (
        f"{name}: {ours.seconds:.1f} s against {peer.seconds:.1f} s, "
        f"{ours.seconds / peer.seconds:.2f}×; processor {ours.cpu:.1f} s against {peer.cpu:.1f} s"
    )


def part(recording: Recording, start: int, stop: int) -> Recording:
    onsets = recording.events.onsets
    events = Events.of(onsets[(onsets >= start) & (onsets < stop)] - start, "1")
    spans = np.array([[0, stop - start]])
    return replace(recording, data=recording.data[:, start:stop], spans=spans, events=events)


def block() -> None:
    whole = reference_block(rest_seconds=REST_SECONDS)
    assert whole.truth is not None
    planted, edge = whole.truth.patterns, round(REST_SECONDS * whole.sfreq)
    with tempfile.TemporaryDirectory() as folder:
        rest = str(write_fif(part(whole, 0, edge), Path(folder, "rest_raw.fif")))
        file = str(write_fif(part(whole, edge, whole.n_samples), Path(folder, "block_raw.fif")))
        peer, *ours = in_turn(
            [sys.executable, "-c", READ_AND_FILTER + ONE_FIT, file],
            [*VEPCORE, "ica", file, *FIT],
            [*VEPCORE, "ica", file, "--runs=25", *FIT],
            [*VEPCORE, "vep", file, "--rest", rest, *FIT],
        )

    def recovery(patterns: FloatArray) -> str:
        return f"{match_patterns(planted, patterns)[2].mean():.3f}"

    print(f"MNE's mean |cosine| with the truth: {recovery(np.array(json.loads(peer.output)))}")
    for name, run in zip(("ica", "ica --runs 25", "vep --rest"), ours, strict=True):
        patterns = np.array([each["pattern"] for each in json.loads(run.output)["components"]])
        print(f"{compared(name, run, peer)}; mean |cosine| {recovery(patterns.T)}")


def small() -> None:
    for name, (file, flags) in SMALL.items():
        path = str(RECORDINGS / file)
        ours = [*VEPCORE, name, path, *flags.split(), "--json"]
        print(compared(name, *in_turn(ours, [sys.executable, "-c", READ_AND_FILTER, path])))


def help_time() -> None:
    ours, bare = in_turn([*VEPCORE, "--help"], [sys.executable, "-c", "import numpy"])
    print(f"vepcore --help {ours.seconds:.2f} s; importing NumPy {bare.seconds:.2f} s")


if __name__ == "__main__":
    compile_package()
    parts = {"block": block, "small": small, "help": help_time}
    for name in sys.argv[1:] or parts:
        parts[name]()
