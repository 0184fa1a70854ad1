"""What a command prints: one JSON object, or sentences and tables."""

import codecs
import io
import json
import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

from vepcore.tables import Table

__all__ = ["Output", "print_output", "show_progress", "spell_out_on_stdout"]

_SPELLINGS = str.maketrans(
    {"μ": "u", "τ": "tau", "φ": "phi", "δ": "delta", "ε": "eps", "λ": "lambda", "±": "+/-"}
    | {"–": "-", "−": "-", "×": "x", "≤": "<=", "≥": ">=", "“": '"', "”": '"'}
)


@dataclass(frozen=True)
class Output:
    """A command's result: `payload` with --json, else `blocks` and the `notes` in the payload."""

    payload: dict[str, Any]
    blocks: Iterable[str | Table]
    exit_code: int = 0


def spell_out_on_stdout() -> None:
    """Print τ as tau, and so on, where the output is ASCII or a Windows code page."""
    codecs.register_error("spell out", _spell_out)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="spell out")


def _spell_out(error: Any) -> tuple[str, int]:
    lacking = normalize("NFKC", error.object[error.start : error.end]).translate(_SPELLINGS)
    return lacking.encode("ascii", "replace").decode(), error.end


def print_output(output: Output, as_json: bool) -> None:
    if as_json:
        print(json.dumps(_plain(output.payload), allow_nan=False))
        return
    import rich.box
    import rich.console
    import rich.table

    # No markup: names from files stay text. A pipe gets rows that are not folded.
    width = None if sys.stdout.isatty() else 200
    console = rich.console.Console(markup=False, highlight=False, emoji=False, width=width)
    blocks = output.blocks
    notes = (note for note in output.payload.get("notes", ()) if f"Caution: {note}" not in blocks)
    for block in (*blocks, *(f"Note: {note}" for note in notes)):
        if isinstance(block, str):
            console.print(_printable(block), soft_wrap=True)
            continue
        table, drawn = block.fitting("narrow"), rich.table.Table(box=rich.box.SIMPLE_HEAD)
        for column in table.columns:
            drawn.add_column(_printable(column.header), overflow="fold")
        for row in table.cells():
            drawn.add_row(*map(_printable, row))
        console.print(drawn)
        if table.caption:
            console.print(_printable(table.caption), soft_wrap=True)


def show_progress(fraction: float, text: str) -> None:
    """A `Progress` on standard error: one line that a terminal rewrites, else a line per step."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{_printable(text)} …\r", end="", file=sys.stderr, flush=True)
    elif fraction > 0:
        print(_printable(text), file=sys.stderr, flush=True)


def _plain(value: Any) -> Any:
    """With arrays as lists, and null for the NaN and infinity that JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _printable(text: str) -> str:
    """Without the control characters by which a name in a file could steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)
