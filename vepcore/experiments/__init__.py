"""The published experiments repeated and judged, and a playground for teaching."""

from vepcore.experiments.claims import Claim
from vepcore.experiments.running import EXPERIMENTS, Result, reproduce, run_experiments, tally

__all__ = ["EXPERIMENTS", "Claim", "Result", "reproduce", "run_experiments", "tally"]
