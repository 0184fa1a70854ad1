"""Recordings with known truth."""

from vepcore.simulate.demos import Demo, demos, simulate_demo
from vepcore.simulate.flicker import FlickerDesign, simulate_flicker

__all__ = ["Demo", "FlickerDesign", "demos", "simulate_demo", "simulate_flicker"]
