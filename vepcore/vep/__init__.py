"""Flicker recordings: conditions, components, spectra and verdicts."""

from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.sources import SourceAnalysis
from vepcore.vep.sweep import analyse_sweep

__all__ = ["SourceAnalysis", "VepAnalysis", "analyse_sweep"]
