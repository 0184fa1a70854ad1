"""The verdict on real rest: false alarms, planted responses against two peers, and their count.

python -m benchmarks.vep_rest [alarms] [slow] [detection] [lengths] [count]
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

from benchmarks import rest_planting as rest
from vepcore.arrays import ComplexArray, IntArray
from vepcore.prepare import filter_recording
from vepcore.recording import Recording
from vepcore.settings import FilterSettings, Settings
from vepcore.steps import StepCache
from vepcore.vep import VepAnalysis

LEVEL = Settings().vep.significance
FREQUENCIES = (6.0, 8.57, 12.0, 15.0, 20.0)
AMPLITUDES = (0.2, 0.4, 0.8, 1.6)
SECONDS = 90.0
SLOW = (1.0, 1.2, 1.5, 2.0)
LENGTHS = (1, 2, 3, 5, 10)
TRIALS = {"conditions.stim_event": "on", "conditions.use_rest": False}
WITH_REST = {"conditions.stim_event": "on", "conditions.rest_event": "off"}

Outcomes = Iterator[tuple[str, bool]]


def null_outcomes(recording: Recording, frequencies: tuple[float, ...] = FREQUENCIES) -> Outcomes:
    """Whether a response is reported in plain rest, by the way of asking."""
    cache, (first, second) = StepCache(), rest.halves(recording)
    spans = rest.trial_spans(recording, rest.TRIAL_SECONDS, 0.7)
    trials = rest.with_trials(recording, spans, ("on", "off"))

    def responds(data: Recording, changes: dict[str, Any], other: Recording | None = None) -> bool:
        return VepAnalysis(data, Settings().updated(changes), other, cache).responds

    for frequency in (rest.alpha_peak(first), *frequencies):
        given = {"vep.frequency": frequency}
        yield "a given frequency, no rest", responds(first, given)
        yield "a given frequency, the other half as rest", responds(first, given, second)
        yield "a given frequency, trials of 4 s, no rest", responds(trials, TRIALS | given)
        yield "the same, every other trial as rest", responds(trials, WITH_REST | given)
        flashes = rest.with_flashes(second, rest.trial_spans(second, 4.0, 0.7), frequency)
        yield "made-up flash triggers", responds(flashes, {})
    for one, other in ((first, second), (second, first)):
        yield "a search, with rest", responds(one, {}, other)
        yield "a search, no rest", responds(one, {})
        yield "cut into epochs of 1 s", responds(rest.as_epochs(one, 1.0), {})


def slow_outcomes(recording: Recording, rng: np.random.Generator) -> Outcomes:
    """At the rates of a heart and without flash triggers: in plain rest, and with a response."""
    cache, recording = StepCache(), rest.part(recording, 0, round(60 * recording.sfreq))
    trials = rest.with_trials(recording, rest.trial_spans(recording, 5.0, 0.7), ("on",))
    for frequency in SLOW:
        given = Settings().updated({"vep.frequency": frequency})
        yield "alarms, unbroken", VepAnalysis(recording, given, None, cache).responds
        yield "alarms, trials", VepAnalysis(trials, given.updated(TRIALS), None, cache).responds
    wave, pattern = np.exp(2j * np.pi * rng.random((1, 4))), rest.dipoles(recording, rng, 1)
    data = rest.planted(recording, recording.spans, 1.2, pattern, wave)
    found = VepAnalysis(data, Settings().updated({"vep.frequency": 1.2})).responds
    yield "found, 1 µV at four harmonics of 1.2 Hz", found


def length_outcomes(recording: Recording, rng: np.random.Generator) -> Outcomes:
    """Whether trials of any length respond, with a new phase in each and no rest."""
    recording = rest.part(recording, 0, min(round(SECONDS * recording.sfreq), recording.n_samples))
    for seconds in LENGTHS:
        spans = rest.trial_spans(recording, seconds, 0.7)
        frequency, pattern = float(rng.choice(FREQUENCIES)), rest.dipoles(recording, rng, 1)
        settings = Settings().updated(TRIALS | {"vep.frequency": frequency})
        phases = rng.random(len(spans))
        for amplitude in (0, 2, 10):
            wave = amplitude * np.array([[1, 0.5]])
            data = rest.planted(recording, spans, frequency, pattern, wave, phases)
            found = VepAnalysis(rest.with_trials(data, spans, ("on",)), settings).responds
            yield f"{amplitude:2} µV, {seconds:2} s", found


def trial_coefficients(data: Recording, spans: IntArray, hertz: float) -> ComplexArray:
    """At `hertz` and two bins to either side, shape (n_trials, 5, n_channels)."""
    length = int(np.diff(spans).min())
    cycles = hertz / data.sfreq + np.array([0, -2, -1, 1, 2]) / length
    basis = np.exp(-2j * np.pi * np.outer(cycles, np.arange(length)))
    return np.array([basis @ data.data[:, start : start + length].T for start in spans[:, 0]])


def hotelling(mean: ComplexArray, noise: ComplexArray) -> float:
    """The p-value of one complex vector, against the independent rows of `noise`."""
    n, d = noise.shape
    t2 = (mean @ np.linalg.solve(noise.conj().T @ noise, mean.conj())).real
    return float(stats.f.sf(t2 * (n - d + 1) / d, 2 * d, 2 * (n - d + 1)))


def peers(recording: Recording, spans: IntArray, frequency: float) -> Outcomes:
    """The usual phase-locked tests, at the two planted harmonics, combined by Fisher's method."""
    data = filter_recording(recording, FilterSettings())
    axes = np.linalg.eigh(np.cov(data.data))[1][:, ::-1]
    occipital = [rest.channel(data, name) for name in ("O1", "O2")]
    p_values = defaultdict(list)
    for harmonic in (1, 2):
        z = trial_coefficients(data, spans, harmonic * frequency)
        # An orthonormal turn of the trials: their mean, and independent residuals.
        mean, *residuals = np.fft.fft(z[:, 0], axis=0, norm="ortho")
        noise = np.vstack([residuals, *z[:, 1:]])
        for index in occipital:
            p_values[index].append(hotelling(mean[[index]], np.array(residuals)[:, [index]]))
        for n in (10, 16):
            p_values[-n].append(hotelling(mean @ axes[:, :n], noise @ axes[:, :n]))
    combined = {key: stats.combine_pvalues(p).pvalue for key, p in p_values.items()}
    yield "T²circ at O1 and O2", 2 * min(combined[index] for index in occipital) < LEVEL
    for n in (10, 16):
        yield f"Hotelling's T², {n} principal components", combined[-n] < LEVEL


def planted_outcomes(
    recording: Recording, rng: np.random.Generator, amplitudes: tuple[float, ...] = AMPLITUDES
) -> Outcomes:
    """Whether a dipole is found that has an amplitude at its best channel, and half at 2f."""
    recording = rest.part(recording, 0, min(round(SECONDS * recording.sfreq), recording.n_samples))
    spans = rest.trial_spans(recording, rest.TRIAL_SECONDS, 0.7)
    for amplitude in amplitudes:
        frequency, pattern = float(rng.choice(FREQUENCIES)), rest.dipoles(recording, rng, 1)
        wave = amplitude * np.array([[1, 0.5]]) * np.exp(2j * np.pi * rng.random(2))
        locked = rest.planted(recording, spans, frequency, pattern, wave)
        found = dict(peers(locked, spans, frequency))
        flashes = rest.with_flashes(locked, spans, frequency)
        found["vepcore, flash triggers"] = VepAnalysis(flashes).responds
        settings = Settings().updated(TRIALS | {"vep.frequency": frequency})
        drifting = rest.planted(recording, spans, frequency, pattern, wave, rng.random(len(spans)))
        trials = rest.with_trials(drifting, spans, ("on",))
        found["vepcore, a new phase in each trial"] = VepAnalysis(trials, settings).responds
        for name, hit in found.items():
            yield f"{name}, {amplitude} µV", hit
            yield f"{name}, all", hit


def missed_size_outcomes(recording: Recording, rng: np.random.Generator) -> Outcomes:
    """Whether a response is found whose best channel has the size that "none" states."""
    recording = rest.halves(recording)[0]
    frequency, pattern = float(rng.choice(FREQUENCIES)), rest.dipoles(recording, rng, 1)
    settings = Settings().updated({"vep.frequency": frequency})
    size = 1e6 * VepAnalysis(recording, settings).detection.detectable
    data = rest.planted(recording, recording.spans, frequency, pattern, np.array([[size]]))
    yield "vepcore, the size that it says it could miss", VepAnalysis(data, settings).responds


def count_outcomes(
    recording: Recording,
    rng: np.random.Generator,
    amplitudes: tuple[float, ...] = (2.0, 5.0, 10.0),
    repeats: int = 3,
) -> Outcomes:
    """Whether one to three dipoles, each with its own wave of three harmonics, are counted."""
    spans = rest.trial_spans(recording, rest.TRIAL_SECONDS, 0.3)
    for amplitude in amplitudes:
        for n in (1, 2, 3) * repeats:
            frequency = float(rng.choice(FREQUENCIES[:-1]))
            waves = rng.uniform(0.5, 1, (n, 3)) / np.sqrt([1, 2, 3])
            waves = amplitude * waves * np.exp(2j * np.pi * rng.random((n, 3)))
            data = rest.planted(recording, spans, frequency, rest.dipoles(recording, rng, n), waves)
            counted = VepAnalysis(rest.with_flashes(data, spans, frequency)).n_evoked
            yield f"exact, up to {amplitude:g} µV", counted == n
            yield f"too many, up to {amplitude:g} µV", counted > n


def report(title: str, outcomes: Callable[[Recording, Any], Outcomes], pattern: str) -> None:
    rows: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
    for seed, recording in enumerate(rest.rest_recordings(pattern=pattern)):
        held_out = not recording.name.startswith(rest.DEVELOPMENT)
        for name, outcome in outcomes(recording, np.random.default_rng(seed)):
            rows[name].append((held_out, outcome))
    print(f"{title}: people held out; all")
    for name, results in sorted(rows.items()):
        unseen = [outcome for held_out, outcome in results if held_out]
        total = sum(outcome for _, outcome in results)
        print(f"  {name}: {sum(unseen)} of {len(unseen)}; {total} of {len(results)}", flush=True)


def alarms() -> None:
    report("False alarms", lambda recording, _: null_outcomes(recording), "*/*.edf")


def slow() -> None:
    report("Slow flicker", slow_outcomes, "*/*.edf")


def lengths() -> None:
    report("Responses by the length of the trials", length_outcomes, "*/*.edf")


def detection() -> None:
    def outcomes(recording: Recording, rng: np.random.Generator) -> Outcomes:
        yield from planted_outcomes(recording, rng, 2 * AMPLITUDES)
        yield from missed_size_outcomes(recording, rng)

    report("Planted responses found", outcomes, "*/*.edf")


def count() -> None:
    report("Dipoles counted in 64 channels", count_outcomes, "eegmmidb/*.edf")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (alarms, slow, detection, lengths, count)}
    for part_name in sys.argv[1:] or parts:
        parts[part_name]()
