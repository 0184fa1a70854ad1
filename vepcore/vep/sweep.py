"""The photic-driving experiment: every frequency block of a recording, analysed alike."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.arrays import FloatArray
from vepcore.design.conditions import flash_blocks
from vepcore.errors import InputError
from vepcore.prepare import Segments
from vepcore.recording import Recording
from vepcore.settings import Settings
from vepcore.tables import Column, Table
from vepcore.vep.alpha import Alpha, find_alpha, mean_power
from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.published.visual_checks import back_of_head
from vepcore.vep.tagging.measuring import Tagging
from vepcore.vep.tagging.result_tables import tagging_tables
from vepcore.vep.tagging.summary import tagging_summary

__all__ = [
    "BlockResult",
    "Sweep",
    "SweepAnalysis",
    "analyse_block",
    "analyse_sweep",
    "resting_alpha",
    "sweep_blocks",
]

_MAX_CODES = 40
_MAP_SECONDS = 4.0
_NAMED_FREQUENCY = re.compile(r"(\d+(?:\.\d+)?)\s*hz", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class BlockResult:
    """The response in one block.

    Attributes
    ----------
    label : str
    changes : dict
        The settings that single this block out.
    frequency : float or None
        In Hz; None if a search found nothing or the block failed.
    n_vep : int
    p_value, snr : float or None
        The p-value of the block's response, and the best component's SNR.
    amplitudes : dict
        Harmonic number → RMS over the sensors that the VEP components add, in the data's unit.
    decibels : ndarray or None
        Power of the VEP components, or of all if none is, at `Sweep.frequencies`. Relative to
        rest, or without rest to its median.
    tested : ndarray or None
        The frequencies tested, in Hz; None for a search in vain.
    detectable : float or None
        If nothing responds, the amplitude that could have been missed, in the data's unit.
    problem : str or None
        Why the block could not be analysed.
    tagging : Tagging or None
        Amplitude, SNR, z and phase by channel and harmonic.
    """

    label: str
    changes: dict[str, Any]
    frequency: float | None = None
    n_vep: int = 0
    p_value: float | None = None
    snr: float | None = None
    amplitudes: dict[int, float] | None = None
    decibels: FloatArray | None = None
    problem: str | None = None
    tested: FloatArray | None = None
    detectable: float | None = None
    tagging: Tagging | None = None

    @property
    def amplitude(self) -> float | None:
        """Of all harmonics together."""
        amplitudes = self.amplitudes
        return None if amplitudes is None else float(np.linalg.norm(list(amplitudes.values())))


@dataclass(frozen=True, eq=False)
class Sweep:
    """The blocks by rising frequency, and the resting spectrum if there is rest."""

    blocks: tuple[BlockResult, ...]
    alpha: Alpha | None
    frequencies: FloatArray

    @property
    def alpha_frequency(self) -> float | None:
        return self.alpha.frequency if self.alpha else None

    @property
    def taggings(self) -> dict[str, Tagging]:
        return {block.label: block.tagging for block in self.blocks if block.tagging}

    @property
    def answer(self) -> str:
        responding = [block for block in self.blocks if block.n_vep]
        if len(self.blocks) == 1:
            evokes = "evokes a response" if responding else "evokes no response"
            return f"There is one flicker frequency, {self.blocks[0].label}, and it {evokes}."
        if not responding:
            return f"None of the {len(self.blocks)} flicker frequencies evokes a response."
        best = max(responding, key=lambda block: block.amplitude or 0)
        alpha, frequency = self.alpha_frequency, best.frequency or 0
        relative = f", {frequency / alpha:.2f} × alpha ({alpha:.1f} Hz)" if alpha else ""
        return (
            f"{len(responding)} of {len(self.blocks)} flicker frequencies evoke a response, the "
            f"strongest at {frequency:.2f} Hz{relative}."
        )

    def summary(self) -> dict[str, Any]:
        """What `vepcore sweep --json` prints; amplitudes are in the recording's unit."""
        alpha = self.alpha_frequency
        blocks = [
            {
                "label": block.label,
                "frequency": block.frequency,
                "times_alpha": block.frequency / alpha if alpha and block.frequency else None,
                "n_vep": block.n_vep,
                "p_value": block.p_value,
                "snr": block.snr,
                "amplitude": block.amplitude,
                "harmonic_amplitudes": {str(h): a for h, a in (block.amplitudes or {}).items()},
                "tested_frequencies": None if block.tested is None else block.tested.tolist(),
                "detectable_amplitude": block.detectable,
                "problem": block.problem,
                "tagging": tagging_summary(block.tagging, by_channel=False),
            }
            for block in self.blocks
        ]
        return {"alpha_frequency": alpha, "blocks": blocks}

    def table(self, unit: tuple[float, str]) -> Table:
        """A row per block; `unit` is the recording's `display_unit`."""
        scale, symbol = unit
        rows = self.summary()["blocks"]
        for row in rows:
            for key in ("amplitude", "detectable_amplitude"):
                row[key] = row[key] and scale * row[key]
        columns = (
            Column("label", "Block"),
            Column("frequency", "Hz", format="%.2f"),
            Column("times_alpha", "× alpha", format="%.2f"),
            Column("n_vep", "VEP components"),
            Column("p_value", "p", format="%.1e", help="Of the test on all channels together."),
            Column("snr", "SNR", format="%.3g", help="That of the block's best component."),
            Column("amplitude", "RMS", symbol, "%.3g"),
            Column(
                "detectable_amplitude",
                "Could miss",
                symbol,
                "%.2g",
                help="A smaller response at the back of the head may have been missed.",
            ),
            Column("problem", "Problem", needs="wide"),
        )
        filled = [c for c in columns if any(row[c.key] is not None for row in rows)]
        return Table.of_rows(filled, rows, "Blocks", "sweep_blocks")


class SweepAnalysis(Analysis):
    """Every flicker frequency of a recording; see `Analysis` for the parameters."""

    @cached_property
    def sweep(self) -> Sweep:
        return analyse_sweep(VepAnalysis.like(self))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.filtered_by(self.settings.filter).notes

    def headline(self) -> str:
        return self.sweep.answer

    def cautions(self) -> list[str]:
        return [f"Left out, {b.label}: {b.problem}" for b in self.sweep.blocks if b.problem]

    def result_tables(self) -> Iterator[Table]:
        yield self.sweep.table(self.recording.display_unit)
        yield from tagging_tables(self.sweep.taggings)

    def summary(self) -> dict[str, Any]:
        return self.sweep.summary() | {
            "unit": self.recording.unit,
            "simulated": self.recording.simulated,
            "cleaning": self.preparation.summary(),
            "notes": list(self.notes),
        }


def sweep_blocks(recording: Recording, settings: Settings) -> dict[str, dict[str, Any]]:
    """Each block's label, and the settings that single it out.

    Blocks are the event codes in `settings.sweep.blocks`, or else the rates of the flash triggers,
    or else the stimulation's codes (by default all but rest's),
    with its frequency taken from a name like "13 Hz" or searched.
    """
    codes = settings.sweep.frequency_by_code
    if not codes:
        stim_event, events = settings.conditions.stim_event, recording.events
        chosen = events.select(stim_event) if stim_event else events
        blocks = flash_blocks(recording, stim_event)
        if blocks:
            return {f"{b.frequency:.2f} Hz": {"vep.frequency": b.frequency} for b in blocks}
        rest_event = settings.conditions.rest_event
        resting = events.select(rest_event).counts() if rest_event else {}
        named = {code: _NAMED_FREQUENCY.search(code) for code in chosen.counts()}
        codes = {
            c: float(m[1]) or None if m else None for c, m in named.items() if c not in resting
        }
        if len(codes) > _MAX_CODES:
            raise InputError(f"There are {len(codes)} event codes. Name the blocks, as 2=13,3=21.")
    return {
        f"event {code}": {"conditions.stim_event": code, "vep.frequency": frequency}
        for code, frequency in codes.items()
    }


def analyse_sweep(analysis: VepAnalysis) -> Sweep:
    """Run the recommended test on every block. One that fails is reported and the rest go on."""
    blocks = sweep_blocks(analysis.recording, analysis.settings)
    triggered = any("conditions.stim_event" not in changes for changes in blocks.values())
    if len(blocks) < 2 and not triggered:
        raise InputError(
            "A sweep needs at least two flicker frequencies, marked by flash triggers or by event "
            f"codes, and this recording has {'one' if blocks else 'none'}. Open another recording."
        )
    low, high = analysis.band
    frequencies = np.arange(max(low, 1.0), min(high, 100.0), 0.1)
    results, alpha = [], None
    for done, (label, changes) in enumerate(blocks.items()):
        analysis.progress(done / len(blocks), f"Block {done + 1} of {len(blocks)}: {label}")
        settings = analysis.settings.updated(changes | {"vep.rule": "recommended"})
        block = VepAnalysis(analysis.recording, settings, analysis.rest_recording, analysis.cache)
        try:
            result = analyse_block(block, label, changes, frequencies)
            results.append(replace(result, tagging=block.tagging))
            alpha = alpha or resting_alpha(block)
        except InputError as error:
            results.append(BlockResult(label, changes, problem=str(error)))
    if all(result.problem for result in results):
        raise InputError(f"No block could be analysed. {results[0].problem}")
    results.sort(key=lambda result: result.frequency or np.inf)
    return Sweep(tuple(results), alpha, frequencies)


def resting_alpha(block: VepAnalysis) -> Alpha | None:
    rest, back = block.rest, back_of_head(block.recording.positions)
    if rest is None:
        return None
    key = ("alpha", block.data_key("rest"))
    return block.cache.get(key, lambda: find_alpha(rest, back, block.band))


def analyse_block(
    block: VepAnalysis, label: str, changes: dict[str, Any], frequencies: FloatArray
) -> BlockResult:
    """One block's response, with its power at `frequencies`, shape (n_frequencies,), in Hz."""

    def compute() -> BlockResult:
        response, is_vep = block.response, block.is_vep
        rms = np.sqrt(response.added_power(block.components.patterns * is_vep).mean(axis=0))
        return BlockResult(
            label=label,
            changes=changes,
            frequency=response.known_frequency,
            n_vep=int(is_vep.sum()),
            p_value=block.p_response,
            snr=float(response.snr.max()),
            amplitudes=dict(zip(response.harmonics.tolist(), rms.tolist(), strict=True)),
            tested=block.detection.lines if response.known_frequency else None,
            detectable=None if block.responds else block.detection.detectable,
            decibels=_relative_power(block, frequencies),
        )

    return block.cache.get(("block", label, block.components_key, block.is_vep.tobytes()), compute)


def _relative_power(block: VepAnalysis, frequencies: FloatArray) -> FloatArray:
    """`BlockResult.decibels` at `frequencies`, shape (n_frequencies,), in Hz."""
    shown = block.is_vep | ~block.is_vep.any()
    stimulation, rest = block.sources
    seconds = min(block.response.trial_seconds, _MAP_SECONDS)

    def power(segments: Segments) -> FloatArray:
        length = min(int(seconds * segments.sfreq), int(segments.lengths.max()))
        return mean_power(segments, shown, length, frequencies)

    during = power(stimulation)
    return np.asarray(10 * np.log10(during / (power(rest) if rest else np.median(during))))
