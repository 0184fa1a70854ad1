"""How many sources there are: the published estimators, and one recommended answer."""

from vepcore.order.auto.recommendation import Recommendation, recommend
from vepcore.order.counts import CountsOverTime, SourceCounts
from vepcore.order.estimate import Estimate
from vepcore.order.estimators import ESTIMATORS
from vepcore.order.published.spiked import Spikes, find_spikes
from vepcore.settings.count import PENALTY_LABELS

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
