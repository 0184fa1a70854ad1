"""The region of interest: named by the user, or chosen without a look at the data."""

import re
from collections.abc import Sequence

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.io.channels.names import standard_name
from vepcore.vep.published.visual_checks import back_of_head

__all__ = ["region_of_interest"]

_OCCIPITAL = re.compile(r"O[12z]|PO[3478z]|Iz", re.IGNORECASE)
_HINDMOST = 9


def region_of_interest(
    channels: Sequence[str], positions: FloatArray, named: Sequence[str] | None
) -> IntArray:
    """The indices of the `named` channels.

    By default those of the occipital electrodes, or else of the nine hindmost sensors, or else of
    all. `positions` has shape (n_channels, 3), in metres; NaN where unknown.
    """
    if named:
        return np.flatnonzero(np.isin(channels, named))
    occipital = [bool(_OCCIPITAL.fullmatch(standard_name(name) or "")) for name in channels]
    if any(occipital):
        return np.flatnonzero(occipital)
    back = np.flatnonzero(back_of_head(positions))
    if len(back) == len(channels) and np.isnan(positions).any():
        return back
    return np.sort(back[np.argsort(positions[back, 1], kind="stable")[:_HINDMOST]])
