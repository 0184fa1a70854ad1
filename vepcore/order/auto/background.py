"""Sources against a dense background, which is what real recordings have in place of a floor.

The background is the weaker half of the principal components, taken together. Its variance hardly
moves when a source, a bad channel or a reference comes or goes, because each of those shifts the
eigenvalues by one place at most. Being a sum, it also grows little with the number of channels.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.order.auto.marchenko_pastur import WIDE_GAP

__all__ = ["BackgroundCount", "count_above_background"]

# Real eigenvalues have no gap from which to derive the bar, so it was set on the development
# recordings of benchmarks/rest_count.py. Under a lower bar, planted dipoles mostly displace
# components that were counted already; under a higher one, weaker dipoles are missed. The more
# dimensions there are, the less of the background lies in the weaker half, so the bar is one times
# its variance for every eight dimensions, from 2 to 8.
_DIMENSIONS_PER_STEP, _LOWEST_BAR, _HIGHEST_BAR = 8, 2, 8


@dataclass(frozen=True)
class BackgroundCount:
    """The sources that have over `bar` times the background's `variance`.

    The range runs from those with twice as much to all that are larger than the background.
    """

    count: int
    range: tuple[int, int]
    bar: float
    variance: float


def count_above_background(values: FloatArray) -> BackgroundCount:
    """Count the eigenvalues that stand out from the background, or that end at a wide gap.

    Parameters
    ----------
    values : ndarray, shape (rank,)
        Of the covariance, largest first; two or more.
    """
    half = len(values) // 2
    variance = float(values[half:].sum())
    bar = min(max(len(values) / _DIMENSIONS_PER_STEP, _LOWEST_BAR), _HIGHEST_BAR)
    clear, count, faint = (int((values > times * variance).sum()) for times in (2 * bar, bar, 1))
    gaps = np.flatnonzero(values[:half] > WIDE_GAP * values[1 : half + 1]) + 1
    count = int(gaps.max(initial=count))
    return BackgroundCount(count, (clear, max(count, faint)), bar, variance)
