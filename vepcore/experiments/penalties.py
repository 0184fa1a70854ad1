"""Bai and He's simulation: five penalties, one to five dipoles, and noise shared by neighbours."""

from dataclasses import dataclass
from functools import cache, partial

import mne
import numpy as np
from scipy.spatial.distance import pdist

from vepcore.arrays import FloatArray, IntArray
from vepcore.experiments.experiment import Experiment, Finding, Outcome, Row, Task, listed
from vepcore.order import PENALTY_LABELS
from vepcore.order.published.criteria import criterion
from vepcore.settings.count import Penalty
from vepcore.simulate.head import Head
from vepcore.simulate.mixtures import neighbour_mixing

__all__ = ["CASES", "DIPOLES", "EXPERIMENT", "NOISE_LEVELS", "PENALTIES", "Draws", "waveforms"]

CASES = ("damped sinusoids", "sinusoids")
DIPOLES = (1, 2, 3, 4, 5)
NOISE_LEVELS = (5, 10, 20, 30, 40)
PENALTIES: tuple[Penalty, ...] = ("c1", "c2", "c3", "c4", "c5")

_SFREQ, _N_SAMPLES = 2000.0, 200
_RADIUS, _LEAST_APART = 0.1, 0.01
# Bai and He's waveforms are in a figure that we lack. These are ours, in Hz and seconds.
_FREQUENCIES = ((10, 20, 30, 40, 50), (8, 40, 12, 35, 45))
_DECAY = 0.04


@dataclass(frozen=True, eq=False)
class Draws:
    """`counts` has the shape (case, dipoles, noise level, penalty, draw)."""

    counts: IntArray

    @property
    def errors(self) -> IntArray:
        return self.counts - np.reshape(DIPOLES, (-1, 1, 1, 1))

    @property
    def accuracy(self) -> FloatArray:
        """In per cent, with the shape of `counts` less its last axis."""
        return np.asarray(100 * (self.errors == 0).mean(axis=-1))


@cache
def three_spheres() -> Head:
    """128 electrodes on the outermost of spheres of 8.7, 9.2 and 10 cm."""
    places = mne.channels.make_standard_montage("biosemi128").get_positions()["ch_pos"]
    on_scalp = {name: _RADIUS * place / np.linalg.norm(place) for name, place in places.items()}
    montage = mne.channels.make_dig_montage(on_scalp, coord_frame="head")
    info = mne.create_info(list(places), _SFREQ, "eeg").set_montage(montage, verbose="error")
    sphere = mne.make_sphere_model(
        (0.0, 0.0, 0.0),
        _RADIUS,
        relative_radii=(0.87, 0.92, 1.0),
        sigmas=(0.33, 0.0165, 0.33),
        verbose="error",
    )
    return Head(info, sphere, _RADIUS, "eeg")


def waveforms(case: int) -> FloatArray:
    """Five time courses with an RMS of 1, shape (5, 200)."""
    times = np.arange(_N_SAMPLES) / _SFREQ
    waves = np.sin(2 * np.pi * np.outer(_FREQUENCIES[case], times))
    waves *= np.exp(-times / _DECAY) if case == 0 else 1
    return np.asarray(waves / np.sqrt((waves**2).mean(axis=1, keepdims=True)))


def plan(n_draws: int, seed: int) -> list[Task]:
    return [partial(measure, n_draws, case, n, seed) for case in (0, 1) for n in DIPOLES]


def measure(n_draws: int, case: int, n_dipoles: int, seed: int) -> IntArray:
    """The counts, shape (noise level, penalty, draw)."""
    rng, head = np.random.default_rng([seed, case, n_dipoles]), three_spheres()
    dipoles = [_dipoles_apart(rng, head, n_dipoles) for _ in range(n_draws)]
    fields = head.patterns(*map(np.vstack, zip(*dipoles, strict=True)))
    sharing, sources = neighbour_mixing(head.positions), waveforms(case)[:n_dipoles]
    counts = np.empty((len(NOISE_LEVELS), len(PENALTIES), n_draws), dtype=np.int64)
    for draw, patterns in enumerate(np.split(fields, n_draws, axis=1)):
        clean = patterns @ sources
        clean /= np.sqrt((clean**2).mean())
        # The level is that of the white noise, before it is shared out.
        noise = sharing @ rng.standard_normal(clean.shape)
        for row, level in enumerate(NOISE_LEVELS):
            values = np.linalg.eigvalsh(np.cov(clean + level / 100 * noise))[::-1]
            counts[row, :, draw] = [criterion(values, _N_SAMPLES, c).argmin() for c in PENALTIES]
    return counts


def _dipoles_apart(rng: np.random.Generator, head: Head, n: int) -> tuple[FloatArray, FloatArray]:
    while True:
        locations, orientations = head.random_dipoles(rng, n, radii=(0.2, 0.8))
        if (pdist(locations) * head.radius > _LEAST_APART).all():
            return locations, orientations


def conclude(n_draws: int, counts: list[IntArray]) -> Outcome:
    """Each of `counts` is a result of `measure`, shape (noise level, penalty, draw)."""
    draws = Draws(np.reshape(counts, (len(CASES), len(DIPOLES), *counts[0].shape)))
    setup = (
        f"Three spheres, 128 electrodes, 200 samples at 2 kHz, {n_draws} draws per condition, each "
        "electrode's noise shared with its six nearest. We lack the published waveforms; ours "
        f"are sines of {listed(_FREQUENCIES[0])} Hz that decay in {1000 * _DECAY:g} ms, and steady "
        f"sines of {listed(_FREQUENCIES[1])} Hz, all equally strong."
    )
    tables = {f"Five {case}: right answers (%)": _table(draws, i) for i, case in enumerate(CASES)}
    return Outcome(_findings(draws), setup, tables, draws)


def _findings(draws: Draws) -> dict[str, Finding]:
    at = NOISE_LEVELS.index
    damped, steady = draws.errors[:, DIPOLES.index(5)]
    c1_c2, c3, c4_c5 = slice(2), PENALTIES.index("c3"), slice(3, 5)
    heavy = 100 * (damped[:, c4_c5] < 0).mean(axis=-1)
    overall = draws.accuracy.mean(axis=(0, 1, 2))
    return {
        "damped": _accuracy(damped[at(20), c3]),
        "sinusoids": _accuracy(steady[at(20), c3]),
        "c3": _accuracy(damped[at(10), c3]),
        "light": _accuracy(damped[at(10), c1_c2]),
        "heavy": Finding(
            heavy[at(10)].tolist(),
            f"At 40 % noise they do in {heavy[-1, 0]:.0f} and {heavy[-1, 1]:.0f} % of draws.",
        ),
        "few": Finding(
            float(draws.accuracy[0, :3, :, c3].min()), _misses(draws.errors[0, :3, :, c3])
        ),
        "damped-noisy": _accuracy(damped[at(30) :, c3]),
        "sinusoids-noisy": _accuracy(steady[at(40), c3]),
        "best": Finding(
            PENALTY_LABELS[PENALTIES[overall.argmax()]],
            f"C₁ to C₅ are right in {listed(overall, '.1f')} % of all draws.",
        ),
    }


def _accuracy(errors: IntArray) -> Finding:
    """The per cent of right answers. `errors` is estimate − truth, shape (..., n_draws)."""
    right = 100 * (errors == 0).mean(axis=-1)
    return Finding(right.tolist(), _misses(errors))


def _misses(errors: IntArray) -> str:
    """How many of `errors`, estimate − truth in any shape, are too low and too high."""
    low, high = int((errors < 0).sum()), int((errors > 0).sum())
    return f"Too low: {low} of {errors.size} answers; too high: {high}."


def _table(draws: Draws, case: int) -> list[Row]:
    labels = [PENALTY_LABELS[penalty] for penalty in PENALTIES]
    return [
        {"Noise (%)": level} | dict(zip(labels, right.round(1).tolist(), strict=True))
        for level, right in zip(NOISE_LEVELS, draws.accuracy[case, -1], strict=True)
    ]


EXPERIMENT = Experiment(plan, conclude, quick=100, full=500)
