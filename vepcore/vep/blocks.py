"""The flicker conditions of a recording, each with the settings that single it out."""

from dataclasses import dataclass, replace
from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.design.choices import has_rest
from vepcore.design.conditions import flash_blocks
from vepcore.design.table import Condition, Design
from vepcore.vep.proposal.search import condition_changes, find_design

__all__ = ["FlickerBlock", "flicker_blocks"]


@dataclass(frozen=True, eq=False)
class FlickerBlock:
    """One flicker condition.

    Attributes
    ----------
    label, code : str
    changes : dict
        All the settings that it is analysed with.
    choice : dict
        The fewest settings that choose it, and leave the others to the design.
    doubt : str
        Why its frequency is not certain; empty if it is.
    searched : bool
        Whether its frequency was looked for in the data.
    borrows_rest : bool
        Whether other flicker conditions serve as its rest.
    """

    label: str
    code: str
    changes: dict[str, Any]
    choice: dict[str, Any]
    doubt: str = ""
    searched: bool = False
    borrows_rest: bool = False


def flicker_blocks(analysis: Analysis) -> list[FlickerBlock]:
    """Those in `sweep.blocks`, or else those of the stimulation's codes, or else the design's."""
    given, recording = analysis.given, analysis.original
    listed, stim_event = given.sweep.frequency_by_code, given.conditions.stim_event
    if not listed and stim_event and (trains := _trains(analysis, stim_event)):
        return trains
    design = find_design(analysis)
    if listed:
        return [_listed(analysis, design, code, hertz) for code, hertz in listed.items()]
    # Trials in which a search found nothing still get their answer.
    conditions = [
        each
        for each in design.conditions
        if each.role == "flicker" or (each.p_value is not None and each.role != "rest")
    ]
    if stim_event:
        codes = set(recording.events.select(stim_event).counts())
        conditions = [each for each in conditions if codes & set(each.codes)]
    if not conditions and not any(each.stated for each in design.conditions):
        return _trains(analysis, None)
    return _distinct([_block(analysis, design, each) for each in conditions])


def _trains(analysis: Analysis, code: str | None) -> list[FlickerBlock]:
    recording = analysis.original
    named = code or ",".join(each.code for each in analysis.stated_design.with_role("transient"))
    choices = ({"vep.frequency": block.frequency} for block in flash_blocks(recording, code))
    return [FlickerBlock(f"{c['vep.frequency']:.2f} Hz", named, c, c) for c in choices]


def _listed(analysis: Analysis, design: Design, code: str, hertz: float | None) -> FlickerBlock:
    plain = {"conditions.stim_event": code, "vep.frequency": hertz}
    for each in design.with_role("flicker"):
        if each.window and code in (each.code, each.code.rpartition("/")[2]):
            return _block(analysis, design, each)
    return FlickerBlock(f"event {code}", code, plain, plain)


def _block(analysis: Analysis, design: Design, condition: Condition) -> FlickerBlock:
    changes = condition_changes(analysis, design, condition)
    choice = changes
    if condition.source != "triggers":
        choice = {"conditions.stim_event": condition.code, "vep.frequency": None}
    borrows = "conditions.rest_event" in changes and not has_rest(design, analysis.given)
    searched = condition.p_value is not None
    return FlickerBlock(
        condition.label, condition.code, changes, choice, condition.doubt, searched, borrows
    )


def _distinct(blocks: list[FlickerBlock]) -> list[FlickerBlock]:
    """With the code added to a name that several blocks have."""
    labels = [block.label for block in blocks]
    return [
        replace(b, label=f"{b.label} ({b.code})") if labels.count(b.label) > 1 else b
        for b in blocks
    ]
