"""Complete a design from the data: each code's flicker frequency, and which code is rest.

Each code's trials are searched by the multichannel test, with the other codes' trials as its rest.
So a line that is always there, as alpha or a device's is, counts for no code. The search pays for
every frequency that it tries, and Holm's method for the number of codes.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.design.choices import compared_with, flicker_changes
from vepcore.design.table import Condition, Design
from vepcore.design.timing import pooled, without_flicker
from vepcore.text import p_in_words
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.harmonics import tolerance
from vepcore.vep.proposal.lines import Searched, response_filters, search_trials

__all__ = ["condition_changes", "find_design"]

Found = dict[Condition, Searched | None]

# More codes than this that each come once may just number the trials of one flicker.
_MOST_SINGLE_TRIALS = 8
# The p-values from which a frequency is proposed as uncertain, and a code is not called rest.
_LIKELY, _SUGGESTIVE = 0.1, 0.25
# The flickers of one experiment are taken to lie within this factor of those that were found.
_SPREAD = 2.0
# What singles out one condition, and so says nothing about the design.
_ONE_CONDITION = {"vep.other_frequencies": ()} | dict.fromkeys(
    ("conditions.stim_event", "vep.frequency", "vep.p_search")
)


def find_design(analysis: Analysis) -> Design:
    """What the user has stated, with the rest proposed from the events and from the data."""
    design, settings = analysis.stated_design, analysis.given.updated(_ONE_CONDITION)
    if not _unknown(design) or not settings.design.search:
        return design
    digests = analysis.original.digest, analysis.original_rest and analysis.original_rest.digest
    tested = settings.vep.significance, settings.vep.n_harmonics, settings.filter, settings.clean
    return analysis.step(
        ("design", digests, design, settings.conditions, tested),
        lambda: _completed(DetectionSteps.like(analysis, settings), design),
    )


def condition_changes(analysis: Analysis, design: Design, condition: Condition) -> dict[str, Any]:
    """The settings that single out a flicker condition of the design."""
    rest = [] if analysis.original_rest else compared_with(design, condition)
    alone = analysis.stated_design.with_role("flicker")
    if len(alone) == 1 and condition.p_value is not None and condition.window == alone[0].window:
        # With one code, the analysis's own search is the design's.
        condition = replace(condition, frequencies=(), p_value=None)
    return flicker_changes(condition, rest, analysis.given)


def _unknown(design: Design) -> list[Condition]:
    return [each for each in design.with_role("flicker") if each.window and not each.frequencies]


def _completed(steps: DetectionSteps, design: Design) -> Design:
    if (one := _one_flicker(steps, design)) is not None:
        return one
    found = _search(steps, design)
    broad = any(each and each.may_end_early for each in found.values())
    if broad and not _responding(found) and all(each.open_ended for each in found):
        halved = design.replacing({each: _first_half(each) for each in found})
        again = {each: s and s.paying(2) for each, s in _search(steps, halved).items()}
        if _responding(again):
            design, found = halved, again
    found |= _through_the_others(found)
    p_values = _holm(found)
    # Once some code flickers, a likely frequency of another is worth proposing, as uncertain.
    limit = _LIKELY if _responding(found) else _level(steps)
    judged = {each: _judged(each, found[each], p_values[each], limit) for each in found}
    return without_flicker(_with_rest(design.replacing(judged)), steps.original.events)


def _level(steps: DetectionSteps) -> float:
    return steps.settings.vep.significance


def _responding(found: Found) -> list[Searched]:
    p_values = _holm(found)
    return [s for each, s in found.items() if s and p_values[each] < _level(s.steps)]


def _first_half(condition: Condition) -> Condition:
    start, stop = condition.window or (0, 0)
    return replace(condition, window=(start, round((start + stop) / 2, 1)))


def _search(steps: DetectionSteps, design: Design) -> Found:
    found = {}
    for each in _unknown(design):
        steps.progress(0, f"Looking for the flicker of {each.label}")
        found[each] = search_trials(steps, each, compared_with(design, each))
    if design.with_role("rest") or steps.original_rest:
        return found
    return found | _shared_lines(steps, design, found)


def _shared_lines(steps: DetectionSteps, design: Design, found: Found) -> Found:
    """Search again where a line was refused for being in the other codes' trials too.

    Codes may share a flicker or a harmonic. Only those without the line then serve as rest.
    """
    lines = {c: np.outer(c.frequencies, [1, 2, 3]).ravel() for c in design.conditions}
    lines |= {each: searched.lines for each, searched in found.items() if searched}
    flickering = {c for c in design.conditions if c.frequencies}
    flickering |= {each for each, searched in found.items() if searched and searched.responds}
    again: Found = {}
    for each, searched in found.items():
        if searched is None or (hertz := searched.refused_line) is None:
            continue
        others = compared_with(design, each)
        rest = [c for c in others if not (np.abs(lines[c] - hertz) < tolerance(hertz)).any()]
        # A line that is also there while another code flickers at an unrelated rate is no flicker.
        explained = (
            other.has_harmonic(hertz) if (other := found.get(c)) else True
            for c in flickering.intersection(others).difference(rest)
        )
        if rest != others and all(explained):
            second = search_trials(steps, each, rest)
            if second and second.paying(2).responds and not second.in_rest:
                everywhere = not rest and not flickering
                again[each] = replace(second.paying(2), everywhere=everywhere)
    return again


def _through_the_others(found: Found) -> Found:
    """Search the codes without a line again, where on the head the other codes' responses are.

    The filters come from other trials, so the test holds, and it has far fewer dimensions to pay.
    """
    responses = _responding(found)
    silent = {each: s for each, s in found.items() if s and s not in responses}
    if not responses or not silent:
        return {}
    hertz = [each.detection.frequency for each in responses]
    filters, within = response_filters(responses), (min(hertz) / _SPREAD, max(hertz) * _SPREAD)
    return {
        each: min(first, first.through(filters, within).paying(2), key=lambda s: s.p_value)
        for each, first in silent.items()
    }


def _one_flicker(steps: DetectionSteps, design: Design) -> Design | None:
    """Many single trials as one condition, if each quarter of them shows what they do together."""
    unknown, rest = _unknown(design), list(design.with_role("rest"))
    if len(unknown) <= _MOST_SINGLE_TRIALS or any(each.n_events > 1 for each in unknown):
        return None
    steps.progress(0, "Looking for a flicker in all trials")
    found = search_trials(steps, pooled(unknown), rest)
    if found is None or not found.responds:
        return None
    for quarter in range(4):
        part = replace(pooled(unknown[quarter::4]), frequencies=(found.detection.frequency,))
        if not ((again := search_trials(steps, part, rest)) and again.responds):
            return None
    others = [each for each in design.conditions if each not in unknown]
    one = _judged(pooled(unknown), found, found.p_value, _level(steps))
    return replace(design, conditions=(one, *others))


def _holm(found: Found) -> dict[Condition, float]:
    """The p-values, adjusted so that the level holds for all codes together."""
    p_values = np.array([each.p_value if each else 1.0 for each in found.values()])
    order, adjusted = np.argsort(p_values), np.empty(len(found))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return dict(zip(found, adjusted.clip(max=1).tolist(), strict=True))


def _judged(condition: Condition, searched: Searched | None, p: float, limit: float) -> Condition:
    if searched is None:
        return replace(condition, reason="Its trials hold too little data for a search.")
    if p >= max(limit, _level(searched.steps)):
        reason = "No flicker was found: it is rest, or its response is weak."
        return replace(condition, p_value=p, reason=reason)
    weak = p >= _level(searched.steps)
    # No single line of a weak response can be trusted, so the search's best series stands.
    hertz, other = (searched.detection.frequency, None) if weak else searched.frequency()
    found = replace(
        condition,
        frequencies=(round(hertz, 2),),
        source="data",
        p_value=p,
        alternative=other and round(other, 2),
        weak=weak,
        everywhere=searched.everywhere,
    )
    reason = "" if weak else f"Its trials respond at this frequency ({p_in_words(p)})."
    return replace(found, reason=f"{reason} {found.doubt}".strip())


def _with_rest(design: Design) -> Design:
    """The only code without a line, beside others that have one, is taken for rest."""
    flicker = design.with_role("flicker")
    silent = [each for each in flicker if not each.frequencies]
    if design.with_role("rest") or len(silent) != 1 or len(flicker) == 1:
        return design
    (only,) = silent
    if only.stated or (only.p_value or 0) < _SUGGESTIVE:
        return design
    reason = "It alone shows no flicker. It may also be a flicker that evokes too little."
    return design.replacing({only: replace(only, role="rest", reason=reason)})
