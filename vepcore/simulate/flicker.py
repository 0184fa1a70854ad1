"""The photic-driving protocol of the Jena recordings, with known sources.

A stretch of rest is followed, for each flicker frequency, by trains of flashes with a trigger per
flash. The VEP sources are weaker than the ongoing ones, share their harmonics, vary from train to
train, and lie among hundreds of background dipoles.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.recording import Events, Recording, Truth
from vepcore.settings.checks import require
from vepcore.simulate import signals
from vepcore.simulate.head import Head, eeg_head, meg_head

__all__ = ["FlickerDesign", "simulate_flicker"]

# Left, right and upper visual cortex, and alpha's seat, in units of the head's radius.
_VEP_LOCATIONS = np.array([[-0.36, -0.64, 0.0], [0.36, -0.64, 0.0], [0.0, -0.68, 0.3]])
_ALPHA_LOCATION = np.array([[0.0, -0.45, 0.55]])
_EYES_AND_HEART = np.array([[0.0, 0.8, -0.2], [-0.1, 0.15, -0.8]])
_N_BACKGROUND = 400
_MOST_SAMPLES = 10**8
_N_HARMONICS = 3
_ONSET_SECONDS = 0.15
# RMS over sensors of the whole background, in T and V.
_BACKGROUND_RMS = {"mag": 150e-15, "eeg": 6e-6}


@dataclass(frozen=True)
class FlickerDesign:
    """What to simulate. Strengths are RMS over the sensors, as multiples of the background's.

    Attributes
    ----------
    sensors : {"meg", "eeg"}
        102 magnetometers or 64 electrodes.
    frequencies : tuple of float
        Flicker frequencies in Hz, a block each.
    alpha_frequency : float
    n_trains, n_flashes : int
        Trains per block (Nz) and flashes per train (Nw).
    rest_seconds, pause_seconds : float
        Before the first train, and after each.
    n_vep : int
        VEP sources, 0 to 3.
    vep_strength : float
        Of each, at flicker frequencies away from alpha. Near alpha they resonate.
    alpha_strength : float
    alpha_drive : float
        How far flicker at the alpha frequency entrains the alpha source, as a multiple of its
        resting amplitude.
    n_ongoing : int
        Strong non-Gaussian sources: eyes, heart, rhythms and bursts.
    sensor_noise, line_noise : float
    rank : int or None
        Keep only this many smooth field patterns, as Maxwell filtering does.
    """

    sensors: Literal["meg", "eeg"] = "meg"
    frequencies: tuple[float, ...] = (7.68,)
    alpha_frequency: float = 9.6
    sfreq: float = 250.0
    n_trains: int = 30
    n_flashes: int = 40
    rest_seconds: float = 90.0
    pause_seconds: float = 1.5
    n_vep: int = 3
    vep_strength: float = 0.35
    alpha_strength: float = 1.0
    alpha_drive: float = 0.0
    n_ongoing: int = 9
    sensor_noise: float = 0.25
    line_noise: float = 0.5
    rank: int | None = None

    def __post_init__(self) -> None:
        shown = bool(self.frequencies) and all(0 < f < self.sfreq / 2 for f in self.frequencies)
        require(shown, "frequencies", self.frequencies, "between 0 Hz and half the sampling rate")
        require(0 <= self.n_vep <= 3, "n_vep", self.n_vep, "from 0 to 3")
        for name in ("n_trains", "n_flashes"):
            value = getattr(self, name)
            require(1 <= value <= 10**6, name, value, "from 1 to 1,000,000")
        for name in ("rest_seconds", "pause_seconds", "n_ongoing"):
            require(getattr(self, name) >= 0, name, getattr(self, name), "0 or more")
        require(self.rank is None or self.rank >= 1, "rank", self.rank, "1 or more")
        trains = sum(self.n_flashes / hz + self.pause_seconds for hz in self.frequencies)
        if (self.rest_seconds + self.n_trains * trains + 1) * self.sfreq > _MOST_SAMPLES:
            raise InputError(f"The design has over {_MOST_SAMPLES:,} samples. Shorten it.")


@dataclass(frozen=True)
class _Train:
    start: int
    stop: int
    frequency: float


def simulate_flicker(
    design: FlickerDesign = FlickerDesign(), seed: int = 0, name: str = "Flicker"
) -> Recording:
    """A recording of the protocol, with its `truth`. Every flash has the event code "1"."""
    rng = np.random.default_rng(seed)
    head = meg_head() if design.sensors == "meg" else eeg_head()
    trains = _schedule(design)
    n = trains[-1].stop + round(max(design.pause_seconds, 0.5) * design.sfreq)
    labels, patterns, sources = _distinct_sources(rng, head, design, trains, n)
    field = head.patterns(*head.random_dipoles(rng, _N_BACKGROUND))
    axes, strengths, _ = np.linalg.svd(field, full_matrices=False)
    data = _background(rng, axes * strengths * np.sqrt(len(axes) / (strengths**2).sum()), design, n)
    keep = (
        np.eye(len(axes)) if design.rank is None else axes[:, : design.rank] @ axes.T[: design.rank]
    )
    keep *= _BACKGROUND_RMS[head.kind]
    for start in range(0, n, 20_000):
        part = slice(start, start + 20_000)
        data[:, part] = keep @ (data[:, part] + patterns @ sources[:, part])
    evoked = np.array([label.startswith("VEP") for label in labels])
    evoked[design.n_vep] = design.alpha_drive * max(_drives(design, design.frequencies)) > 0.1
    details = {
        "frequencies": list(design.frequencies),
        "alpha_frequency": design.alpha_frequency,
        "rank": min(design.rank or len(axes), len(axes)),
    }
    flashes = [
        train.start + np.round(np.arange(design.n_flashes) * design.sfreq / train.frequency)
        for train in trains
    ]
    truth = Truth(keep @ patterns, labels, evoked, details)
    return head.recording(name, data, design.sfreq, Events.of(np.concatenate(flashes), "1"), truth)


def _schedule(design: FlickerDesign) -> list[_Train]:
    trains, start = [], round(design.rest_seconds * design.sfreq) + 1
    for frequency in np.repeat(design.frequencies, design.n_trains):
        stop = start + int(np.ceil(design.n_flashes * design.sfreq / frequency))
        trains.append(_Train(start, stop, float(frequency)))
        start = stop + round(design.pause_seconds * design.sfreq)
    return trains


def _distinct_sources(
    rng: np.random.Generator, head: Head, design: FlickerDesign, trains: list[_Train], n: int
) -> tuple[tuple[str, ...], FloatArray, FloatArray]:
    """Labels, patterns (RMS over sensors is the strength) and time courses."""
    n_artifacts = min(design.n_ongoing, len(_EYES_AND_HEART))
    posterior = np.vstack([_VEP_LOCATIONS[: design.n_vep], _ALPHA_LOCATION])
    locations = np.vstack(
        [
            posterior + rng.uniform(-0.05, 0.05, posterior.shape),
            _EYES_AND_HEART[:n_artifacts],
            head.random_dipoles(rng, design.n_ongoing - n_artifacts, (0.6, 0.8))[0],
        ]
    )
    patterns = head.patterns(locations, head.random_orientations(rng, locations))
    strengths = [
        *design.vep_strength * rng.uniform(0.8, 1.2, design.n_vep),
        design.alpha_strength,
        *rng.uniform(0.6, 1.4, design.n_ongoing),
    ]
    courses = {f"VEP {i + 1}": _vep(rng, design, trains, n) for i in range(design.n_vep)}
    courses["alpha"] = _alpha(rng, design, trains, n)
    courses.update(_ongoing(rng, index, n, design.sfreq) for index in range(design.n_ongoing))
    patterns *= np.array(strengths) / np.sqrt((patterns**2).mean(axis=0))
    return tuple(courses), patterns, np.array(list(courses.values()))


def _vep(
    rng: np.random.Generator, design: FlickerDesign, trains: list[_Train], n: int
) -> FloatArray:
    """Harmonics of the flicker with this source's own shape, latency and fluctuations."""
    harmonics = np.arange(1, _N_HARMONICS + 1)
    shape = rng.uniform(0.3, 1.0, _N_HARMONICS) / np.sqrt(harmonics)
    shape *= np.sqrt(2) / np.linalg.norm(shape)
    phases = rng.uniform(0, 2 * np.pi, _N_HARMONICS)
    latency = rng.uniform(0.07, 0.13) + 0.004 * signals.slow_noise(rng, n, design.sfreq, 1.0)
    gain = np.exp(0.2 * signals.slow_noise(rng, n, design.sfreq, 2.0))
    course = 0.3 * signals.pink_noise(rng, n, design.sfreq)
    for train in trains:
        part = slice(train.start, train.stop)
        times = np.arange(train.stop - train.start) / design.sfreq
        lines = harmonics * train.frequency
        amplitudes = shape * _resonance(lines, design.alpha_frequency) * (lines < design.sfreq / 2)
        waves = np.cos(2 * np.pi * np.outer(times - latency[part], lines) + phases)
        course[part] += waves @ amplitudes * gain[part] * _onset(times)
    return course


def _resonance(lines: FloatArray, alpha: float) -> FloatArray:
    """The gain at `lines`, shape (n_harmonics,) in Hz: highest at alpha, falling above 30 Hz."""
    return np.asarray((1 + 1 / (1 + ((lines - alpha) / 0.8) ** 2)) / np.hypot(1, (lines / 35) ** 2))


def _onset(times: FloatArray) -> FloatArray:
    """The response's rise from 0 to 1 at `times`, shape (n_times,), in seconds into a train."""
    return np.asarray(1 - np.exp(-times / _ONSET_SECONDS))


def _drives(design: FlickerDesign, frequencies: tuple[float, ...]) -> FloatArray:
    """How near each flicker frequency is to alpha, from 0 to 1."""
    return np.exp(-(((np.array(frequencies) - design.alpha_frequency) / 0.7) ** 2))


def _alpha(
    rng: np.random.Generator, design: FlickerDesign, trains: list[_Train], n: int
) -> FloatArray:
    course = signals.rhythm(rng, n, design.sfreq, design.alpha_frequency, 0.4)
    drives = design.alpha_drive * _drives(design, tuple(train.frequency for train in trains))
    for train, drive in zip(trains, drives, strict=True):
        times = np.arange(train.stop - train.start) / design.sfreq
        wave = np.sqrt(2) * np.sin(2 * np.pi * train.frequency * times)
        course[train.start : train.stop] += drive * wave * _onset(times)
    return course


def _ongoing(rng: np.random.Generator, index: int, n: int, sfreq: float) -> tuple[str, FloatArray]:
    if index == 0:
        return "eyes", signals.pulses(rng, n, sfreq, interval=4.0, jitter=0.5, width=0.05)
    if index == 1:
        return "heart", signals.pulses(rng, n, sfreq, interval=0.9, jitter=0.05, width=0.012)
    if index % 2:
        return f"rhythm {index // 2}", signals.rhythm(rng, n, sfreq, rng.uniform(5, 25), 1.2)
    return f"bursts {index // 2}", signals.bursts(rng, n, sfreq, rng.uniform(0, 1))


def _background(
    rng: np.random.Generator, factor: FloatArray, design: FlickerDesign, n: int
) -> FloatArray:
    """Dense 1/f activity with covariance factor @ factorᵀ, uneven sensor noise, and the mains.

    `factor` has shape (n_channels, n_channels); the result has shape (n_channels, n).
    """
    data = np.empty((len(factor), n))
    for row in data:
        row[:] = signals.pink_noise(rng, n, design.sfreq)
    for start in range(0, n, 20_000):
        data[:, start : start + 20_000] = factor @ data[:, start : start + 20_000]
    mains = np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(n) / design.sfreq) * (design.sfreq > 100)
    # Sensor noise is given at 250 Hz; its density stays the same at other rates.
    white = design.sensor_noise * np.sqrt(design.sfreq / 250)
    for row in data:
        row += white * rng.uniform(0.7, 1.3) * rng.standard_normal(n, dtype=np.float32)
        row += design.line_noise * rng.standard_normal() * mains
    return data
