"""Turn a user's edit of a shown design into settings."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from vepcore.design.stated import rows_from
from vepcore.design.table import Condition, Design
from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.settings import DesignRow, Settings

__all__ = ["edited", "kept", "read_frequencies", "read_window", "unstated", "with_rows"]

# The settings that win over the table. An edit moves them into it, or it would not show.
_OVER_THE_TABLE = (
    "sweep.blocks",
    "conditions.rest_event",
    "conditions.window",
    "conditions.rest_window",
    "p300.target",
    "p300.nontarget",
    "erp.events",
)
_NUMBER = r"-?\d+(?:\.\d*)?|-?\.\d+"


def edited(
    recording: Recording, settings: Settings, design: Design, edits: dict[int, dict[str, Any]]
) -> dict[str, Any]:
    """The changes of settings for `edits`: by the index of a condition, new fields of its row."""
    rows: dict[Any, DesignRow] = {}

    def put(key: Any, row: DesignRow, **fields: Any) -> None:
        rows[key] = replace(rows.get(key, row), **fields)

    for row in (*settings.design.table, *rows_from(settings, recording)):
        train = next((c for c in design.conditions if _is_about(row, c)), None)
        put(train or row.code, row, **_stated(row))
    for index, each in enumerate(design.conditions):
        fields = dict(edits.get(index, {}))
        windows = settings.conditions.window or settings.conditions.rest_window
        if each.source == "triggers":
            if fields.keys() & {"frequencies", "window"}:
                raise InputError("The flashes give this frequency, and their trains the window.")
        elif windows and each.window_text:
            fields.setdefault("window", each.window)
        if fields.get("frequencies"):
            fields.setdefault("role", "flicker")
        if fields:
            bare = DesignRow(each.code, frequencies=_rate(each))
            put(each if bare.frequencies else each.code, bare, **fields)
    table = [row for row in rows.values() if row != DesignRow(row.code)]
    return unstated() | {"design.table": table}


def with_rows(table: Sequence[DesignRow], rows: Sequence[DesignRow]) -> list[DesignRow]:
    """`table` with what the `rows` state, added to its own row for the same code if it has one."""
    merged = {row.code: row for row in table}
    for row in rows:
        merged[row.code] = replace(merged.get(row.code, row), **_stated(row))
    return list(merged.values())


def _stated(row: DesignRow) -> dict[str, Any]:
    return {name: value for name, value in asdict(row).items() if value is not None}


def kept(design: Design) -> dict[str, Any]:
    """The changes of settings that state all of `design`, so that nothing is left to propose."""
    table = [
        DesignRow(
            each.code,
            each.name or None,
            each.role,
            _rate(each) or (each.frequencies if each.role == "flicker" else None) or None,
            each.window if each.is_trial and not each.lasting else None,
        )
        for each in design.conditions
    ]
    return unstated() | {"design.table": table}


def unstated() -> dict[str, Any]:
    """The changes of settings that leave everything to the proposal."""
    chosen = ("conditions.stim_event", "vep.frequency")
    return {"design.table": (), "vep.other_frequencies": ()} | dict.fromkeys(
        _OVER_THE_TABLE + chosen
    )


def _rate(condition: Condition) -> tuple[float, ...] | None:
    """Of flashes, which tells the rows of one code apart."""
    return (round(condition.frequencies[0], 3),) if condition.source == "triggers" else None


def _is_about(row: DesignRow, condition: Condition) -> bool:
    return bool(row.frequencies) and (row.code, row.frequencies) == (
        condition.code,
        _rate(condition),
    )


def read_frequencies(text: str | None) -> tuple[float, ...] | None:
    """From "15", "15, 20" or "7,5 Hz"; None for nothing."""
    typed = re.sub(r"(?i)hz", " ", text or "")
    if re.search(r"\d,(?!5(?![\d.]))\d", typed):
        raise InputError(f"{text!r} may be one frequency or two. Write them as 8.57, or 15; 20.")
    return _numbers(typed, "frequencies in Hz, such as 15 or 15; 20") or None


def read_window(text: str | None) -> tuple[float, float] | None:
    """From "1 to 5", "1-5" or "0.5; 4"; None for nothing."""
    example = "a start and an end in seconds, such as 1 to 5"
    typed = re.sub(r"(?i)to|(?<=\d)\s*[-–]|s", " ", (text or "").replace("−", "-"))
    numbers = _numbers(typed, example)
    if len(numbers) not in (0, 2):
        raise InputError(f"{text!r} is no window. Write {example}.")
    return (numbers[0], numbers[1]) if numbers else None


def _numbers(text: str, example: str) -> tuple[float, ...]:
    parts = re.sub(r"(?<=\d),(?=\d)", ".", text).replace(",", " ").replace(";", " ").split()
    if not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise InputError(f"Cannot read {text.strip()!r}. Write {example}.")
    return tuple(map(float, parts))
