"""What the cleaning found, as a sentence and a table."""

from collections.abc import Collection

from vepcore.analysis.base import Analysis
from vepcore.prepare.spans import intersect
from vepcore.tables import Column, Table
from vepcore.text import counted, in_words, listed

__all__ = ["cleaning_answer", "cleaning_cautions", "cleaning_table", "left_out_in_words"]

_COLUMNS = (
    Column("what", "Found bad"),
    Column("reason", "Why"),
    Column("left_out", "Left out", help="No if the finding was overruled."),
)


def left_out_in_words(analysis: Analysis) -> str:
    """Such as "1 channel (T7) and 2.0 s in 1 stretch"; empty if nothing was left out."""
    cleaning, parts = analysis.preparation, []
    if dropped := cleaning.dropped:
        parts.append(f"{counted(len(dropped), 'channel')} ({listed(dropped, 40)})")
    if n := len(cleaning.left_out):
        stretches = f"{cleaning.seconds_left_out:.1f} s in {counted(n, 'stretch')}"
        parts.append(stretches if analysis.original.epoch_tmin is None else counted(n, "epoch"))
    return in_words(parts)


def cleaning_answer(analysis: Analysis) -> str:
    """What was left out, in one sentence."""
    cleaning = analysis.preparation
    if left_out := left_out_in_words(analysis):
        return f"Left out of every analysis: {left_out}."
    if cleaning.doubt:
        return cleaning.doubt
    if not cleaning.searched:
        return "Bad channels and stretches were not looked for."
    if cleaning.channels or cleaning.stretches:
        return "Nothing is left out: every finding is overruled."
    if not cleaning.quality:
        return "No bad stretch was found; the data are too few to look for bad channels."
    return "No bad channel or stretch was found."


def cleaning_cautions(analysis: Analysis, measured: Collection[str]) -> list[str]:
    """What the cleaning saw and left in, of that which bears on the `measured` channels."""
    cleaning = analysis.preparation
    doubts = [
        f"{each.name} is measured although it was found bad: {each.reason}."
        for each in cleaning.channels
        if each.name in measured
    ]
    return [cleaning.doubt, *doubts] if cleaning.doubt else doubts


def cleaning_table(analysis: Analysis) -> Table:
    """A row for each bad channel and stretch. It has a title only if it has rows."""
    cleaning, sfreq = analysis.preparation, analysis.original.sfreq
    rows = [
        {"what": each.name, "reason": each.reason, "left_out": not each.kept}
        for each in cleaning.channels
    ]
    for each in cleaning.stretches:
        left_out = bool(len(intersect(each.span, cleaning.left_out)))
        rows.append({"what": each.label(sfreq), "reason": each.reason, "left_out": left_out})
    return Table.of_rows(_COLUMNS, rows, "Cleaning" if rows else "", "info_cleaning")
