"""Figure 8 of Yao et al. (2018): counts in 2 s windows while sources switch on and off."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.experiments.experiment import Experiment, Finding, Outcome, Row, independent_draws
from vepcore.experiments.rivals import NOISE_ESTIMATES, as_published, merging
from vepcore.order import CountsOverTime, SourceCounts
from vepcore.prepare import Segments, eigenspectrum
from vepcore.settings.count import NoiseChoice
from vepcore.simulate.head import meg_head
from vepcore.simulate.mixtures import Mixture, simulate_mixture
from vepcore.simulate.signals import rhythm

__all__ = ["ACTIVE", "EXPERIMENT", "STAGE_SECONDS", "Tracking"]

ACTIVE = (1, 3, 5, 2, 0, 4, 1)
"""How many sources are on in each stage."""
STAGE_SECONDS = 4.0
_SFREQ = 500.0
# Along a topography of unit length, in units of one sensor's noise.
_AMPLITUDES = (3.0, 10.0)
_NOISES: tuple[NoiseChoice, ...] = (*NOISE_ESTIMATES, "none")


@dataclass(frozen=True, eq=False)
class Tracking:
    """SPE's groups and spikes side by side, by noise estimate; both also in a moving window."""

    groups: dict[NoiseChoice, CountsOverTime]
    spikes: dict[NoiseChoice, CountsOverTime]
    moving_groups: CountsOverTime
    moving_spikes: CountsOverTime


def measure(seed: int) -> Tracking:
    segments = _switching(seed)
    spectrum = eigenspectrum(segments)
    counts = {n: SourceCounts(segments, spectrum, as_published(n), seed=seed) for n in _NOISES}
    return Tracking(
        {noise: each.over_time("spe") for noise, each in counts.items()},
        {noise: each.over_time("spe_spikes") for noise, each in counts.items()},
        counts["residual"].over_time("spe", moving=True),
        counts["residual"].over_time("spe_spikes", moving=True),
    )


def _switching(seed: int) -> Segments:
    """Uneven noise under rhythmic dipoles, of which each stage has the first few on."""
    rng, head = np.random.default_rng([seed, 1]), meg_head()
    room = Mixture(0, "meg", ("uneven",), duration=STAGE_SECONDS * len(ACTIVE), sfreq=_SFREQ)
    noise = simulate_mixture(room, seed).data
    n_sources, n_samples = max(ACTIVE), noise.shape[1]
    patterns = head.patterns(*head.random_dipoles(rng, n_sources))
    patterns *= rng.uniform(*_AMPLITUDES, n_sources) / np.linalg.norm(patterns, axis=0)
    sources = np.array([rhythm(rng, n_samples, _SFREQ, f) for f in rng.uniform(4, 40, n_sources)])
    is_on = np.arange(n_sources)[:, None] < np.repeat(ACTIVE, n_samples // len(ACTIVE))
    return Segments.whole(noise / noise.std() + patterns @ (sources * is_on), _SFREQ)


def conclude(n_draws: int, draws: list[Tracking]) -> Outcome:
    times = draws[0].groups["residual"].times
    truth = np.tile(np.array(ACTIVE)[(times // STAGE_SECONDS).astype(int)], n_draws)
    groups = {n: np.concatenate([draw.groups[n].counts for draw in draws]) for n in _NOISES}
    spikes = {n: np.concatenate([draw.spikes[n].counts for draw in draws]) for n in _NOISES}

    def right(counts: FloatArray) -> int:
        """The per cent of `counts`, shape (n_windows,), that are right."""
        return round(100 * float(np.mean(counts == truth)))

    whitened = np.mean([groups[noise] for noise in NOISE_ESTIMATES])
    apart = _mismatch([(draw.groups["residual"], draw.moving_groups) for draw in draws])
    spikes_apart = _mismatch([(draw.spikes["residual"], draw.moving_spikes) for draw in draws])
    invented = ""
    if spikes["none"][truth == 0].mean() >= 1 > spikes["residual"][truth == 0].mean():
        invented = (
            "Without a noise estimate the uneven noise is counted: where no source is on, it "
            f"gives {spikes['none'][truth == 0].mean():.1f} spikes."
        )
    findings = {
        "follows": Finding(
            float(np.corrcoef(groups["residual"], truth)[0, 1]),
            f"The number of groups is right in {right(groups['residual'])} % of windows, and the "
            f"number of spikes in {right(spikes['residual'])} %.",
            merging(groups["residual"].tolist(), spikes["residual"].tolist()),
        ),
        "windows": Finding(
            apart,
            "The nearest moving window shares most of a window's samples, and the sources are "
            f"steady within it. The numbers of spikes differ by {spikes_apart:.2f}.",
        ),
        "whitening": Finding(
            float(whitened - groups["none"].mean()),
            f"The mean count is {whitened:.2f} with a noise estimate and "
            f"{groups['none'].mean():.2f} without; the truth is {truth.mean():.2f}.",
            invented,
        ),
    }
    setup = (
        f"{n_draws} recordings of 28 s from 102 magnetometers with uneven noise. Every "
        f"{STAGE_SECONDS:g} s the number of active dipoles changes, between 0 and {max(ACTIVE)}. "
        "The noise estimate is the residual one unless it is named."
    )
    table: list[Row] = [
        {"Noise estimate": n, "SPE groups": right(groups[n]), "SPE spikes": right(spikes[n])}
        for n in _NOISES
    ]
    return Outcome(findings, setup, {"Windows with the right count (%)": table}, draws[0])


def _mismatch(pairs: list[tuple[CountsOverTime, CountsOverTime]]) -> float:
    """The mean difference between a window's count and that of the nearest moving window."""
    differences = [
        apart.counts - moving.counts[np.abs(apart.times[:, None] - moving.times).argmin(axis=1)]
        for apart, moving in pairs
    ]
    return float(np.abs(differences).mean())


EXPERIMENT = Experiment(independent_draws(measure), conclude, quick=2, full=10)
