"""Flicker recordings: conditions, components, spectra and verdicts."""

from vepcore.analysis.components import SourceAnalysis
from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.sweep import analyse_sweep

__all__ = ["SourceAnalysis", "VepAnalysis", "analyse_sweep"]
