"""The report as one HTML file that needs nothing else."""

import platform
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vepcore import __version__
from vepcore.io import describe
from vepcore.plots.standalone import drawing_library, figure_data
from vepcore.report.checksum import file_checksum
from vepcore.report.findings import Chart, Findings, Table
from vepcore.report.inputs import Inputs
from vepcore.report.methods import software
from vepcore.report.templating import render

__all__ = ["html_text", "methods_paragraph"]

_LIBRARIES = (
    *("mne", "numpy", "scipy", "scikit-learn", "pandas"),
    *("python-picard", "mne-icalabel", "pyriemann", "plotly"),
)


def methods_paragraph(findings: Findings) -> str:
    return " ".join([*findings.methods, software(findings.settings.seed)])


def html_text(findings: Findings, inputs: Inputs) -> str:
    """Reports get passed on, so this one names files but not the folders that they lie in."""
    sections = [(each.title, list(map(_block, each.blocks))) for each in findings.sections()]
    files = [(name, p.stat().st_size, file_checksum(p)) for name, p in inputs.files().items()]
    bare = {f"read.{name}": each.path.name for name, each in inputs.sides.items()}
    recording = findings.recording
    subject = Path(inputs.runs[0].name).name if inputs.runs else "Simulated group"
    return render(
        "report.html.jinja",
        {
            "findings": findings,
            "subject": recording.name if recording else subject,
            "description": describe(recording).rpartition(": ")[2] if recording else "",
            "sections": sections,
            "methods": methods_paragraph(findings),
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


def _block(block: str | Chart | Table) -> dict[str, Any]:
    if isinstance(block, str):
        return {"kind": "text", "text": block}
    if isinstance(block, Chart):
        return {"kind": "chart", "chart": block, "data": figure_data(block.figure)}
    frame = block.frame
    styles = [{"b": "mark", "O": "text"}.get(dtype.kind, "number") for dtype in frame.dtypes]
    rows = [list(zip(map(_cell, row), styles, strict=True)) for row in frame.itertuples(False)]
    heads = list(zip(frame.columns, styles, strict=True))
    return {"kind": "table", "table": block, "heads": heads, "rows": rows}


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "✔" if value else ""
    if pd.isna(value):
        return "–"
    if not isinstance(value, float):
        return str(value)
    if value and abs(value) < 0.01:
        return f"{value:.1e}" if abs(value) < 0.001 else f"{value:.4f}"
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.2f}"
