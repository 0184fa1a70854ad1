"""Transient VEPs: whether there is a response, its peaks, and the sources that carry it."""

from vepcore.transient.analysis import TransientAnalysis

__all__ = ["TransientAnalysis"]
