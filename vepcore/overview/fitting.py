"""Whether an analysis suits a recording, and which one does."""

from vepcore.analysis.base import Analysis
from vepcore.design.table import Design
from vepcore.registry import ANALYSES
from vepcore.settings import Settings
from vepcore.vep.proposal.search import find_design

__all__ = ["better_analysis", "fitting_analysis", "is_named", "misfit"]

# The paradigms that each analysis of a response is for.
_SUITS = {
    "vep": ("flicker", "unknown"),
    "sweep": ("flicker", "unknown"),
    "erp": ("transient", "oddball", "unknown"),
    "p300": ("oddball", "unknown"),
}
# The settings with which a user has said that the recording is for this analysis.
_NAMING = {
    "vep": ("conditions.stim_event", "vep.frequency"),
    "sweep": ("conditions.stim_event", "sweep.blocks"),
    "erp": ("erp.events",),
    "p300": ("p300.target",),
}


def is_named(name: str, settings: Settings) -> bool:
    """Whether the user has named the events or the frequency for the analysis `name`."""
    return any(map(settings.get, _NAMING[name]))


def fitting_analysis(design: Design, settings: Settings) -> str:
    """The design's, unless the user has named a flicker in what looks like something else."""
    averaged = design.analysis in ("erp", "p300")
    if averaged and is_named("vep", settings) and not is_named(design.analysis, settings):
        return "vep"
    return design.analysis


def better_analysis(name: str, design: Design) -> str | None:
    """The analysis that fits the design, if that called `name` does not."""
    if name == "sweep" and design.paradigm == "flicker":
        return "vep" if len(design.with_role("flicker")) < 2 else None
    return None if design.paradigm in _SUITS.get(name, design.paradigm) else design.analysis


def misfit(name: str, analysis: Analysis) -> str:
    """For the command line: why the command `name` does not suit; empty if it does."""
    if name not in _SUITS or is_named(name, analysis.given):
        return ""
    design = find_design(analysis)
    if (better := better_analysis(name, design)) is None:
        return ""
    return (
        f"This recording holds {design.in_words}, which is a case for `vepcore {better}` "
        f"({ANALYSES[better].title})."
    )
