"""A study's tables. Those with a row per recording start with its number, counted from 1."""

from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from vepcore.p300.group import (
    GrandAverage,
    SessionWaves,
    grand_average_table,
    grand_averages,
    group_table,
    subject_table,
)
from vepcore.study.results import Outcome, StudyResults

__all__ = ["Tables", "p300_averages", "study_tables"]

Tables = dict[str, pd.DataFrame]

# Flicker frequencies this close, as a share, are one condition. The papers' steps are 2 % or more.
_SAME_FREQUENCY = 0.01
_ALPHA_GRID = np.arange(1, 201) / 20
_SCORES = ["n_vep", "snr", "amplitude"]
_SUBJECT = ["group", "unit", "subject"]


def study_tables(results: StudyResults) -> Tables:
    """Every table that has rows, by the name of its file. None depends on how the study was run."""
    tables = {"recordings": pd.DataFrame(_recording_rows(results))}
    return tables | _count_tables(results) | _vep_tables(results) | _p300_tables(results)


def _placed(results: StudyResults) -> list[tuple[dict[str, Any], Outcome]]:
    names = ("group", "subject", "session")
    return [
        ({"recording": number} | {name: getattr(each.entry, name) for name in names}, each)
        for number, each in enumerate(results.outcomes, start=1)
    ]


def _recording_rows(results: StudyResults) -> list[dict[str, Any]]:
    return [
        place
        | {
            "files": " | ".join(each.entry.files),
            "rest": each.entry.rest or "",
            "analyses": " ".join(each.entry.analyses),
            "simulated": any(measures.simulated for measures in each.measures),
            "problem": " ".join(each.problems),
            "notes": " ".join(each.notes),
        }
        for place, each in _placed(results)
    ]


def _count_tables(results: StudyResults) -> Tables:
    wide, long = [], []
    for place, outcome in _placed(results):
        if (counts := outcome.count) and counts.methods:
            low, high = counts.range
            data = {"n_channels": counts.n_channels, "rank": counts.rank}
            found = {method.key: method.count for method in counts.methods}
            wide.append(place | data | {"auto_low": low, "auto_high": high} | found)
            long += [place | asdict(method) for method in counts.methods]
    if not long:
        return {}
    rows = pd.DataFrame(long).astype({"count": float}).rename(columns={"key": "method"})
    methods = rows.groupby(["group", "method", "label"], sort=False).agg(
        n_recordings=("count", "count"),
        median=("count", "median"),
        lowest=("count", "min"),
        highest=("count", "max"),
        mean=("count", "mean"),
        sd=("count", "std"),
        caveat=("caveat", _commonest),
    )
    return {"counts": pd.DataFrame(wide).convert_dtypes(), "count_methods": methods.reset_index()}


def _commonest(caveats: pd.Series) -> str:
    """The caveat that a method gives most often, and how often."""
    found = Counter(filter(None, caveats)).most_common(1)
    return "".join(f"{n} of {len(caveats)}: {caveat}" for caveat, n in found)


def _vep_tables(results: StudyResults) -> Tables:
    rows = [
        place | asdict(block) | {"unit": each.vep.unit, "alpha_frequency": each.vep.alpha_frequency}
        for place, each in _placed(results)
        if each.vep
        for block in each.vep.blocks
    ]
    if not rows:
        return {}
    numbers = ["flicker_hz", "frequency", "p_value", "snr", "amplitude", "alpha_frequency"]
    kinds = dict.fromkeys(numbers, "float") | dict.fromkeys(["n_sources", "n_components"], "Int64")
    blocks = pd.DataFrame(rows).astype(kinds | {"n_vep": "Int64"})
    blocks["flicker_hz"] = blocks["flicker_hz"].fillna(blocks["frequency"])
    blocks["times_alpha"] = blocks["flicker_hz"] / blocks["alpha_frequency"]
    blocks = blocks[[*blocks.columns.drop("problem"), "problem"]]
    usable = blocks.astype({"n_vep": float}).dropna(subset=["flicker_hz", *_SCORES])
    usable = usable[usable["flicker_hz"] > 0]
    tables = {"vep_blocks": blocks}
    if len(usable):
        tables["vep_frequencies"] = _over_subjects(_by_frequency(usable), "flicker_hz")
    if len(curves := _by_alpha(usable.dropna(subset="times_alpha"))):
        tables["vep_alpha"] = _over_subjects(curves, "times_alpha")
    return tables


def _by_frequency(blocks: pd.DataFrame) -> pd.DataFrame:
    """With frequencies that differ only by a clock or by refinement set to their median."""
    ordered = blocks.sort_values("flicker_hz", kind="stable")
    firsts: list[float] = []
    for hz in ordered["flicker_hz"]:
        firsts.append(firsts[-1] if firsts and hz <= firsts[-1] * (1 + _SAME_FREQUENCY) else hz)
    shared = ordered["flicker_hz"].groupby(np.array(firsts)).transform("median").round(2)
    return ordered.assign(flicker_hz=shared, responding=ordered["n_vep"] > 0)


def _by_alpha(blocks: pd.DataFrame) -> pd.DataFrame:
    """Each session's curve at the steps of 0.05 × its own alpha frequency that it spans."""
    curves = []
    for (*subject, _), own in blocks.groupby([*_SUBJECT, "session"]):
        points = own.groupby("times_alpha")[_SCORES].mean()
        x = points.index.to_numpy()
        grid = _ALPHA_GRID[np.abs(_ALPHA_GRID - _ALPHA_GRID.clip(x[0], x[-1])) <= 0.025]
        scores = {name: np.interp(grid, x, points[name]) for name in _SCORES}
        place = dict(zip(_SUBJECT, subject, strict=True))
        curves.append(pd.DataFrame(place | {"times_alpha": grid} | scores))
    return pd.concat(curves) if curves else pd.DataFrame()


def _over_subjects(rows: pd.DataFrame, axis: str) -> pd.DataFrame:
    """A subject's sessions are averaged first, so that every subject counts once."""
    verdicts = {"responding": "max"} if "responding" in rows else {}
    subjects = rows.groupby([*_SUBJECT, axis]).agg(dict.fromkeys(_SCORES, "mean") | verdicts)
    cells = subjects.groupby(["group", "unit", axis])
    columns = {"n_subjects": cells.size()}
    if verdicts:
        columns["n_responding"] = cells["responding"].sum()
    for name in _SCORES:
        columns |= {f"{name}_mean": cells[name].mean(), f"{name}_sem": cells[name].sem()}
    return pd.DataFrame(columns).reset_index()


def _p300_placed(results: StudyResults) -> list[tuple[dict[str, Any], Outcome]]:
    """A group whose sessions are in different units is split by unit."""
    found = [
        (place, each) for place, each in _placed(results) if each.p300 and each.p300.strategies
    ]
    units = [each.p300.strategies[0].unit for _, each in found if each.p300]
    pairs = {(place["group"], unit) for (place, _), unit in zip(found, units, strict=True)}
    for (place, _), unit in zip(found, units, strict=True):
        if sum(group == place["group"] for group, _ in pairs) > 1:
            place["group"] += f" ({unit})"
    return found


def p300_averages(results: StudyResults) -> dict[tuple[str, str], tuple[GrandAverage, ...]]:
    """For each strategy and group, its sessions averaged over subjects."""
    waves: dict[tuple[str, str], list[SessionWaves]] = {}
    for place, outcome in _p300_placed(results):
        assert outcome.p300 is not None
        times, before = np.array(outcome.p300.times), np.array(outcome.p300.before)
        others = None if outcome.p300.nontarget is None else np.array(outcome.p300.nontarget)
        for each in outcome.p300.strategies:
            names = (each.strategy, place["subject"], place["session"])
            session = SessionWaves(*names, times, others, before, np.array(each.after), each.unit)
            waves.setdefault((each.strategy, place["group"]), []).append(session)
    return {key: grand_averages(members) for key, members in waves.items()}


def _p300_tables(results: StudyResults) -> Tables:
    rows = [
        place | {name: value for name, value in vars(each).items() if name != "after"}
        for place, outcome in _p300_placed(results)
        if outcome.p300
        for each in outcome.p300.strategies
    ]
    if not rows:
        return {}
    sessions = pd.DataFrame(rows)
    parts = dict(list(sessions.groupby("strategy", sort=False)))
    tables = {"p300_sessions": sessions}
    for name, summarise in (("p300_subjects", subject_table), ("p300_groups", group_table)):
        joined = pd.concat(
            {key: summarise(part) for key, part in parts.items()}, names=["strategy"]
        )
        tables[name] = joined.reset_index("strategy").reset_index(drop=True)
    averages = [
        grand_average_table(each).rename(columns={"group": "strategy"}).assign(group=group)
        for (_, group), each in p300_averages(results).items()
    ]
    joined = pd.concat(averages, ignore_index=True)
    return tables | {"p300_grand_averages": joined[["group", *joined.columns.drop("group")]]}
