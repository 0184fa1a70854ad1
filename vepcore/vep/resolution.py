"""The default R of the mean spectrum."""

import numpy as np

from vepcore.prepare import Segments
from vepcore.vep.published.mean_spectrum import longest_row

__all__ = ["USUAL_RESOLUTION", "suited_resolution"]

USUAL_RESOLUTION = 20
"""The R of the visual check for a peak unless one is set, and the least default."""

# Bins of 0.25 Hz tell a line from alpha, which is about 2 Hz wide; longer rows only roughen it.
_LONGEST_SECONDS = 4.0
_LEAST_ROWS = 6
_SHARE_USED = 0.75


def suited_resolution(during: Segments, rest: Segments | None, frequency: float) -> int:
    """Flash periods per row: a whole trial, up to 4 s, if the data hold six such rows.

    Both sets of sources are `on_period_grid` of `frequency`, in Hz. Where trials differ in length,
    those that hold a row make up three quarters of the data. The rest must hold a row too.
    """
    periods = np.sort(during.lengths // round(during.sfreq / frequency))[::-1]
    trial = periods[np.searchsorted(np.cumsum(periods), _SHARE_USED * periods.sum())]
    limits = [int(trial), round(_LONGEST_SECONDS * frequency), int(periods.sum()) // _LEAST_ROWS]
    if rest is not None and (at_rest := longest_row(rest, frequency)) >= USUAL_RESOLUTION:
        limits.append(at_rest)
    return max(min(limits), USUAL_RESOLUTION)
