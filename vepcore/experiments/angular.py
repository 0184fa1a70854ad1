"""The angular rule as published, against the two visual checks and the planted sources."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vepcore.arrays import BoolArray
from vepcore.experiments.experiment import Experiment, Finding, Outcome, Row, Task, derived_seed
from vepcore.settings import Settings
from vepcore.simulate import FlickerDesign, simulate_flicker
from vepcore.vep import VepAnalysis
from vepcore.vep.published.angular import Angles
from vepcore.vep.scoring import Reference, Score
from vepcore.vep.verdicts import RULE_NAMES

__all__ = ["EXPERIMENT", "Size", "Subject"]

FREQUENCY = 21.73


@dataclass(frozen=True)
class Size:
    n_recordings: int
    n_trains: int = 30
    rest_seconds: float = 90.0


@dataclass(frozen=True, eq=False)
class Subject:
    """One recording's verdicts.

    Attributes
    ----------
    calls : dict
        Each rule's verdict on ICA's own components.
    planted : ndarray of bool, shape (n_components,)
    scores : dict
        Each rule against the planted sources.
    """

    angles: Angles
    calls: dict[str, BoolArray]
    planted: BoolArray
    scores: dict[str, Score]


def plan(size: Size, seed: int) -> list[Task]:
    return [
        partial(measure, size.n_trains, size.rest_seconds, derived_seed(seed, index))
        for index in range(size.n_recordings)
    ]


def measure(n_trains: int, rest_seconds: float, seed: int) -> Subject:
    design = FlickerDesign(frequencies=(FREQUENCY,), n_trains=n_trains, rest_seconds=rest_seconds)
    ours = VepAnalysis(simulate_flicker(design, seed), Settings(seed=seed))
    settings = ours.settings.updated({"vep.rule": "angular"})
    published = VepAnalysis(ours.recording, settings, cache=ours.cache)
    verdicts, reference, focused = published.verdicts, published.reference, ours.reference
    assert verdicts.angles is not None
    assert reference is not None
    assert focused is not None
    # Without stable components at rest, the stable form names nothing.
    calls = dict.fromkeys(RULE_NAMES, np.zeros_like(reference.is_vep)) | verdicts.by_rule()
    scores = {rule: reference.score(called) for rule, called in calls.items()}
    scores["recommended"] = focused.score(ours.is_vep)
    return Subject(verdicts.angles, calls, reference.is_vep, scores)


def conclude(size: Size, subjects: list[Subject]) -> Outcome:
    calls = {rule: np.concatenate([each.calls[rule] for each in subjects]) for rule in RULE_NAMES}
    by_eye = Reference(calls["visual"], int(calls["visual"].sum()))
    truth = {rule: sum((each.scores[rule] for each in subjects), Score(0, 0, 0)) for rule in calls}
    setup = (
        f"{size.n_recordings} MEG recordings with three VEP sources each: {size.rest_seconds:g} s "
        f"of rest and {size.n_trains} trains of 40 flashes at {FREQUENCY} Hz. The visual checks "
        "are made by vepcore's thresholds, not by eye."
    )
    findings = {"tau": _tau(subjects)} | _against_checks(subjects, calls, by_eye, truth)
    table = _table(calls, by_eye, truth)
    return Outcome(findings, setup, {"Every rule, over all recordings": table}, subjects)


def _tau(subjects: list[Subject]) -> Finding:
    taus = [each.angles.tau for each in subjects]
    typical = np.median(np.concatenate([each.angles.rest_phi_min for each in subjects]))
    return Finding(
        float(np.median(taus)),
        f"τ runs from {min(taus):.2f} to {max(taus):.2f}. The median distance between the "
        f"halves is {typical:.2f}.",
    )


def _against_checks(
    subjects: list[Subject], calls: dict[str, BoolArray], by_eye: Reference, truth: dict[str, Score]
) -> dict[str, Finding]:
    """`calls` holds each rule's verdicts over all recordings, shape (n_components,)."""
    score, chosen = by_eye.score(calls["angular"]), by_eye.n_sources
    named, peaked = int(calls["angular"].sum()), int(calls["spectral"].sum())
    rule = truth["angular"]
    n_planted = rule.hits + rule.misses
    under = sum(int((s.angles.phi_min[s.planted] <= s.angles.tau).sum()) for s in subjects)
    isolated = sum(int(each.planted.sum()) for each in subjects)
    hidden = silent = ""
    if under > isolated / 2 and named < chosen:
        hidden = (
            f"τ, which the component that repeats worst at rest sets, lies above {under} of the "
            f"{isolated} components that are planted VEP sources."
        )
    if named < chosen / 4:
        silent = f"The rule names too few components to err often: {named} against {chosen}."
    return {
        "named": Finding(
            _ratio(named, chosen), f"The rule names {named} and the checks {chosen}.", hidden
        ),
        "hits": Finding(
            100 * _ratio(score.hits, chosen),
            f"It finds {score.hits} of {chosen}, and {rule.hits} of {n_planted} planted sources.",
            hidden,
        ),
        "false-alarms": Finding(
            100 * _ratio(score.false_alarms, chosen),
            f"The checks reject {score.false_alarms} of the {named} that it names.",
            silent,
        ),
        "checks": Finding(
            100 * _ratio(chosen, peaked),
            f"{chosen} of {peaked} are, by vepcore's thresholds for a peak and an occipital map.",
        ),
    }


def _ratio(part: int, whole: int) -> float:
    return part / whole if whole else float("nan")


def _table(calls: dict[str, BoolArray], by_eye: Reference, truth: dict[str, Score]) -> list[Row]:
    """A row per rule; its verdicts in `calls` have shape (n_components,)."""
    return [
        {
            "Rule": RULE_NAMES[rule],
            "Planted sources found": score.hits,
            "Missed": score.misses,
            "False alarms": score.false_alarms,
            "Visually chosen found": by_eye.score(calls[rule]).hits,
        }
        for rule, score in truth.items()
    ]


EXPERIMENT = Experiment(plan, conclude, quick=Size(4), full=Size(15))
