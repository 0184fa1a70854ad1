"""A pattern-reversal examination of two eyes, one after the other, of which the left is delayed."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.recording import Events, Recording, Truth
from vepcore.simulate.head import eeg_head
from vepcore.simulate.signals import pink_noise, pulses, rhythm

__all__ = ["ReversalDesign", "simulate_reversal"]

_CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 Oz O2"
_SFREQ, _INTERVAL, _PAUSE = 500.0, 0.5, 3.0
_P100_MS, _LEFT_SIZE = 102.0, 0.75
_N_ONGOING = 60

# Location and orientation in the sphere, whose x points right, y to the nose and z up.
_DIPOLES = {
    "striate": ((0.0, -0.72, 0.05), (0.0, -1.0, 0.1)),
    "extrastriate": ((0.0, -0.55, 0.35), (0.0, -0.4, 1.0)),
    "alpha left": ((-0.28, -0.55, 0.25), (-0.2, -0.8, 0.6)),
    "alpha right": ((0.28, -0.55, 0.25), (0.2, -0.8, 0.6)),
}
# Each evoked source's Gaussians: ms after the P100, SD in ms, and height relative to the P100.
_WAVES = (((-28, 8, -0.4), (0, 11, 1.0), (36, 14, -0.5)), ((50, 18, -0.3), (115, 28, 0.45)))


@dataclass(frozen=True)
class ReversalDesign:
    """One examination.

    Attributes
    ----------
    n_sweeps : int
        For each eye.
    p100_uv : float
        The right eye's P100 on the best channel; 0 plants no response.
    delay_ms : float
        Of the left eye.
    """

    n_sweeps: int = 100
    p100_uv: float = 9.0
    delay_ms: float = 22.0

    def __post_init__(self) -> None:
        if not 8 <= self.n_sweeps <= 2000:
            raise InputError(f"Cannot simulate {self.n_sweeps} sweeps. Choose from 8 to 2000.")
        if self.p100_uv < 0 or not 0 <= self.delay_ms <= 90:
            raise InputError("Give a P100 of 0 µV or more, and a delay from 0 to 90 ms.")


def simulate_reversal(
    design: ReversalDesign = ReversalDesign(), seed: int = 0, name: str = ""
) -> Recording:
    """Continuous EEG with the events "right eye" and "left eye"."""
    rng, head = np.random.default_rng(seed), eeg_head("colin27_1020", tuple(_CAP.split()))
    index = np.arange(2 * design.n_sweeps)
    is_left = index >= design.n_sweeps
    onsets = np.round(_SFREQ * (index * _INTERVAL + (1 + is_left) * _PAUSE)).astype(np.int64)
    n = int(onsets[-1] + _PAUSE * _SFREQ)

    places, moments = np.array(list(_DIPOLES.values())).swapaxes(0, 1)
    others = head.random_dipoles(rng, _N_ONGOING, radii=(0.4, 0.78))
    fields = head.patterns(np.vstack([places, others[0]]), np.vstack([moments, others[1]]))
    named, dense = np.split(fields / np.abs(fields).max(axis=0), [len(_DIPOLES)], axis=1)
    from_eyes = np.linalg.norm(head.positions - (0.0, 0.1, 0.0), axis=1)
    patterns = np.column_stack([named, (from_eyes.min() / from_eyes) ** 3])

    latencies = _P100_MS + design.delay_ms * is_left + rng.normal(0, 2, len(onsets))
    sizes = design.p100_uv * np.where(is_left, _LEFT_SIZE, 1) * rng.normal(1, 0.2, len(onsets))
    courses = np.zeros((patterns.shape[1], n))
    lags = np.arange(round(_INTERVAL * _SFREQ))
    after_p100 = 1000 * lags / _SFREQ - latencies[:, None]
    for course, waves in zip(courses, _WAVES, strict=False):
        course[onsets[:, None] + lags] = sizes[:, None] * _gaussians(after_p100, waves)
    courses[2:4] = [5 * rhythm(rng, n, _SFREQ, 10.3, 0.8) for _ in range(2)]
    courses[4] = 12 * pulses(rng, n, _SFREQ, 9.0, 0.4, 0.06)
    data = patterns @ courses + 1.5 * rng.standard_normal((len(patterns), n))
    vectors, strengths, _ = np.linalg.svd(dense, full_matrices=False)
    mixing = 7 * vectors * strengths / np.sqrt(np.mean(strengths**2))
    data += mixing @ np.array([pink_noise(rng, n, _SFREQ, 1.4) for _ in strengths])

    labels = (*_DIPOLES, "blink")
    details = {
        "paradigm": "pattern reversal",
        "p100_latency_ms": {"right eye": _P100_MS, "left eye": _P100_MS + design.delay_ms},
        "p100_amplitude_uv": {"right eye": design.p100_uv, "left eye": _LEFT_SIZE * design.p100_uv},
    }
    evoked = (np.arange(len(labels)) < len(_WAVES)) & (design.p100_uv > 0)
    return head.recording(
        name or "Simulated pattern reversal",
        1e-6 * data,
        _SFREQ,
        Events.of(onsets, np.where(is_left, "left eye", "right eye")),
        Truth(patterns, labels, evoked, details),
    )


def _gaussians(ms: FloatArray, waves: tuple[tuple[float, float, float], ...]) -> FloatArray:
    """The sum of `waves` at the times `ms`, of any shape."""
    return np.sum([size * np.exp(-(((ms - at) / sd) ** 2) / 2) for at, sd, size in waves], axis=0)
