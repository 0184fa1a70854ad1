"""A known number of dipoles under chosen kinds of noise: the test bench for counting sources."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.recording import Events, Recording, Truth
from vepcore.simulate.head import Head, eeg_head, meg_head
from vepcore.simulate.signals import rhythm, standardize

__all__ = ["NOISE_KINDS", "Mixture", "NoiseKind", "neighbour_mixing", "simulate_mixture"]

NoiseKind = Literal["uneven", "correlated", "band-passed", "average-referenced"]
NOISE_KINDS: tuple[NoiseKind, ...] = get_args(NoiseKind)

_BAND = (2.0, 45.0)
_NOISE_SD = {"eeg": 2e-6, "mag": 1e-13}
# Dipoles stay this many head radii apart, about 3 cm, where there is room.
_SPACING = 0.33


@dataclass(frozen=True)
class Mixture:
    """What to simulate.

    Attributes
    ----------
    n_sources : int
    sensors : {"eeg", "meg"}
        64 electrodes or 102 magnetometers.
    noise : tuple of {"uneven", "correlated", "band-passed", "average-referenced"}
        Departures from white noise: channel SDs from half to twice the typical one; each channel
        mixed with its neighbours; only 2–45 Hz; the mean over channels removed. The last two
        apply to the sources as well.
    amplitude : (float, float)
        Each source's SD, along a topography of unit length, is drawn from this range, in units of
        one channel's noise SD (the root mean square over channels).
    waveform : {"rhythms", "broadband"}
        Waxing and waning oscillations at 4–40 Hz, or heavy-tailed noise with the very spectrum of
        the sensor noise, which only its topography gives away.
    duration, sfreq : float
        In seconds and Hz.
    rank : int or None
        Keep only this many smooth spatial dimensions, as Maxwell filtering does.
    """

    n_sources: int = 4
    sensors: Literal["eeg", "meg"] = "eeg"
    noise: tuple[NoiseKind, ...] = ()
    amplitude: tuple[float, float] = (10.0, 20.0)
    waveform: Literal["rhythms", "broadband"] = "rhythms"
    duration: float = 60.0
    sfreq: float = 250.0
    rank: int | None = None

    def __post_init__(self) -> None:
        rules = {
            "n_sources of 0 or more": self.n_sources >= 0,
            'sensors "eeg" or "meg"': self.sensors in ("eeg", "meg"),
            f"noise from {', '.join(NOISE_KINDS)}": set(self.noise) <= set(NOISE_KINDS),
            "two amplitudes above 0, the lower first": 0 < self.amplitude[0] <= self.amplitude[1],
            'waveform "rhythms" or "broadband"': self.waveform in ("rhythms", "broadband"),
            "a duration of 0.1 s or more": self.duration >= 0.1,
            "a sampling rate of 100 Hz or more": self.sfreq >= 100,
            "a rank of 2 or more": self.rank is None or self.rank >= 2,
        }
        for rule, holds in rules.items():
            if not holds:
                raise InputError(f"This mixture cannot be simulated. Choose {rule}.")


def simulate_mixture(mixture: Mixture, seed: int = 0, head: Head | None = None) -> Recording:
    """A recording of `mixture`, with its truth; `head` replaces the standard sensor arrays."""
    rng = np.random.default_rng(seed)
    head = head or (eeg_head() if mixture.sensors == "eeg" else meg_head())
    projector = _projector(head.positions, mixture)
    patterns = projector @ head.patterns(*_spaced_dipoles(rng, head, mixture.n_sources))
    patterns /= np.linalg.norm(patterns, axis=0)
    amplitudes = rng.uniform(*mixture.amplitude, mixture.n_sources)
    sources = _sources(rng, mixture)
    noise = projector @ _noise(rng, head.positions, mixture)
    data = (patterns * amplitudes @ sources + noise / noise.std()) * _NOISE_SD[head.kind]
    truth = Truth(
        patterns,
        tuple(f"dipole {i + 1}" for i in range(mixture.n_sources)),
        np.zeros(mixture.n_sources, dtype=bool),
        {"amplitudes": amplitudes.tolist(), "noise": list(mixture.noise)},
    )
    name = f"{mixture.n_sources} dipoles in {', '.join(mixture.noise) or 'white'} noise"
    return head.recording(name, data, mixture.sfreq, Events.of(), truth)


def neighbour_mixing(positions: FloatArray, n_neighbours: int = 6) -> FloatArray:
    """Bai and He's T: a channel keeps half its own noise and takes half from its neighbours.

    Parameters
    ----------
    positions : ndarray, shape (n_channels, 3)
    """
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, 1 : n_neighbours + 1]
    mixing = np.eye(len(positions)) / 2
    np.put_along_axis(mixing, nearest, 0.5 / nearest.shape[1], axis=1)
    return mixing


def _projector(positions: FloatArray, mixture: Mixture) -> FloatArray:
    """The projector onto the dimensions that the reference and the rank leave.

    `positions` has shape (n_channels, 3), and the result (n_channels, n_channels).
    """
    projector = np.eye(len(positions))
    if "average-referenced" in mixture.noise:
        projector -= 1 / len(positions)
    if mixture.rank is None or mixture.rank >= round(np.trace(projector)):
        return projector
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    smoothness = projector @ np.exp(-distances / distances.mean()) @ projector
    smooth = np.linalg.eigh(smoothness)[1][:, -mixture.rank :]
    return np.asarray(smooth @ smooth.T)


def _spaced_dipoles(rng: np.random.Generator, head: Head, n: int) -> tuple[FloatArray, FloatArray]:
    locations, orientations = head.random_dipoles(rng, 20 * n)
    apart: list[int] = []
    for index, location in enumerate(locations):
        if (np.linalg.norm(locations[apart] - location, axis=1) > _SPACING).all():
            apart.append(index)
    chosen = (apart + [i for i in range(len(locations)) if i not in apart])[:n]
    return locations[chosen], orientations[chosen]


def _sources(rng: np.random.Generator, mixture: Mixture) -> FloatArray:
    n = round(mixture.duration * mixture.sfreq)
    if mixture.waveform == "broadband":
        sources = rng.laplace(size=(mixture.n_sources, n))
    else:
        frequencies = rng.uniform(4, 40, mixture.n_sources)
        width = max(0.5, 1 / mixture.duration)
        sources = np.reshape(
            [rhythm(rng, n, mixture.sfreq, frequency, width) for frequency in frequencies], (-1, n)
        )
    return standardize(_band_pass(sources, mixture))


def _noise(rng: np.random.Generator, positions: FloatArray, mixture: Mixture) -> FloatArray:
    """Noise of shape (n_channels, n_samples) at `positions`, shape (n_channels, 3)."""
    shape = (len(positions), round(mixture.duration * mixture.sfreq))
    noise = _band_pass(rng.standard_normal(shape), mixture)
    if "correlated" in mixture.noise:
        noise = neighbour_mixing(positions) @ noise
    if "uneven" in mixture.noise:
        noise *= 2 ** rng.uniform(-1, 1, (len(positions), 1))
    return noise


def _band_pass(signals: FloatArray, mixture: Mixture) -> FloatArray:
    """The gain of a fourth-order Butterworth filter run forwards and backwards, if asked for.

    `signals` has shape (n_signals, n_samples).
    """
    if "band-passed" not in mixture.noise:
        return signals
    n = signals.shape[1]
    frequencies = fft.rfftfreq(n, 1 / mixture.sfreq).clip(min=1e-3)
    gains = 1 / (1 + (_BAND[0] / frequencies) ** 8) / (1 + (frequencies / _BAND[1]) ** 8)
    return np.asarray(fft.irfft(fft.rfft(signals) * gains, n))
