"""Flicker recordings: conditions, components, spectra and verdicts."""

from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.sources import SourceAnalysis

__all__ = ["SourceAnalysis", "VepAnalysis"]
