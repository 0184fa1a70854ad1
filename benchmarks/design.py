"""The design that is proposed with no settings: real flicker, real rest, and flicker planted in it.

python -m benchmarks.design [real] [rest] [planted]
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import rest_planting as rest
from vepcore.design.table import Condition, Design
from vepcore.io import read_runs
from vepcore.recording import Events, Recording
from vepcore.settings import Settings
from vepcore.vep import VepAnalysis
from vepcore.vep.proposal.search import find_design

SSVEP = rest.RECORDINGS / "ssvep"
Truth = dict[str, float | None]
EXOSKELETON: Truth = {"1": None, "2": 13.0, "3": 21.0, "4": 17.0}
HEADREST: Truth = {"1": 7.5, "2": 8.57, "3": 10.0, "4": 12.0}
MUSE: Truth = {"1": 30.0, "2": 20.0}
FLICKERS = (6.0, 7.5, 8.57, 12.0, 15.0, 17.0, 20.0)
# Made-up experiments: the number of codes, and the seconds from one to the next.
LAYOUTS = ((4, 5.0), (2, 3.0), (3, 8.0))


def proposed(recording: Recording) -> Design:
    return find_design(VepAnalysis(recording))


def outcome(found: Condition, truth: float | None) -> str:
    if found.frequency is None:
        return "flicker missed" if truth else "rest without a frequency"
    certain = "uncertain" if found.doubt else "certain"
    if truth is None:
        return f"rest with a frequency, {certain}"
    return f"{'right' if found.flickers_at(truth, 0.02) else 'wrong'}, {certain}"


def outcomes(recording: Recording, truth: Truth) -> Iterator[str]:
    return (outcome(each, truth[each.code]) for each in proposed(recording).conditions)


def real() -> None:
    sets = {
        "exoskeleton": ([[f] for f in sorted(SSVEP.glob("exoskeleton/*/*_raw.fif"))], EXOSKELETON),
        "headrest, three runs": ([sorted(SSVEP.glob("headrest/*.gdf"))], HEADREST),
        "muse": ([sorted(SSVEP.glob("muse/*.csv"))], MUSE),
    }
    for name, (sessions, truth) in sets.items():
        recordings = (read_runs(runs, Settings().read) for runs in sessions)
        print(name, dict(Counter(o for each in recordings for o in outcomes(each, truth))))


def with_codes(recording: Recording, n_codes: int, seconds: float, seed: int) -> Recording:
    """With an instant every so many `seconds`, each code equally often and in random order."""
    onsets = rest.trial_spans(recording, seconds, 0.0)[:, 0]
    codes = np.random.default_rng(seed).permutation(np.arange(len(onsets)) % n_codes + 1)
    return replace(recording, events=Events.of(onsets, codes.astype(str)))


def made_up() -> None:
    found = []
    for seed, recording in enumerate(rest.rest_recordings()):
        for layout in LAYOUTS:
            design = proposed(with_codes(recording, *layout, seed))
            found.append([each.frequency for each in design.conditions if each.frequency])
            if found[-1]:
                print(recording.name, layout, found[-1])
    print(f"No frequency in {found.count([])} of {len(found)} with made-up codes.")


def planted() -> None:
    """Three flickers of 1 to 3 µV and rest, with no common phase, in three minutes of real rest."""
    counts: Counter[str] = Counter()
    for seed, recording in enumerate(rest.rest_recordings(pattern="eegmat/*.edf")):
        rng, recording = np.random.default_rng(seed), with_codes(recording, 4, 5.0, seed)
        truth = dict(zip("234", rng.permutation(FLICKERS).tolist(), strict=False))
        pattern = rest.dipoles(recording, rng, 1)
        for code, hertz in truth.items():
            starts = recording.events.select(code).onsets
            spans = np.column_stack([starts, starts + round(4 * recording.sfreq)])
            waves = rng.uniform(1, 3) * np.array([[1, rng.uniform(0.2, 1.2)]])
            phases = rng.uniform(size=len(spans))
            recording = rest.planted(recording, spans, hertz, pattern, waves, phases)
        counts.update(outcomes(recording, {"1": None, **truth}))
    print("planted", dict(counts))


if __name__ == "__main__":
    parts = {"real": real, "rest": made_up, "planted": planted}
    for name in sys.argv[1:] or parts:
        parts[name]()
