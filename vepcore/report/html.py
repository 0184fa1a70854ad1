"""The report as one HTML file that needs nothing else."""

import platform
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any

from vepcore import __version__
from vepcore.io import describe
from vepcore.plots.standalone import drawing_library, figure_data
from vepcore.references import cited_in
from vepcore.report.checksum import file_checksum
from vepcore.report.findings import Block, Chart, Findings
from vepcore.report.inputs import Inputs
from vepcore.report.methods import NEW_PARAGRAPH, software
from vepcore.report.templating import render
from vepcore.tables import Column

__all__ = ["html_text", "methods_text"]

# A column with a text of more characters wraps, even in a dense table.
_SHORT_TEXT = 30
_LIBRARIES = (
    *("mne", "numpy", "scipy", "scikit-learn", "pandas"),
    *("python-picard", "mne-icalabel", "pyriemann", "plotly"),
)


def methods_text(findings: Findings) -> str:
    """With an empty line between paragraphs."""
    sentences = [*findings.methods, NEW_PARAGRAPH, software(findings.settings.seed)]
    runs = groupby(sentences, lambda sentence: sentence == NEW_PARAGRAPH)
    return "\n\n".join(" ".join(run) for is_break, run in runs if not is_break)


def html_text(findings: Findings, inputs: Inputs) -> str:
    """Reports get passed on, so this one names files but not the folders that they lie in."""
    sections = [(each.title, list(map(_block, each.blocks))) for each in findings.sections()]
    files = [(name, p.stat().st_size, file_checksum(p)) for name, p in inputs.files().items()]
    bare = {f"read.{name}": each.path.name for name, each in inputs.sides.items()}
    recording, methods = findings.recording, methods_text(findings)
    subject = Path(inputs.runs[0].name).name if inputs.runs else "Simulated group"
    return render(
        "report.html.jinja",
        {
            "findings": findings,
            "subject": recording.name if recording else findings.subject or subject,
            "description": describe(recording).rpartition(": ")[2] if recording else "",
            "sections": sections,
            "methods": methods.split("\n\n"),
            "references": cited_in(methods),
            "files": files,
            "demo": inputs.demo,
            "settings": findings.settings.updated(bare).to_toml(),
            "versions": dict(_versions()),
            "made": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
            "library": drawing_library(),
        },
    )


def _versions() -> Iterator[tuple[str, str]]:
    yield from (("vepcore", __version__), ("Python", platform.python_version()))
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            yield name, metadata.version(name)


def _block(block: Block) -> dict[str, Any]:
    if isinstance(block, str):
        return {"kind": "text", "text": block}
    if isinstance(block, Chart):
        return {"kind": "chart", "chart": block, "data": figure_data(block.figure)}
    table = block.fitting("wide")
    columns = table.columns
    styles = [_style([row[column.key] for row in table.rows]) for column in columns]
    cells = ([_cell(column, row[column.key]) for column in columns] for row in table.rows)
    legend = [f"{column.label}: {column.help}" for column in columns if column.help]
    return {
        "kind": "table",
        "title": table.title,
        "heads": list(zip((column.header for column in columns), styles, strict=True)),
        "rows": [list(zip(row, styles, strict=True)) for row in cells],
        "caption": " ".join([table.caption, *legend]).strip(),
    }


def _style(values: list[Any]) -> str:
    kinds = {type(value) for value in values if value is not None}
    if kinds == {bool}:
        return "mark"
    if any(isinstance(value, str) and len(value) > _SHORT_TEXT for value in values):
        return "prose"
    return "number" if kinds <= {int, float} else "text"


def _cell(column: Column, value: Any) -> str:
    if isinstance(value, bool):
        return "✔" if value else ""
    return column.text(value)
