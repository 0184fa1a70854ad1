"""The one flicker condition that `VepAnalysis` looks at, where the settings leave it open."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.design.choices import compared_with, has_rest
from vepcore.design.table import Condition, Design
from vepcore.design.timing import pooled
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.harmonics import tolerance
from vepcore.vep.proposal.lines import search_trials
from vepcore.vep.proposal.search import condition_changes, find_design

__all__ = ["borrows_rest", "changes_from_design", "design_cautions"]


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
    elif given.vep.frequency:
        condition = _flickering_at(analysis, design, given.vep.frequency)
    else:
        condition = _clearest(design)
    if condition is None:
        return {}
    others = _others(design, condition)
    if given.conditions.stim_event and given.vep.frequency:
        # Other flickers are not made the rest of a test that the user has spelled out.
        others = tuple(each for each in others if each.role == "rest")
        # Nor does it take the p-value of a search, which may be that of another frequency.
        condition = replace(condition, p_value=None)
    changes = condition_changes(analysis, Design((condition, *others)), condition)
    if given.vep.frequency:
        changes.pop("vep.other_frequencies", None)
    return {path: value for path, value in changes.items() if not given.get(path) and value}


def borrows_rest(analysis: Analysis) -> bool:
    """Whether the design has made other flicker conditions the rest, as it has none."""
    if not analysis.settings.conditions.rest_event:
        return False
    if has_rest(analysis.stated_design, analysis.given):
        return False
    return not find_design(analysis).with_role("rest")


def design_cautions(analysis: Analysis) -> Iterator[str]:
    """Where the design has chosen a condition, a frequency that is not certain, or a control."""
    given, settings = analysis.given, analysis.settings
    if borrows_rest(analysis):
        yield (
            f"Nothing is rest, so event {settings.conditions.rest_event} stands in for it. It "
            "may flicker too, so the angular rule can miss the response, and a new source cannot "
            "be told from a driven rhythm."
        )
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


def _clearest(design: Design) -> Condition | None:
    """The conditions at the frequency of the clearest response."""
    known = [each for each in _trials(design) if each.frequencies]
    if not known:
        return _unsettled(design)
    best = min(known, key=lambda each: (each.p_value or 0, -each.n_events))
    return _together([each for each in known if _alike(each, best)])


def _flickering_at(analysis: Analysis, design: Design, hertz: float) -> Condition | None:
    """The conditions at `hertz`, or else of those that may be, the one that responds best."""
    share = tolerance(hertz) / hertz
    known = [each for each in _trials(design) if each.frequencies and not each.weak]
    if near := [each for each in known if each.flickers_at(hertz, share)]:
        nearest = min(near, key=lambda each: min(abs(f - hertz) for f in each.frequencies))
        return _together([each for each in near if _alike(each, nearest)])
    # What a search found may be a harmonic, and what it took for rest a weak response.
    related = [
        each
        for each in known
        if each.source == "data"
        and (
            each.flickers_at(2 * hertz, share) or abs((each.alternative or 0) / hertz - 1) <= share
        )
    ]
    silent = [each for each in design.with_role("rest") if each.p_value is not None]
    options = related or [each for each in _trials(design) if each not in known]
    if len(options) > 1:
        options = [pooled(options), *(each for each in options if each.n_events > 1)]
    options += [] if related else silent
    fallback = _unsettled(design)
    if not options or (len(options) == 1 and fallback and fallback.codes == options[0].codes):
        return fallback
    steps = DetectionSteps.like(analysis, analysis.given)
    p_values = [_p_at(steps, design, each, hertz) for each in options]
    p_value = min(len(options) * min(p_values), 1.0)
    responds = p_value < analysis.given.vep.significance
    chosen = options[p_values.index(min(p_values))] if responds or related else fallback
    return chosen and replace(chosen, frequencies=(hertz,), p_value=p_value)


def _p_at(steps: DetectionSteps, design: Design, condition: Condition, hertz: float) -> float:
    condition = replace(condition, frequencies=(hertz,), p_value=None)
    rest = compared_with(Design(_others(design, condition)), condition)
    found = search_trials(steps, condition, rest)
    return found.p_value if found else 1.0


def _others(design: Design, condition: Condition) -> tuple[Condition, ...]:
    return tuple(each for each in design.conditions if not set(each.codes) & set(condition.codes))


def _trials(design: Design) -> list[Condition]:
    return [each for each in design.with_role("flicker") if each.window]


def _unsettled(design: Design) -> Condition | None:
    """The trials of no known frequency together, if something says that they are flicker."""
    trials = _trials(design)
    if not trials or not (design.paradigm == "flicker" or any(c.frequencies for c in trials)):
        return None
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
