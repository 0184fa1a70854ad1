"""Studies small enough to run many times."""

from dataclasses import replace
from functools import cache

import numpy as np

from vepcore.io import write_fif
from vepcore.io.combine import without_channels
from vepcore.recording import Events
from vepcore.simulate.flicker import FlickerDesign, simulate_flicker
from vepcore.study import load_study
from vepcore.study.run import run_on

DESIGN = FlickerDesign("eeg", sfreq=125, n_trains=5, rest_seconds=20, n_vep=1, n_ongoing=2)
FLICKER = 'analyses = ["count", "vep"]\n[[recordings]]\npattern = "s{subject}_raw.fif"\n'


@cache
def flicker(seed=0, frequencies=(8.0, 12.0)):
    """Eight channels with one strong VEP source, and a trigger per flash."""
    whole = simulate_flicker(replace(DESIGN, frequencies=frequencies, vep_strength=0.8), seed)
    kept = ("Fz", "C3", "C4", "Pz", "PO7", "PO8", "O1", "O2")
    return without_channels(whole, [name for name in whole.channels if name not in kept])


def with_codes(recording, codes):
    """The two blocks' trains marked by one event each, and the rest by "rest"."""
    onsets = recording.events.onsets.reshape(-1, DESIGN.n_flashes)
    lengths = [2400, *(onsets[:, -1] - onsets[:, 0])]
    labels = ["rest", *np.repeat(codes, DESIGN.n_trains)]
    return replace(recording, events=Events.of([1, *onsets[:, 0]], labels, lengths))


def write_study(folder, text=FLICKER, n_subjects=0):
    for number in range(1, n_subjects + 1):
        write_fif(flicker(number), folder / f"s{number}_raw.fif")
    (folder / "study.toml").write_text(f"format_version = 1\n{text}", encoding="utf-8")
    return folder / "study.toml"


class Here:
    """Workers that run in this process, and remember what they were asked for."""

    def __init__(self):
        self.asked = []

    def __call__(self, function, tasks):
        for index, task in enumerate(tasks):
            self.asked += [(task.entry.subject, analysis) for analysis in task.keys]
            yield index, function(task)


def run_here(file, workers=None):
    study = load_study(file)
    return run_on(workers or Here(), study, study.out)


def csv_files(folder):
    files = {path.name: path.read_bytes() for path in folder.glob("*.csv")}
    assert len(files) > 3
    return files
