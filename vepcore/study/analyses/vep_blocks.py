"""What a study measures in the flicker blocks of one recording."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from vepcore.design.conditions import flash_blocks
from vepcore.errors import InputError
from vepcore.study.analyses.shared_design import SearchedCode
from vepcore.study.analyses.vep_tagging import (
    TaggingMeasures,
    TagMeasures,
    tag_measures,
    tagging_measures,
)
from vepcore.study.group import Measures
from vepcore.study.maps import Sensors
from vepcore.vep import VepAnalysis
from vepcore.vep.blocks import FlickerBlock, flicker_blocks
from vepcore.vep.proposal.search import find_design
from vepcore.vep.sweep import analyse_block, block_analysis, resting_alpha
from vepcore.vep.tagging.measuring import RECORDED

__all__ = ["BlockMeasures", "VepMeasures", "measure_vep"]


@dataclass(frozen=True)
class BlockMeasures:
    """The response at one flicker frequency.

    Attributes
    ----------
    stim_event, flicker_hz, other_frequencies
        The settings that single the block out.
    frequency : float or None
        In Hz, from the triggers, refined or found.
    amplitude : float or None
        RMS over the sensors that the VEP components add at all harmonics, in the display unit.
    problem : str or None
        Why the block could not be analysed.
    tagging : tuple
        Under each way of averaging that the study may choose; the block's own comes first.
    """

    label: str = ""
    stim_event: str | None = None
    flicker_hz: float | None = None
    frequency: float | None = None
    n_sources: int | None = None
    n_components: int | None = None
    n_vep: int | None = None
    p_value: float | None = None
    snr: float | None = None
    amplitude: float | None = None
    problem: str | None = None
    other_frequencies: tuple[float, ...] = ()
    tags: tuple[TagMeasures, ...] = ()
    tagging: tuple[TaggingMeasures, ...] = ()


@dataclass(frozen=True)
class VepMeasures(Measures):
    unit: str = ""
    alpha_frequency: float | None = None
    blocks: tuple[BlockMeasures, ...] = ()
    sensors: Sensors = Sensors()
    searched: tuple[SearchedCode, ...] = ()

    def __post_init__(self) -> None:
        known = range(len(self.sensors.channels))
        for line in (x for block in self.blocks for each in block.tagging for x in each.lines):
            whole = (line.data, line.harmonic) == (RECORDED, "sum")
            if not set(line.channels) <= set(known) or (whole and len(line.channels) != len(known)):
                raise ValueError("A line's channels are not the recording's.")

    @property
    def empty(self) -> bool:
        return not self.blocks


def measure_vep(analysis: VepAnalysis) -> VepMeasures:
    """Every flicker frequency in the recording. A block that fails does not stop the others."""
    recording, blocks, alpha = analysis.recording, [], None
    notes = list(analysis.filtered_by(analysis.given.filter).notes)
    found = _blocks(analysis)
    for each in found:
        block = block_analysis(analysis, each.changes)
        chosen = block.given
        named = BlockMeasures(each.label, chosen.conditions.stim_event, chosen.vep.frequency)
        try:
            measured = _measured(block, named)
            alpha = alpha or (None if each.borrows_rest else resting_alpha(block))
            notes += [*block.cautions(), *block.notes]
        except InputError as error:
            measured = replace(named, problem=str(error))
        blocks.append(measured)
    if all(block.problem for block in blocks):
        raise InputError(blocks[0].problem)
    return VepMeasures(
        simulated=recording.simulated,
        notes=tuple(dict.fromkeys(notes)),
        unit=recording.display_unit[1],
        alpha_frequency=_finite(alpha.frequency if alpha else None),
        blocks=tuple(sorted(blocks, key=lambda b: b.flicker_hz or b.frequency or math.inf)),
        sensors=Sensors.of(recording),
        searched=_searched(analysis) if any(each.searched for each in found) else (),
    )


def _searched(analysis: VepAnalysis) -> tuple[SearchedCode, ...]:
    return tuple(
        SearchedCode(each.code, None if each.weak else each.frequency, each.role == "rest")
        for each in find_design(analysis).conditions
        if each.p_value is not None
    )


def _blocks(analysis: VepAnalysis) -> list[FlickerBlock]:
    """As in a sweep, unless the settings choose one stimulation or the design knows no flicker."""
    given, whole = analysis.given, [FlickerBlock("stimulation", "", {}, {})]
    if given.sweep.frequency_by_code:
        return flicker_blocks(analysis)
    if given.vep.frequency:
        return whole
    # What makes this step fail is either no obstacle to one block, or fails again there.
    with suppress(InputError):
        if flash_blocks(analysis.original, given.conditions.stim_event):
            return flicker_blocks(analysis) or whole
    named = any(each.frequencies for each in analysis.stated_design.conditions)
    several = len(analysis.stated_design.with_role("flicker")) > 1
    if given.conditions.stim_event or not (named or several):
        return whole
    return flicker_blocks(analysis) or whole


def _measured(block: VepAnalysis, named: BlockMeasures) -> BlockMeasures:
    result = analyse_block(block, named.label, {}, np.array(block.band))
    return replace(
        named,
        frequency=_finite(result.frequency),
        n_sources=int(block.counts.recommended.count),
        n_components=int(block.components.n_components),
        n_vep=result.n_vep,
        p_value=_finite(result.p_value),
        snr=_finite(result.snr),
        amplitude=_finite((result.amplitude or 0) * block.recording.display_unit[0]),
        other_frequencies=block.settings.vep.other_frequencies,
        tags=tag_measures(block),
        tagging=tagging_measures(block),
    )


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
