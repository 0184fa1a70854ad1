"""Table 4 of Yao et al. (2018): a simulated empty room, with and without the mains."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.experiments.experiment import (
    Experiment,
    Finding,
    Outcome,
    Row,
    commonest,
    independent_draws,
)
from vepcore.experiments.rivals import NOISE_ESTIMATES, merging, published_counts
from vepcore.prepare import Segments, eigenspectrum
from vepcore.simulate.head import meg_head
from vepcore.simulate.signals import rhythm, standardize

__all__ = ["EXPERIMENT", "STAGES", "Room", "simulate_room"]

STAGES = ("Before filtering", "After filtering")
_SFREQ, _N_SAMPLES, _MAINS, _CUT_OFF = 1000.0, 5000, 60.0, 50.0
_N_SLOW = 2
# RMS in fT.
_SENSOR_NOISE, _STRENGTHS = 100.0, (500.0, 2000.0)


@dataclass(frozen=True, eq=False)
class Room:
    """`published_counts`, and the eigenvalues in fT², at each of the two `STAGES`."""

    counts: list[dict[str, int]]
    eigenvalues: list[FloatArray]


def simulate_room(rng: np.random.Generator) -> FloatArray:
    """The mains and two slow disturbances over uneven sensor noise: fT, shape (102, 5000)."""
    head, times = meg_head(), np.arange(_N_SAMPLES) / _SFREQ
    normals = np.array([channel["loc"][9:12] for channel in head.info["chs"]])
    mains = sum(np.sin(2 * np.pi * n * _MAINS * times) / n**2 for n in (1, 2, 3))
    slow = [rhythm(rng, _N_SAMPLES, _SFREQ, hz) for hz in rng.uniform(5, 30, _N_SLOW)]
    gains = 2 ** rng.uniform(-0.5, 0.5, (len(normals), 1))
    data = _SENSOR_NOISE * gains * rng.standard_normal((len(normals), _N_SAMPLES))
    for course in standardize(np.array([mains, *slow])):
        # A distant source's field is uniform but for a gradient.
        field = rng.standard_normal(3) + head.positions @ rng.normal(0, 3, (3, 3))
        pattern = (normals * field).sum(axis=1)
        data += rng.uniform(*_STRENGTHS) * np.outer(pattern / np.sqrt(np.mean(pattern**2)), course)
    return data


def measure(seed: int) -> Room:
    data = simulate_room(np.random.default_rng(seed))
    passed = fft.rfftfreq(_N_SAMPLES, 1 / _SFREQ) <= _CUT_OFF
    stages = [Segments.whole(each, _SFREQ) for each in (data, fft.irfft(fft.rfft(data) * passed))]
    return Room(
        [published_counts(stage, seed) for stage in stages],
        [eigenspectrum(stage).values for stage in stages],
    )


def conclude(n_draws: int, rooms: list[Room]) -> Outcome:
    def typical(method: str) -> list[int]:
        """At each stage, over draws and noise estimates."""
        keys = [method] if method == "pca90" else [f"{method} {n}" for n in NOISE_ESTIMATES]
        return [commonest(room.counts[i][key] for room in rooms for key in keys) for i in (0, 1)]

    spikes, aic, mdl = typical("spe_spikes"), typical("aic"), typical("mdl")
    truth = f"The room has {_N_SLOW + 1} sources, then {_N_SLOW}."
    overcounting = ""
    if min(aic[0], mdl[0]) > _N_SLOW and aic[1] > aic[0] and mdl[1] > mdl[0]:
        overcounting = "They miss no source of this room, and the filter alone raises both counts."
    findings = {
        "spe": Finding(
            typical("spe"),
            f"{truth} SPE sees {spikes[0]} and {spikes[1]} spikes.",
            merging(typical("spe"), spikes),
        ),
        "pca": Finding(typical("pca90"), "The sources' strengths set their shares of variance."),
        "criteria": Finding([aic[0], mdl[0], aic[1], mdl[1]], truth, overcounting),
    }
    setup = (
        f"102 magnetometers for 5 s: {_MAINS:g} Hz mains and {_N_SLOW} slower distant sources of "
        f"0.5 to 2 pT, over 0.1 pT of sensor noise; then all above {_CUT_OFF:g} Hz is removed. The "
        f"commonest answer in {n_draws} rooms and {len(NOISE_ESTIMATES)} noise estimates."
    )
    methods = {"PCA 90 %": "pca90", "AIC": "aic", "MDL": "mdl", "EIF": "eif"}
    methods |= {"SPE groups": "spe", "SPE spikes": "spe_spikes"}
    table: list[Row] = [
        {"Data": stage, "Truth": _N_SLOW + 1 - index}
        | {label: typical(method)[index] for label, method in methods.items()}
        for index, stage in enumerate(STAGES)
    ]
    return Outcome(findings, setup, {"Table 4": table}, rooms[0])


EXPERIMENT = Experiment(independent_draws(measure), conclude, quick=7, full=31)
