"""The one flicker condition that `VepAnalysis` looks at, where the settings leave it open."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.design.table import Condition, Design
from vepcore.design.timing import pooled
from vepcore.vep.harmonics import tolerance
from vepcore.vep.proposal.search import condition_changes, find_design

__all__ = ["changes_from_design", "design_cautions"]


def changes_from_design(analysis: Analysis) -> dict[str, Any]:
    """The stimulation, rest, windows and frequency of the design, less what the user has set."""
    given = analysis.given
    if given.vep.p_search is not None or not len(analysis.original.events):
        return {}
    design = analysis.stated_design
    if trains := [each for each in design.conditions if each.source == "triggers"]:
        # The analysis finds trains of flashes itself, but not which of them the user has set aside.
        kept = [each for each in trains if each.role == "flicker"]
        if kept and len(kept) < len(trains) and not given.vep.frequency:
            return {"vep.frequency": max(kept, key=lambda each: each.n_events).frequency}
        return {}
    if not _is_settled(analysis, design):
        design = find_design(analysis)
    if given.conditions.stim_event:
        condition = _named(analysis, design)
    else:
        condition = _likeliest(design, given.vep.frequency)
    if condition is None:
        return {}
    others = tuple(c for c in design.conditions if not set(c.codes) & set(condition.codes))
    if given.conditions.stim_event and given.vep.frequency:
        # Other flickers are not made the rest of a test that the user has spelled out.
        others = tuple(each for each in others if each.role == "rest")
    changes = condition_changes(analysis, Design((condition, *others)), condition)
    if given.vep.frequency:
        changes.pop("vep.other_frequencies", None)
    return {path: value for path, value in changes.items() if not given.get(path) and value}


def design_cautions(analysis: Analysis) -> Iterator[str]:
    """Where the design has chosen one of several conditions, or a frequency that is not certain."""
    given, settings = analysis.given, analysis.settings
    code = settings.conditions.stim_event
    chose = code and not given.conditions.stim_event
    found = given.vep.frequency is None and settings.vep.p_search is not None
    if not (found or (chose and len(analysis.stated_design.with_role("flicker")) > 1)):
        return
    design, codes = find_design(analysis), set(analysis.original.events.select(code or "").counts())
    own = tuple(each for each in design.with_role("flicker") if codes & set(each.codes))
    if chose and len(own) < len(design.with_role("flicker")):
        yield (
            f"The recording holds {design.in_words}. This is event {code} alone: "
            "`conditions.stim_event` chooses another, and a frequency sweep measures them all."
        )
    if found:
        yield from Design(own).cautions()


def _is_settled(analysis: Analysis, design: Design) -> bool:
    """Whether the data could add nothing to what the user has set."""
    chosen, frequency = analysis.given.conditions, analysis.given.vep.frequency
    if not chosen.stim_event:
        return len(design.with_role("flicker")) == 1 and bool(design.with_role("rest"))
    condition = _named(analysis, design)
    if condition is None or chosen.rest_event or len(design.with_role("flicker")) == 1:
        return True
    return bool(frequency and (chosen.window or condition.lasting))


def _named(analysis: Analysis, design: Design) -> Condition | None:
    """The trials of the user's stimulation event, whatever role the design has for them."""
    codes = set(
        analysis.original.events.select(analysis.given.conditions.stim_event or "").counts()
    )
    trials = [each for each in design.conditions if codes & set(each.codes) and each.window]
    if not codes <= {code for each in trials for code in each.codes}:
        return None
    condition = replace(_together(trials), codes=tuple(sorted(codes)))
    # The user chose this code, so a search of it need not pay for the others.
    return condition if condition.frequencies else replace(condition, p_value=None)


def _likeliest(design: Design, frequency: float | None) -> Condition | None:
    """The conditions at `frequency` Hz; without it, at that of the clearest response."""
    trials = [each for each in design.with_role("flicker") if each.window]
    if not trials or not (design.paradigm == "flicker" or any(c.frequencies for c in trials)):
        return None
    known = [each for each in trials if each.frequencies]
    if frequency is None and known:
        frequency = min(known, key=lambda each: (each.p_value or 0, -each.n_events)).frequency
    if frequency:
        near = [c for c in known if c.flickers_at(frequency, tolerance(frequency) / frequency)]
        if near:
            nearest = min(near, key=lambda c: min(abs(f - frequency) for f in c.frequencies))
            return _together([each for each in near if _alike(each, nearest)])
    unknown = [each for each in trials if not each.frequencies]
    if len(trials) == 1 or (unknown and (design.with_role("rest") or unknown[0].stated)):
        return replace(pooled(unknown or trials), frequencies=(), p_value=None)
    return None


def _alike(one: Condition, other: Condition) -> bool:
    same_number = len(one.frequencies) == len(other.frequencies)
    return same_number and all(map(other.flickers_at, one.frequencies))


def _together(conditions: list[Condition]) -> Condition:
    """Pooled, with a frequency only if all have the same."""
    if all(_alike(each, conditions[0]) for each in conditions):
        return pooled(sorted(conditions, key=lambda each: each.p_value or 0))
    return replace(pooled(conditions), frequencies=(), p_value=None)
