"""How each method counts sources: on real rest, in the flicker demos, and above a simulated floor.

python -m benchmarks.source_count [rest] [cleaning] [demos] [floor] [spe] [--development]
"""

import argparse
import os
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Literal

import numpy as np

from benchmarks import rest_count
from vepcore.analysis.counts import CountAnalysis
from vepcore.order import ESTIMATORS, SourceCounts, find_spikes
from vepcore.prepare import Segments, eigenspectrum
from vepcore.simulate import simulate_demo
from vepcore.simulate.mixtures import NOISE_KINDS, Mixture, NoiseKind, simulate_mixture

NOISES: dict[str, tuple[NoiseKind, ...]] = {
    "white": (),
    **{kind: (kind,) for kind in NOISE_KINDS},
    "all together": NOISE_KINDS,
}
CASES: dict[str, tuple[tuple[float, float], Literal["rhythms", "broadband"]]] = {
    "strong rhythms": ((10, 20), "rhythms"),
    "strong broadband": ((10, 20), "broadband"),
    "weak rhythms": ((1.5, 3), "rhythms"),
    "weak broadband": ((1.5, 3), "broadband"),
}
SENSORS: tuple[Literal["eeg", "meg"], ...] = ("eeg", "meg")
PARTS = ("rest", "cleaning", "demos", "floor", "spe")
# No threshold was chosen on seeds from here on.
FIRST_SEED = 20_000


def accuracy(draws: int, keys: list[str]) -> None:
    exact: dict[tuple[str, str], list[bool]] = defaultdict(list)
    grid = product(CASES, NOISES, SENSORS, range(9), range(draws))
    for seed, (case, noise, sensors, n_sources, _) in enumerate(grid, FIRST_SEED):
        mixture = Mixture(n_sources, sensors, NOISES[noise], *CASES[case], duration=40)
        segments = Segments.of(simulate_mixture(mixture, seed))
        counts = SourceCounts(segments, eigenspectrum(segments))
        for estimate in counts.estimates(keys):
            for column in (case, *["noise alone"] * (n_sources == 0)):
                exact[estimate.label, column].append(estimate.count == n_sources)
        low, high = counts.recommended.range
        exact[noise, case].append(counts.recommended.count == n_sources)
        exact[sensors.upper(), case].append(counts.recommended.count == n_sources)
        exact["range holds the truth", case].append(low <= n_sources <= high)
    print_rates("Method", [ESTIMATORS[key].label for key in keys], [*CASES, "noise alone"], exact)
    print_rates("auto", [*NOISES, "EEG", "MEG", "range holds the truth"], list(CASES), exact)


def print_rates(
    title: str, rows: list[str], columns: list[str], exact: dict[tuple[str, str], list[bool]]
) -> None:
    print(f"| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in rows:
        rates = (f"{100 * np.mean(exact[row, column]):.0f}" for column in columns)
        print(f"| {row} | {' | '.join(rates)} |")
    print()


def demos() -> None:
    """Each demo as shipped, and how often the range holds for four more seeds."""
    print("| demo | planted | count | range | fitted | reproduced | evoked | other seeds |")
    print(f"|---|{'--:|' * 7}")
    for name in ("flicker", "flicker-cliff", "flicker-alpha", "flicker-eeg"):
        cells: list[object] = []
        holds = []
        for seed in (0, *range(FIRST_SEED, FIRST_SEED + 4)):
            analysis = CountAnalysis(simulate_demo(name, seed))
            assert analysis.recording.truth is not None
            found, planted = analysis.counts.recommended, len(analysis.recording.truth.labels)
            low, high = found.range
            holds.append(low <= planted <= high and high - low <= found.n_components / 2)
            if seed == 0:
                cells = [name, planted, found.count, f"{low}–{high}", found.n_components]
                cells += [analysis.split_half().count, analysis.n_evoked]
        print(f"| {' | '.join(map(str, cells))} | {sum(holds[1:])} of {len(holds) - 1} |")
    print()


def spike_demonstration() -> None:
    truth = [20, 17, 10, 7]
    scales = np.sqrt(np.repeat([*truth, 1], [20, 10, 40, 30, 200]))[:, None]
    recovered = dict.fromkeys(("gaps", "gaussian", "uniform", "t"), 0)
    for seed in range(20):
        data = scales * np.random.default_rng(seed).standard_normal((300, 6000))
        values = np.linalg.eigvalsh(data @ data.T / 6000)[::-1]
        for grouping in ("gaps", "gaussian", "uniform", "t"):
            found = find_spikes(values, 6000, grouping, seed=seed).population
            recovered[grouping] += len(found) == 4 and np.allclose(found, truth, rtol=0.05)
    print(f"SPE recovers (20, 17, 10, 7) within 5 %, of 20 seeds: {recovered}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1, help="per noise, sensors and count")
    parser.add_argument("--skip", nargs="*", default=[], choices=list(ESTIMATORS)[1:])
    parser.add_argument("--development", action="store_true", help="the people used for tuning")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    parts, keys = arguments.parts or PARTS, [k for k in ESTIMATORS if k not in arguments.skip]
    shared = Path(__file__).resolve().parents[2] / "shared" / "recordings"
    rest = Path(os.environ.get("VEPCORE_RECORDINGS", shared)) / "rest"
    if "rest" in parts:
        for name in rest_count.DRAWS:
            rest_count.measure(rest / name, keys, arguments.development)
    if "cleaning" in parts:
        rest_count.cleaning(rest)
    if "demos" in parts:
        demos()
    if "floor" in parts:
        accuracy(arguments.draws, keys)
    if "spe" in parts:
        spike_demonstration()


if __name__ == "__main__":
    main()
