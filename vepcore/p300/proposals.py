"""Which components to remove and which to keep, with a reason for each. Saraiva goes by eye."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.erp.averages import erp_of
from vepcore.erp.epochs import Epochs
from vepcore.erp.peaks import Site
from vepcore.ica import Decomposition
from vepcore.ica.labels import CLASSES
from vepcore.p300.profiles import Profiles
from vepcore.settings.p300 import Strategy

__all__ = ["Evidence", "Proposal", "Proposals", "propose"]

# Saraiva keeps no more; further ones are added only to keep enough of the P300.
_MOST_CARRIERS = 3
# Seconds around the P300 that are weighed: long enough to favour the broad P3b over the brief P3a.
_STRETCH = 0.1
_LEAST_SHARE, _LEAST_T = 0.1, 3.0
# A component that carries the P300 is spared whatever else is in it, unless ICLabel is this sure
# on a whole-head cap that it is the eyes: no other artifact makes slow waves locked to a target.
_SURELY_EYE = 0.8
_BURSTY_KURTOSIS = 5.0
_BRAIN_BAND, _MUSCLE_BAND = (4.0, 15.0), (25.0, 45.0)
_ARTIFACT_CLASSES = slice(1, 6)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each component's part in the P300; arrays have shape (n_components,).

    Attributes
    ----------
    stretch : (float, float)
        The 100 ms of the window, in seconds, in which the target effect is largest.
    shares : ndarray
        Of the effect on the measuring channels in that stretch; negative if it works against it.
    t_values : ndarray
        Welch's t of that contribution over epochs, taken from the baseline or from the 100 ms on
        either side, whichever is clearer: slow drifts can hide a wave from its baseline.
    peak_shares : ndarray, shape (n_components, 2)
        Of the effect at its peak, and of the target average at its own.
    """

    stretch: tuple[float, float]
    shares: FloatArray
    t_values: FloatArray
    peak_shares: FloatArray


@dataclass(frozen=True)
class Proposal:
    """The `chosen` components (from 0), a reason for every component, and any doubts."""

    chosen: tuple[int, ...]
    reasons: tuple[str, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Proposals:
    keep: Proposal
    remove: Proposal
    evidence: Evidence

    def of(self, strategy: Strategy) -> Proposal:
        return self.keep if strategy == "keep" else self.remove


def propose(
    data: FloatArray,
    epochs: Epochs,
    site: Site,
    decomposition: Decomposition,
    profiles: Profiles,
    artifact_probability: float = 0.5,
    baseline: bool = True,
    least_kept: float = 0.8,
) -> Proposals:
    """Both strategies' choices for filtered `data`, shape (n_channels, n_samples)."""
    suspicions, eyes = _suspicions(profiles, artifact_probability)
    evidence = _weigh(data, epochs, site, decomposition, eyes, baseline)
    spared = (evidence.shares >= _LEAST_SHARE) & (evidence.t_values >= _LEAST_T) & ~eyes
    main = int(np.where(eyes, -np.inf, evidence.shares).argmax())
    spared[main] |= evidence.shares[main] >= _LEAST_SHARE and not eyes[main]
    remove = _to_remove(suspicions, spared, evidence)
    artifacts = {index: suspicions[index] for index in remove.chosen}
    return Proposals(_to_keep(evidence, artifacts, eyes, least_kept), remove, evidence)


def _suspicions(profiles: Profiles, threshold: float) -> tuple[list[str], BoolArray]:
    """Why each component may be an artifact ("" if it is not suspect), and which are the eyes."""
    n = len(profiles.kurtosis)
    suspicions = [""] * n if profiles.labels.whole_head else _from_signal(profiles)
    if profiles.labels.probabilities is None:
        return suspicions, np.zeros(n, dtype=bool)
    artifacts = profiles.labels.probabilities[:, _ARTIFACT_CLASSES]
    totals = artifacts.sum(axis=1)
    for index, brain in enumerate(profiles.labels.probabilities[:, CLASSES.index("brain")]):
        if suspicions[index] and brain > 0.5:
            suspicions[index] += ", although ICLabel, unsure on so few channels, says brain"
    for index in np.flatnonzero(totals >= threshold).tolist():
        kind = CLASSES[_ARTIFACT_CLASSES][artifacts[index].argmax()]
        suspicions[index] = f"ICLabel gives {totals[index]:.0%} to artifacts, mostly {kind}"
    eye = profiles.labels.probabilities[:, CLASSES.index("eye")]
    return suspicions, (eye >= max(threshold, _SURELY_EYE)) & profiles.labels.whole_head


def _from_signal(profiles: Profiles) -> list[str]:
    """Two plain signs of an artifact, for when ICLabel is absent or out of its depth."""
    brain, muscle = (
        profiles.power[:, (profiles.freqs >= low) & (profiles.freqs <= high)]
        for low, high in (_BRAIN_BAND, _MUSCLE_BAND)
    )
    suspicions = [
        f"It comes in bursts (kurtosis {kurtosis:.0f}), like blinks, muscle or a loose electrode"
        if kurtosis > _BURSTY_KURTOSIS
        else ""
        for kurtosis in profiles.kurtosis
    ]
    if brain.size and muscle.size:
        for index in np.flatnonzero(np.median(muscle, axis=1) > np.median(brain, axis=1)):
            suspicions[index] = "It has more power at 25–45 Hz than at 4–15 Hz, like muscle"
    return suspicions


def _weigh(
    data: FloatArray,
    epochs: Epochs,
    site: Site,
    decomposition: Decomposition,
    eyes: BoolArray,
    baseline: bool,
) -> Evidence:
    """Each component's contribution to the P300 at `site`.

    `data` has shape (n_channels, n_samples); `eyes`, shape (n_components,), marks eye components.
    """
    rows = list(site.rows)
    gains = site.sign * decomposition.patterns[rows].mean(axis=0)
    parts = (gains[:, None] * decomposition.unmixing) @ data
    whole = site.sign * data[rows].mean(axis=0) - parts[eyes].sum(axis=0)
    erp = erp_of(epochs.take(whole[None], baseline)[:, 0], epochs.is_target)
    effect, target = erp.effect.mean, erp.target.mean
    inside = np.flatnonzero(epochs.inside(site.window))
    width = int(np.clip(round(_STRETCH / (epochs.times[1] - epochs.times[0])), 1, len(inside)))
    first = int(np.convolve(effect[inside], np.ones(width), "valid").argmax())
    stretch = inside[first : first + width]

    away = np.abs(np.arange(len(effect)) - stretch.mean()) / width
    flanks = (away >= 1) & (away <= 2)
    heights, at_peak = [], []
    tops = [inside[wave[inside].argmax()] for wave in (effect, target)]
    for part in parts:
        trials = epochs.take(part[None], baseline)[:, 0]
        own = erp_of(trials[:, tops], epochs.is_target)
        at_peak.append([own.effect.mean[0], own.target.mean[1]])
        level = trials[:, stretch].mean(axis=1)
        heights.append([level, level - trials[:, flanks].mean(axis=1) if flanks.any() else level])
    contribution = erp_of(np.transpose(heights), epochs.is_target).effect
    floor = 1e-9 * np.abs(whole).max() + np.finfo(float).tiny
    return Evidence(
        stretch=(float(epochs.times[stretch[0]]), float(epochs.times[stretch[-1]])),
        shares=contribution.mean[0] / (abs(effect[stretch].mean()) or np.inf),
        t_values=(contribution.mean / contribution.sem.clip(min=floor)).max(axis=0),
        peak_shares=np.array(at_peak) / [effect[tops[0]] or np.inf, target[tops[1]] or np.inf],
    )


def _to_remove(suspicions: list[str], spared: BoolArray, evidence: Evidence) -> Proposal:
    """Propose the suspected components, except those in `spared`, shape (n_components,)."""
    suspect = np.array([bool(suspicion) for suspicion in suspicions])
    if suspect.all() and not spared.any():
        note = "Every component looks like an artifact, so none is proposed: choose by eye."
        return Proposal((), tuple(f"{suspicion}." for suspicion in suspicions), (note,))
    reasons = [f"{suspicion or 'No sign of an artifact'}." for suspicion in suspicions]
    for index in np.flatnonzero(suspect & spared):
        reasons[index] += f" Spared, as it carries {evidence.shares[index]:.0%} of the P300."
    chosen = tuple(np.flatnonzero(suspect & ~spared).tolist())
    doubt = "Most components hold artifacts, so ICA has not set them apart from the brain's signal."
    return Proposal(chosen, tuple(reasons), (doubt,) if suspect.mean() > 0.5 else ())


def _to_keep(
    evidence: Evidence, artifacts: dict[int, str], eyes: BoolArray, least_kept: float
) -> Proposal:
    """The main carrier, other clear ones, and more until `least_kept` of the P300 is kept.

    `artifacts` has the reason for each by its index; `eyes` has shape (n_components,).
    """
    shares = np.column_stack([evidence.shares, evidence.peak_shares])
    ranked = [i for i in np.argsort(-evidence.shares).tolist() if not eyes[i] or eyes.all()]
    verdicts = {index: _objection(evidence, index, artifacts) for index in range(len(shares))}
    clear = [index for index in ranked if not verdicts[index]]
    chosen = list(dict.fromkeys([ranked[0], *clear]))[:_MOST_CARRIERS]
    verdicts |= dict.fromkeys(clear, "not needed")
    verdicts |= dict.fromkeys(chosen, "") | {ranked[0]: "the main carrier"}
    while least_kept and (kept := shares[chosen].sum(axis=0)).min() < least_kept:
        gains = {i: shares[i, kept.argmin()] for i in ranked if i not in chosen}
        helpful = [index for index, gain in gains.items() if gain > 0]
        if not helpful:
            break
        # An artifact comes back only when nothing else is left that helps.
        chosen.append(max(helpful, key=lambda index: (index not in artifacts, gains[index])))
        doubt = f". {artifacts[chosen[-1]]}" if chosen[-1] in artifacts else ""
        verdicts[chosen[-1]] = f"added so that {least_kept:.0%} is kept{doubt}"
    reasons = [
        f"Carries {share:z.0%} of the P300 (t = {t:z.1f}){'; ' if verdict else ''}{verdict}."
        for share, t, verdict in zip(
            evidence.shares, evidence.t_values, verdicts.values(), strict=True
        )
    ]
    doubt = "No component clearly carries a P300. The likeliest are proposed: do not rely on them."
    return Proposal(tuple(sorted(chosen)), tuple(reasons), () if clear else (doubt,))


def _objection(evidence: Evidence, index: int, artifacts: dict[int, str]) -> str:
    if index in artifacts:
        return f"an artifact. {artifacts[index]}"
    if evidence.shares[index] < _LEAST_SHARE:
        return "too little"
    return "that could be chance" if evidence.t_values[index] < _LEAST_T else ""
