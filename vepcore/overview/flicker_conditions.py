"""Whether each flicker condition evokes a response: the test alone, which needs no ICA."""

from dataclasses import dataclass
from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.errors import InputError
from vepcore.tables import Column, Table
from vepcore.text import counted, in_words, listed, p_in_words
from vepcore.vep.blocks import FlickerBlock, flicker_blocks
from vepcore.vep.sweep import block_analysis

__all__ = ["ConditionAnswers", "answer_conditions"]

_MOST_IN_WORDS = 6


@dataclass(frozen=True, eq=False)
class ConditionAnswers:
    """A row of the `table` for each of the `blocks`, by rising frequency."""

    blocks: tuple[FlickerBlock, ...]
    table: Table

    @property
    def headline(self) -> str:
        found = [row["frequency"] for row in self.table.rows if row["responds"]]
        n, conditions = len(found), counted(len(self.blocks), "flicker condition")
        if not found:
            return f"None of the {conditions} evokes a response."
        rates = list(dict.fromkeys(f"{hertz:.1f}" for hertz in found))
        where = f"at {in_words(rates)}"
        if len(rates) > _MOST_IN_WORDS:
            where = f"from {rates[0]} to {rates[-1]}"
        return f"{n} of {conditions} {'evokes' if n == 1 else 'evoke'} a response, {where} Hz."


def answer_conditions(analysis: Analysis) -> ConditionAnswers:
    """Of all conditions, whichever of them the settings choose."""
    analysis = analysis.updated({"conditions.stim_event": None})
    blocks = flicker_blocks(analysis)
    rows: list[dict[str, Any]] = []
    for done, block in enumerate(blocks):
        analysis.progress(done / len(blocks), f"Testing {block.label}")
        rows.append({"label": block.label, "code": listed(block.code.split(","), 3)})
        try:
            rows[-1] |= _answer(analysis, block)
        except InputError as error:
            rows[-1] |= {"responds": False, "remark": str(error)}
    order = sorted(range(len(rows)), key=lambda index: rows[index].get("frequency") or 1e9)
    columns = (
        Column("label", "Condition"),
        Column("code", "Code"),
        Column("n_trials", "Trials"),
        Column("frequency", "Flicker", "Hz", "%.2f"),
        Column("responds", "Responds"),
        Column("p", "p", help="Corrected for all channels, harmonics and frequencies tried."),
        Column("harmonics", "At harmonics", help="Those that show the response by themselves."),
        Column("n_evoked", "Evoked sources"),
        Column("remark", "Remark"),
    )
    filled = [c for c in columns if c.key == "frequency" or any(c.key in row for row in rows)]
    table = Table.of_rows(filled, (rows[index] for index in order), "Conditions")
    return ConditionAnswers(tuple(blocks[index] for index in order), table)


def _answer(analysis: Analysis, block: FlickerBlock) -> dict[str, Any]:
    steps = block_analysis(analysis, block.changes)
    detection, (scale, unit) = steps.detection, steps.recording.display_unit
    row = {
        "n_trials": len(steps.signals.stimulation),
        "frequency": detection.known_frequency,
        "responds": detection.responds,
        "p": p_in_words(detection.p_value).removeprefix("p ").removeprefix("= "),
    }
    if detection.responds:
        row |= {"harmonics": listed(detection.finding.responding, 6), "n_evoked": steps.n_evoked}
    if block.doubt:
        row["remark"] = block.doubt
    elif not detection.responds:
        row["remark"] = f"Under about {scale * detection.detectable:.2g} {unit} could be missed."
    return row
