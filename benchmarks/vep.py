"""How often each rule names the right VEP components, and the SNR gained against RESS.

python -m benchmarks.vep [sources] [frequency] [real] [gain]
"""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.linalg import eigh
from scipy.signal.windows import tukey

from vepcore.arrays import FloatArray
from vepcore.ica import match_patterns
from vepcore.io import read_recording
from vepcore.prepare import Segments
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.simulate import FlickerDesign, simulate_flicker
from vepcore.steps import StepCache
from vepcore.vep import VepAnalysis
from vepcore.vep.scoring import Score

RECORDINGS = Path(os.environ.get("VEPCORE_RECORDINGS", "../shared/recordings"))
# Not the seeds that the method was developed on.
FIRST_SEED = 1000
SHORT = FlickerDesign(n_trains=10, rest_seconds=50, sfreq=125)
CASES = {
    "The demo's sources (0.35)": replace(SHORT, n_trains=30, rest_seconds=90),
    "Weak sources (0.2)": replace(SHORT, n_trains=30, rest_seconds=90, vep_strength=0.2),
    "Weak, flicker at alpha": replace(
        SHORT, n_trains=30, rest_seconds=90, vep_strength=0.2, frequencies=(9.6,)
    ),
    "Very weak sources (0.12)": replace(SHORT, n_trains=30, rest_seconds=90, vep_strength=0.12),
}
EXOSKELETON = {"2": 13.0, "4": 17.0, "3": 21.0}


def each(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    return list(Parallel(-1)(delayed(function)(item) for item in items))


def seeds(n: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + n)


def variants(design: FlickerDesign, seed: int) -> dict[str, VepAnalysis]:
    recording, cache = simulate_flicker(design, seed), StepCache()
    changes: dict[str, dict[str, Any]] = {
        "Recommended": {},
        "Recommended, unfocused": {"vep.focus": False},
        "Angular, published": {"vep.rule": "angular"},
        "Angular, stable": {"vep.rule": "angular_stable"},
    }
    return {
        n: VepAnalysis(recording, Settings().updated(c), cache=cache) for n, c in changes.items()
    }


def score_rules(design: FlickerDesign, seed: int) -> tuple[dict[str, Score], float]:
    analyses = variants(design, seed)
    scores = {name: a.reference.score(a.is_vep) for name, a in analyses.items() if a.reference}
    ours = analyses["Recommended"]
    assert ours.recording.truth is not None
    planted = ours.recording.truth.patterns[:, ours.recording.truth.evoked]
    return scores, float(match_patterns(planted, ours.components.patterns)[2].mean())


def sources() -> None:
    print("F1 (hits, misses, false alarms) over 10 seeds")
    for case, design in CASES.items():
        results = each(lambda seed, design=design: score_rules(design, seed), seeds(10))  # type: ignore[misc]
        print(f"{case}; one-to-one |cosine| {np.mean([cosine for _, cosine in results]):.2f}")
        for rule in results[0][0]:
            total = sum((scores[rule] for scores, _ in results), Score(0, 0, 0))
            print(f"  {rule}: {total.f1:.2f} ({total.hits}, {total.misses}, {total.false_alarms})")


def frequency() -> None:
    design = replace(SHORT, frequencies=(12.2,), n_trains=1, n_flashes=366, rest_seconds=30)

    def errors(seed: int) -> list[float]:
        recording = simulate_flicker(design, seed)
        start = recording.events.onsets[0]
        recording = replace(recording, events=Events.of([0, start], ["rest", "on"], start))
        settings = Settings().updated({"conditions": {"stim_event": "on", "rest_event": "rest"}})
        analyses = (
            VepAnalysis(recording, settings.updated({"vep.frequency": f})) for f in (12, None)
        )
        return [abs(analysis.response.frequency - 12.2) for analysis in analyses]

    worst = np.max(each(errors, seeds(10)), axis=0)
    print(
        f"12.2 Hz from 30 s, worst error of 10: given 12, {worst[0]:.3f}; searched, {worst[1]:.3f}"
    )


def exoskeleton() -> list[VepAnalysis]:
    return [
        VepAnalysis(
            read_recording(path),
            Settings().updated(
                {
                    "conditions": {"stim_event": code, "rest_event": "1", "window": (1, 5)},
                    "vep.frequency": hertz,
                }
            ),
        )
        for path in sorted(RECORDINGS.glob("ssvep/exoskeleton/*/*_raw.fif"))
        for code, hertz in EXOSKELETON.items()
    ]


def real() -> None:
    def outcome(analysis: VepAnalysis) -> list[bool]:
        wrong = {"vep.frequency": (analysis.settings.vep.frequency or 0) + 2.5}
        off = VepAnalysis(
            analysis.recording, analysis.settings.updated(wrong), cache=analysis.cache
        )
        own = analysis.updated({"vep.focus": False})
        calls, responds = own.verdicts.by_rule(), own.response.significant
        angular = [
            bool((calls.get(rule, False) & responds).any())
            for rule in ("angular", "angular_stable")
        ]
        tallest = analysis.is_vep[analysis.response.snr.max(axis=1).argmax()]
        return [analysis.responds, off.responds, tallest, *angular]

    found, wrong, tallest, published, stable = np.sum([outcome(a) for a in exoskeleton()], axis=0)
    print(f"Exoskeleton, of 15: recommended {found}, and {wrong} at 2.5 Hz higher;")
    print(f"  the highest SNR is a VEP component's in {tallest};")
    print(f"  a responding component flagged by the published rule {published}, stable {stable}")


def line_covariances(
    trials: Segments, length: int, lines: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """At `lines` Hz and within 1.5 Hz of them, each of shape (n_lines, n_channels, n_channels)."""
    sides = np.arange(max(3, round(1.5 * length / trials.sfreq))) + 2
    cycles = lines[:, None] / trials.sfreq + np.r_[0, -sides, sides] / length
    basis = np.exp(-2j * np.pi * np.outer(np.arange(length), cycles)) * tukey(length, 0.25)[:, None]
    spectra = np.stack([window @ basis for window in trials.windows(length)])
    spectra = spectra.reshape(-1, trials.n_channels, *cycles.shape).transpose(2, 3, 1, 0)
    cross = (spectra @ spectra.conj().mT).real
    return cross[:, 0], cross[:, 1:].mean(axis=1)


def harmonic_snr(filters: FloatArray, power: FloatArray, floor: FloatArray) -> FloatArray:
    """The SNR at its best harmonic of each row of `filters`, from `line_covariances`."""
    peak, beside = (((filters @ matrices) * filters).sum(axis=2) for matrices in (power, floor))
    return np.asarray((peak / beside.clip(min=1e-300)).max(axis=0))


def ress(trials: Segments, lines: FloatArray, length: int) -> FloatArray:
    """RESS: per harmonic, the filter with the most power at the line over that beside it."""
    power, floor = line_covariances(trials, length, lines)
    shrunk = [m + 0.01 * np.trace(m) / len(m) * np.eye(len(m)) for m in floor]
    return np.array([eigh(p, f)[1][:, -1] for p, f in zip(power, shrunk, strict=True)])


def held_out_gain(analysis: VepAnalysis) -> list[float] | None:
    """Choose filters on every other trial, and measure them on the others, in dB."""
    spans, recording = analysis.conditions.stimulation, analysis.recording
    rest = analysis.conditions.rest
    marked = np.vstack([spans[::2], rest])
    codes = ["on"] * len(spans[::2]) + ["rest"] * len(rest)
    events = Events.of(marked[:, 0], codes, np.diff(marked)[:, 0])
    changes = {"conditions": {"stim_event": "on", "rest_event": "rest", "window": None}}
    settings = analysis.settings.updated(changes | {"vep.frequency": analysis.response.frequency})
    train = VepAnalysis(replace(recording, events=events), settings)
    if not train.is_vep.any():
        return None
    lines = analysis.response.frequency * train.response.harmonics
    length = int(min(train.response.trial_seconds * recording.sfreq, np.diff(spans).min()))
    seen = line_covariances(train.stimulation, length, lines)
    unseen = line_covariances(analysis.stimulation.at(spans[1::2]), length, lines)
    options = (
        np.eye(len(recording.channels)),
        train.components.projector(np.flatnonzero(train.is_vep)),
        train.components.unmixing[train.is_vep],
        ress(train.stimulation, lines, length),
    )
    best = np.array([filters[harmonic_snr(filters, *seen).argmax()] for filters in options])
    snr = 10 * np.log10(harmonic_snr(best, *unseen))
    return list(snr[1:] - snr[0])


def gain() -> None:
    simulated = [VepAnalysis(simulate_flicker(CASES["Weak sources (0.2)"], s)) for s in seeds(10)]
    for name, analyses in (("Simulated", simulated), ("Exoskeleton", exoskeleton())):
        gains = [found for found in map(held_out_gain, analyses) if found]
        back, component, peer = np.median(gains, axis=0)
        print(
            f"{name} ({len(gains)}), median dB over the best channel on held-out trials: projected "
            f"back {back:+.1f}, best VEP component {component:+.1f}, RESS {peer:+.1f}"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sources, frequency, real, gain)}
    for part_name in sys.argv[1:] or parts:
        parts[part_name]()
