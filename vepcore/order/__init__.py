"""How many sources there are: the published estimators, and one recommended answer."""

from vepcore.order.auto import Recommendation, recommend
from vepcore.order.counts import CountsOverTime, SourceCounts
from vepcore.order.criteria import PENALTY_LABELS
from vepcore.order.estimate import Estimate
from vepcore.order.estimators import ESTIMATORS
from vepcore.order.spiked import Spikes, find_spikes

__all__ = [
    "ESTIMATORS",
    "PENALTY_LABELS",
    "CountsOverTime",
    "Estimate",
    "Recommendation",
    "SourceCounts",
    "Spikes",
    "find_spikes",
    "recommend",
]
