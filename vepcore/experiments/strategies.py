"""Saraiva (2021): removing artifacts against keeping the P300, and Picard against Infomax."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.experiments.experiment import Experiment, Finding, Outcome, Row, Task, cpu_timed
from vepcore.p300 import GroupResult, P300Analysis, Session, measure_sessions
from vepcore.p300.group import group_table, subject_table
from vepcore.settings import Settings
from vepcore.simulate import demos
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.steps import StepCache

__all__ = ["AS_PUBLISHED", "EXPERIMENT", "Size"]

AS_PUBLISHED = {"p300.peak.measure": "paper", "p300.least_kept": 0.0}
"""Saraiva's mean of per-channel peaks, and one to three kept components."""

_SCORES = (("amplitude", "uv", "µV", ".2f"), ("latency", "ms", "ms", ".1f"))


@dataclass(frozen=True)
class Size:
    """Infomax is fitted too in each subject's first session."""

    n_subjects: int
    n_sessions: int
    n_flashes: int = 1600


@dataclass(frozen=True, eq=False)
class _MethodComparison:
    """Pairs are (Picard, Infomax). `correlations` of matched sources: shape (n_components,)."""

    iterations: tuple[int, int]
    seconds: tuple[float, float]
    correlations: FloatArray


@dataclass(frozen=True, eq=False)
class _SessionResult:
    result: GroupResult
    true_latency: float
    comparison: _MethodComparison | None


def plan(size: Size, seed: int) -> list[Task]:
    return [
        partial(measure, OddballDesign(8, subject + 1, session + 1, size.n_flashes), seed)
        for subject in range(size.n_subjects)
        for session in range(size.n_sessions)
    ]


def measure(design: OddballDesign, seed: int) -> _SessionResult:
    recording, cache = simulate_oddball(design, seed), StepCache()
    settings = Settings(seed=seed).updated(demos()["oddball"].settings | AS_PUBLISHED)
    session = Session(str(design.subject), str(design.session), lambda: recording)
    result = measure_sessions([session], settings, cache=cache)
    comparison = (
        _compare_methods(P300Analysis(recording, settings, cache)) if design.session == 1 else None
    )
    assert recording.truth is not None
    return _SessionResult(result, recording.truth.details["p3b_latency_ms"], comparison)


def _compare_methods(analysis: P300Analysis) -> _MethodComparison:
    comparison = analysis.compare_methods()

    def seconds(method: str) -> float:
        # A fit from another start, now that the filter is cached and the libraries are loaded.
        again = analysis.updated({"p300.method": method, "seed": analysis.settings.seed ^ 1})
        return cpu_timed(lambda: again.components)[1]

    iterations = comparison.picard.n_iter, comparison.infomax.n_iter
    return _MethodComparison(
        iterations, (seconds("picard"), seconds("infomax")), comparison.correlations
    )


def conclude(size: Size, sessions: list[_SessionResult]) -> Outcome:
    rows = [
        row | {"true_latency_ms": session.true_latency}
        for session in sessions
        for row in session.result.rows
    ]
    waves = tuple(wave for session in sessions for wave in session.result.waves)
    result = GroupResult(tuple(rows), waves, ())
    groups = group_table(result.sessions).set_index("group")
    comparisons = [session.comparison for session in sessions if session.comparison]
    setup = (
        f"{size.n_subjects} subjects × {size.n_sessions} sessions of {size.n_flashes} flashes on "
        "Saraiva's 8 electrodes. Every session gets both strategies, with the components that "
        "vepcore proposes; Saraiva split the subjects and chose by eye."
    )
    findings = _strategies(result.sessions, groups) | _algorithms(comparisons)
    return Outcome(findings, setup, {"Means over subjects": _table(groups)}, result)


def _strategies(sessions: Any, groups: Any) -> dict[str, Finding]:
    keep, remove = (sessions[sessions["group"] == name] for name in ("keep", "remove"))

    subjects = subject_table(sessions)

    def stages(group: str, column: str) -> list[float]:
        return [float(groups.loc[group, column.format(stage)]) for stage in ("before", "after")]

    def error(own: Any) -> str:
        before, after = (
            (own[f"latency_{stage}_ms"] - own["true_latency_ms"]).abs().mean()
            for stage in ("before", "after")
        )
        return f"The mean error against the planted P3b goes from {before:.0f} to {after:.0f} ms."

    def falls(group: str, column: str) -> str:
        own = subjects[subjects["group"] == group]
        n = int((own[column.format("after")] < own[column.format("before")]).sum())
        return (
            f"The {'SD' if '_sd_' in column else 'amplitude'} falls in {n} of {len(own)} subjects."
        )

    def change(group: str, column: str, more: str = "") -> Finding:
        return Finding(stages(group, column), f"{falls(group, column)} {more}".rstrip())

    def correction(score: str) -> list[float]:
        return list(groups.loc[["remove", "keep"], f"{score}_correction_percent"])

    left = (
        f"Removing leaves {remove['n_kept'].mean():.1f} of 8 components, and keeping "
        f"{keep['n_kept'].mean():.1f}."
    )
    return {
        "keep-latency": change("keep", "latency_{}_sd_ms", error(keep)),
        "remove-latency": change("remove", "latency_{}_sd_ms", error(remove)),
        "keep-amplitude": change("keep", "amplitude_{}_uv"),
        "keep-amplitude-sd": change("keep", "amplitude_{}_sd_uv"),
        "amplitude-correction": Finding(correction("amplitude"), left),
        "latency-correction": Finding(correction("latency"), left),
    }


def _algorithms(comparisons: list[_MethodComparison]) -> dict[str, Finding]:
    correlations = np.concatenate([each.correlations for each in comparisons])
    picard, infomax = np.sum([each.seconds for each in comparisons], axis=0)
    return {
        "same-components": Finding(
            float(np.median(correlations)),
            f"{int((correlations > 0.95).sum())} of {len(correlations)} pairs of time courses "
            "correlate above 0.95.",
        ),
        "iterations": Finding(
            np.mean([each.iterations for each in comparisons], axis=0).round().tolist(),
            f"Means over {len(comparisons)} fits, each program with its own stopping rule.",
        ),
        "time": Finding(
            float(f"{infomax / picard:.2g}"),
            "These are python-picard and MNE's Infomax; Saraiva timed EEGLAB's.",
        ),
    }


def _table(groups: Any) -> list[Row]:
    return [
        {"Strategy": name}
        | {
            f"{score.capitalize()} {stage} ({symbol})": f"{row[f'{score}_{stage}_{unit}']:{form}} "
            f"± {row[f'{score}_{stage}_sd_{unit}']:{form}}"
            for score, unit, symbol, form in _SCORES
            for stage in ("before", "after")
        }
        for name, row in groups.iterrows()
    ]


EXPERIMENT = Experiment(plan, conclude, quick=Size(4, 4), full=Size(15, 7))
