"""The playground: from a few controls to a simulated recording, and what the methods make of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.cached import cached_property
from vepcore.experiments.strategies import AS_PUBLISHED
from vepcore.order import ESTIMATORS, Estimate, SourceCounts
from vepcore.p300 import P300Analysis
from vepcore.prepare import Segments, eigenspectrum
from vepcore.recording import Recording
from vepcore.settings import CountSettings, Settings
from vepcore.simulate import FlickerDesign, demos, simulate_flicker
from vepcore.simulate.mixtures import Mixture, NoiseKind, simulate_mixture
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.simulate.reversal import ReversalDesign, simulate_reversal
from vepcore.steps import StepCache
from vepcore.transient import TransientAnalysis
from vepcore.vep import SourceAnalysis
from vepcore.vep.published.angular import Angles, compare_with_rest
from vepcore.vep.scoring import Reference, Score, planted_reference

__all__ = [
    "Controls",
    "Counting",
    "Flicker",
    "Scene",
    "Simulation",
    "both_eyes",
    "both_strategies",
    "count_sources",
    "simulation_of",
    "threshold_flicker",
]

Scene = Literal["count", "flicker", "oddball", "reversal"]

_FLICKER_HZ, _N_COMPONENTS = 7.68, 20


@dataclass(frozen=True)
class Controls:
    """Everything a visitor can set. Each scene reads its own.

    Attributes
    ----------
    scene : {"count", "flicker", "oddball", "reversal"}
    sensors, sources, noise, seconds, lmax
        Of the counting scene, as in `Mixture` and `CountSettings`.
    snr : int
        In dB: a source's power along its topography over one channel's noise power. Each source
        lies between this and 6 dB more.
    lost : int
        Dimensions taken away, as by Maxwell filtering.
    vep_strength : float
    tau : float
        0 takes it from the two halves of rest.
    p3b, jitter : int
        The oddball's single-trial peak in µV, and the SD of its latency in ms.
    sweeps, p100, delay : int
        Of the pattern reversal: for each eye, in µV, and of the left eye in ms.
    """

    scene: Scene = "count"
    seed: int = 0
    sensors: Literal["eeg", "meg"] = "eeg"
    sources: int = 5
    snr: int = 10
    noise: tuple[NoiseKind, ...] = ()
    seconds: int = 20
    lost: int = 0
    lmax: int = 40
    vep_strength: float = 0.35
    tau: float = 0.0
    p3b: int = 7
    jitter: int = 40
    sweeps: int = 100
    p100: int = 9
    delay: int = 22


@dataclass(frozen=True)
class Simulation:
    """A recipe that always gives the same recording, and so can stand for it."""

    design: Mixture | FlickerDesign | OddballDesign | ReversalDesign
    seed: int

    @property
    def settings(self) -> dict[str, object]:
        """Those that analyse it, by dotted path."""
        if isinstance(self.design, ReversalDesign):
            return demos()["reversal"].settings
        return demos()["oddball"].settings if isinstance(self.design, OddballDesign) else {}

    def recording(self, cache: StepCache) -> Recording:
        return cache.get(self, self._simulate)

    def _simulate(self) -> Recording:
        if isinstance(self.design, Mixture):
            return simulate_mixture(self.design, self.seed)
        if isinstance(self.design, FlickerDesign):
            return simulate_flicker(self.design, self.seed)
        if isinstance(self.design, ReversalDesign):
            return simulate_reversal(self.design, self.seed)
        return simulate_oddball(self.design, self.seed)


def simulation_of(controls: Controls) -> Simulation:
    """Flicker and oddball are short, so that ICA keeps up with a slider."""
    design: Mixture | FlickerDesign | OddballDesign | ReversalDesign
    if controls.scene == "flicker":
        design = FlickerDesign(
            frequencies=(_FLICKER_HZ,),
            sfreq=125.0,
            n_trains=10,
            rest_seconds=60.0,
            pause_seconds=0.5,
            vep_strength=controls.vep_strength,
        )
    elif controls.scene == "oddball":
        design = OddballDesign(n_flashes=800, p3b_uv=controls.p3b, jitter_ms=controls.jitter)
    elif controls.scene == "reversal":
        design = ReversalDesign(controls.sweeps, controls.p100, controls.delay)
    else:
        weakest, n_channels = 10 ** (controls.snr / 20), {"eeg": 64, "meg": 102}[controls.sensors]
        design = Mixture(
            controls.sources,
            controls.sensors,
            tuple(sorted(controls.noise)),
            (weakest, 2 * weakest),
            duration=controls.seconds,
            rank=n_channels - controls.lost if controls.lost else None,
        )
    return Simulation(design, controls.seed)


@dataclass(frozen=True, eq=False)
class Counting:
    """Every estimator on a mixture, beside its truth. Eigenvalues are in units of the noise's."""

    recording: Recording
    counts: SourceCounts

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Without the forms on the true rank where they are the classical ones."""
        spectrum = self.counts.spectrum
        full = spectrum.rank == len(spectrum.values)
        keys = [key for key in ESTIMATORS if not (full and key.endswith("_rank"))]
        return self.counts.estimates(keys)

    @property
    def n_sources(self) -> int:
        return len(self._strengths)

    @property
    def values(self) -> FloatArray:
        spectrum = self.counts.spectrum
        rest = spectrum.values[min(self.n_sources, spectrum.rank - 1) : spectrum.rank]
        return np.asarray(spectrum.values / rest.mean())

    @property
    def edge(self) -> float:
        """The largest eigenvalue that white noise gives: Marchenko and Pastur's (1 + √(K/T))²."""
        return (1 + self._limit) ** 2

    @property
    def n_visible(self) -> int:
        """The sources whose population eigenvalue exceeds white noise's by more than √(K/T)."""
        spectrum = self.counts.spectrum
        # The noise has a variance of 1 per channel, shared among the dimensions that are left.
        noise = len(spectrum.values) / spectrum.rank
        return int((self._strengths / noise > self._limit).sum())

    @property
    def _limit(self) -> float:
        return float(np.sqrt(self.counts.spectrum.rank / self.counts.spectrum.n_samples))

    @property
    def _strengths(self) -> FloatArray:
        truth = self.recording.truth
        assert truth is not None
        scaled = truth.patterns * truth.details["amplitudes"]
        return np.asarray(np.linalg.eigvalsh(scaled.T @ scaled), dtype=float)


def count_sources(controls: Controls, cache: StepCache) -> Counting:
    """On the samples as simulated, with no filter."""
    simulation = simulation_of(controls)
    recording = simulation.recording(cache)
    segments = Segments.of(recording)
    spectrum = cache.get((simulation, "eigenvalues"), lambda: eigenspectrum(segments))
    settings = CountSettings(lmax=controls.lmax)
    return Counting(
        recording, SourceCounts(segments, spectrum, settings, cache=cache, key=simulation)
    )


@dataclass(frozen=True, eq=False)
class Flicker:
    """The published angular rule at the threshold `tau`, against the planted sources."""

    angles: Angles
    reference: Reference
    tau: float

    @property
    def named(self) -> BoolArray:
        return self.angles.phi_min > self.tau

    @property
    def score(self) -> Score:
        return self.reference.score(self.named)


def threshold_flicker(controls: Controls, cache: StepCache) -> Flicker:
    recording = simulation_of(controls).recording(cache)
    settings = Settings().updated({"ica.n_components": _N_COMPONENTS})
    analysis = SourceAnalysis(recording, settings, cache=cache)
    fit, *at_rest = analysis.fits(
        ["stimulation", "rest", "first half of rest", "second half of rest"]
    )
    angles = compare_with_rest(fit.patterns, *(each.patterns for each in at_rest))
    assert recording.truth is not None
    reference = planted_reference(fit.patterns, fit.unmixing, recording.truth)
    return Flicker(angles, reference, controls.tau or angles.tau)


def both_strategies(controls: Controls, cache: StepCache) -> dict[str, P300Analysis]:
    """The oddball under "remove" and under "keep", chosen and measured as Saraiva did."""
    simulation = simulation_of(controls)
    settings = Settings().updated(simulation.settings | AS_PUBLISHED)
    analysis = P300Analysis(simulation.recording(cache), settings, cache)
    return {name: analysis.updated({"p300.strategy": name}) for name in ("remove", "keep")}


def both_eyes(controls: Controls, cache: StepCache) -> TransientAnalysis:
    """The pattern reversal, left eye minus right."""
    simulation = simulation_of(controls)
    settings = Settings().updated(simulation.settings)
    return TransientAnalysis(simulation.recording(cache), settings, cache=cache)
