"""From a design to the settings that an analysis works with."""

from typing import Any

import numpy as np

from vepcore.design.table import Condition, Design
from vepcore.design.timing import pooled
from vepcore.settings import Settings

__all__ = ["compared_with", "flicker_changes", "has_rest", "oddball_changes", "transient_changes"]

# A flicker has lines at about this many multiples of its frequency, each within this share.
_HARMONICS, _SAME_LINE = 4, 0.02
# With more codes than this, which of them to average is the user's choice.
_MOST_TRANSIENT = 6


def has_rest(design: Design, settings: Settings) -> bool:
    """Whether something is rest, so that other conditions need not serve."""
    return bool(settings.conditions.rest_event or design.with_role("rest"))


def compared_with(design: Design, condition: Condition) -> list[Condition]:
    """The rest; with none, the other flicker conditions that have no line at this one's."""
    if rest := design.with_role("rest"):
        return [each for each in rest if each.window]
    return [
        other
        for other in design.with_role("flicker")
        if other.window and not set(other.codes) & set(condition.codes)
        if not _share_a_line(other, condition)
    ]


def _share_a_line(other: Condition, condition: Condition) -> bool:
    lines = np.outer(other.frequencies, np.arange(1, _HARMONICS + 1)).ravel()
    own = np.outer(condition.frequencies, [1, 2]).ravel()
    return bool((np.abs(lines[:, None] / own - 1) < _SAME_LINE).any())


def flicker_changes(
    condition: Condition, rest: list[Condition], settings: Settings
) -> dict[str, Any]:
    """The settings that single out a flicker `condition` and compare it with `rest`."""
    if condition.source == "triggers":
        return {"vep.frequency": condition.frequency}
    changes: dict[str, Any] = {
        "conditions.stim_event": condition.code,
        "vep.frequency": condition.frequency,
    }
    if len(condition.frequencies) > 1:
        changes["vep.other_frequencies"] = condition.frequencies[1:]
    if condition.p_value is not None:
        changes["vep.p_search"] = condition.p_value
    window = settings.conditions.window or (None if condition.lasting else condition.window)
    if window:
        changes["conditions.window"] = window
    if rest:
        quiet = pooled(rest)
        changes["conditions.rest_event"] = settings.conditions.rest_event or quiet.code
        own = quiet.window != window and (window or not quiet.lasting)
        if own and settings.conditions.rest_window is None:
            changes["conditions.rest_window"] = quiet.window
    return changes


def oddball_changes(design: Design) -> dict[str, Any]:
    """The targets and non-targets, if there are any."""
    if not design.with_role("target"):
        return {}
    return {
        f"p300.{role}": ",".join(each.code for each in design.with_role(role)) or None
        for role in ("target", "nontarget")
    }


def transient_changes(design: Design) -> dict[str, Any]:
    """The slow stimuli; where there are none, trials of which nothing more is known."""
    stimuli = design.with_role("transient")
    if design.paradigm == "unknown":
        stimuli = design.with_role("flicker")
    few = len(stimuli) <= _MOST_TRANSIENT or all(each.stated for each in stimuli)
    return {"erp.events": [each.code for each in stimuli]} if stimuli and few else {}
