"""The source counts and flicker responses of one recording."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.errors import InputError
from vepcore.study.measures import BlockMeasures, CountMeasures, MethodCount, VepMeasures
from vepcore.vep import SourceAnalysis, VepAnalysis
from vepcore.vep.summary import cautions
from vepcore.vep.sweep import analyse_block, resting_alpha, sweep_blocks

__all__ = ["measure_counts", "measure_vep"]


def measure_counts(analysis: SourceAnalysis) -> CountMeasures:
    counts = analysis.counts
    methods = [
        MethodCount(
            each.key, each.label, None if each.count is None else int(each.count), each.caveat
        )
        for each in counts.estimates()
    ]
    low, high = counts.recommended.range
    return CountMeasures(
        simulated=analysis.recording.simulated,
        notes=analysis.notes,
        n_channels=len(analysis.recording.channels),
        rank=int(counts.spectrum.rank),
        range=(int(low), int(high)),
        methods=tuple(methods),
    )


def measure_vep(analysis: VepAnalysis) -> VepMeasures:
    """Every flicker frequency in the recording. A block that fails does not stop the others."""
    recording, blocks, alpha = analysis.recording, [], None
    notes = list(analysis.filtered.notes)
    for label, changes in _blocks(analysis).items():
        settings = analysis.settings.updated(changes)
        block = VepAnalysis(recording, settings, analysis.rest_recording, analysis.cache)
        named = BlockMeasures(label, settings.conditions.stim_event, settings.vep.frequency)
        try:
            measured, alpha = _measured(block, named), alpha or resting_alpha(block)
            notes += [*cautions(block), *block.notes]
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
    )


def _blocks(analysis: VepAnalysis) -> dict[str, dict[str, Any]]:
    """As in a sweep, but an event code is a block only if it is listed or names its frequency."""
    recording, settings = analysis.recording, analysis.settings
    whole: dict[str, dict[str, Any]] = {"stimulation": {}}
    if settings.sweep.frequency_by_code:
        return sweep_blocks(recording, settings)
    if settings.vep.frequency:
        return whole
    # What makes these steps fail is either no obstacle to one block, or fails again there.
    with suppress(InputError):
        if analysis.conditions.block:
            return sweep_blocks(recording, settings)
    with suppress(InputError):
        if settings.conditions.stim_event is None:
            found = sweep_blocks(recording, settings).items()
            named = {k: v for k, v in found if v["vep.frequency"] and "conditions.stim_event" in v}
            return named or whole
    return whole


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
    )


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
