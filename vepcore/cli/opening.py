"""From the files named on the command line to an analysis."""

from pathlib import Path
from typing import TYPE_CHECKING

from vepcore.cli.output import show_progress
from vepcore.settings import Settings

if TYPE_CHECKING:
    from vepcore.vep import VepAnalysis

__all__ = ["open_analysis"]


def open_analysis(file: Path, settings: Settings, rest: Path | None = None) -> "VepAnalysis":
    from vepcore.vep import VepAnalysis

    return VepAnalysis.of(file, settings, rest, progress=show_progress)
