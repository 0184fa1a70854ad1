"""Tables as CSV files in which a user's text stays text."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from vepcore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["csv_text", "write_tables"]


def csv_text(table: "pd.DataFrame") -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: object) -> object:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_formula else cell

    return str(table.map(inert).to_csv(index=False, lineterminator="\n"))


def write_tables(tables: Mapping[str, "pd.DataFrame"], settings_toml: str, folder: Path) -> None:
    """One file p300_NAME.csv for each table, and the settings that made them."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "settings.toml").write_text(settings_toml, encoding="utf-8")
        for name, table in tables.items():
            (folder / f"p300_{name}.csv").write_text(csv_text(table), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from error
