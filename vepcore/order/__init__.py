"""How many sources there are: the published estimators, and one recommended answer."""

from vepcore.order.auto import Recommendation
from vepcore.order.counts import SourceCounts
from vepcore.order.estimate import Estimate

__all__ = ["Estimate", "Recommendation", "SourceCounts"]
