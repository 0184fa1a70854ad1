"""The photic-driving experiment: every frequency block of a recording, analysed alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.arrays import FloatArray
from vepcore.cached import cached_property
from vepcore.design.table import Design
from vepcore.errors import InputError
from vepcore.prepare import Segments, pass_band
from vepcore.tables import Column, Table
from vepcore.text import counted
from vepcore.vep.alpha import Alpha, find_alpha, mean_power
from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.blocks import FlickerBlock, flicker_blocks
from vepcore.vep.proposal.search import find_design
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
    "block_analysis",
    "resting_alpha",
]

_MAP_SECONDS = 4.0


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
    of : FlickerBlock or None
        What the design says of the block.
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
    of: FlickerBlock | None = None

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
        if not any(block.frequency for block in self.blocks):
            return f"No flicker was found in {counted(len(self.blocks), 'condition')}."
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
                "code": block.of and block.of.code,
                "frequency": block.frequency,
                "certain": bool(block.frequency) and not (block.of and block.of.doubt),
                "doubt": (block.of and block.of.doubt) or None,
                "responds": block.n_vep > 0,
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

    arrived: Callable[[Sweep], None] | None = None
    """Given the blocks so far, after each one."""

    @cached_property
    def sweep(self) -> Sweep:
        return analyse_sweep(VepAnalysis.like(self), self.arrived)

    @property
    def design(self) -> Design:
        return find_design(self)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.filtered_by(self.settings.filter).notes, *self.design.notes)

    def headline(self) -> str:
        return self.sweep.answer

    def details(self) -> list[str]:
        if any(block.of and block.of.borrows_rest for block in self.sweep.blocks):
            return ["No code is known to be rest, so each block is compared with the others."]
        return []

    def cautions(self) -> list[str]:
        failed = [f"Left out, {b.label}: {b.problem}" for b in self.sweep.blocks if b.problem]
        return [*failed, *self.design.cautions()]

    def result_tables(self) -> Iterator[Table]:
        yield self.sweep.table(self.recording.display_unit)
        if any(block.of and block.of.searched for block in self.sweep.blocks):
            yield self.design.table()
        yield from tagging_tables(self.sweep.taggings)

    def summary(self) -> dict[str, Any]:
        return self.sweep.summary() | {
            "unit": self.recording.unit,
            "simulated": self.recording.simulated,
            "cleaning": self.preparation.summary(),
            "design": self.design.summary(),
            "notes": [*self.design.cautions(), *self.notes],
        }


def analyse_sweep(analysis: VepAnalysis, arrived: Callable[[Sweep], None] | None = None) -> Sweep:
    """Run the recommended test on every block. One that fails is reported and the rest go on.

    `arrived` is given the blocks so far, after each one.
    """
    blocks = flicker_blocks(analysis)
    triggered = any("conditions.stim_event" not in block.changes for block in blocks)
    # Of several codes, the data may have left one flicker.
    several = len(analysis.stated_design.with_role("flicker")) > 1
    if not blocks or not (len(blocks) > 1 or triggered or several):
        raise InputError(
            "A sweep needs at least two flicker frequencies, marked by flash triggers or by event "
            f"codes, and this recording has {'one' if blocks else 'none'}."
        )
    low, high = pass_band(analysis.given.filter, analysis.original.sfreq)
    frequencies = np.arange(max(low, 1.0), min(high, 100.0), 0.1)
    results, alpha = [], None
    for done, each in enumerate(blocks):
        analysis.progress(done / len(blocks), f"Block {done + 1} of {len(blocks)}: {each.label}")
        block = block_analysis(analysis, each.changes | {"vep.rule": "recommended"})
        try:
            result = analyse_block(block, each.label, each.changes, frequencies)
            results.append(replace(result, changes=each.changes, tagging=block.tagging, of=each))
            # Another condition's flicker could pass for the alpha peak.
            alpha = alpha or (None if each.borrows_rest else resting_alpha(block))
        except InputError as error:
            results.append(BlockResult(each.label, each.changes, problem=str(error), of=each))
        results.sort(key=lambda result: result.frequency or np.inf)
        if arrived:
            arrived(Sweep(tuple(results), alpha, frequencies))
    if all(result.problem for result in results):
        raise InputError(f"No block could be analysed. {results[0].problem}")
    return Sweep(tuple(results), alpha, frequencies)


def block_analysis(analysis: Analysis, changes: dict[str, Any]) -> VepAnalysis:
    """Of the block that the `changes` single out. It shares the steps, and shows no progress."""
    settings = analysis.given.updated(changes)
    return VepAnalysis(analysis.original, settings, analysis.original_rest, analysis.cache)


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
