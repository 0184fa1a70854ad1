"""Give a study's recordings the design that most of them show.

A weak responder's frequency is not found in their own data. Leaving them out would raise the
group's means, so they are measured at the frequency that the others agree on.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vepcore.settings import DesignRow
from vepcore.vep.harmonics import tolerance

__all__ = ["SearchedCode", "shared_rows"]

# As a share: a frequency this near to the shared one is put with it in the group's tables.
_SAME = 0.005


@dataclass(frozen=True)
class SearchedCode:
    """What the search made of one code in one recording; `frequency` is in Hz."""

    code: str = ""
    frequency: float | None = None
    is_rest: bool = False


def shared_rows(recordings: Sequence[Sequence[SearchedCode]]) -> list[list[DesignRow]]:
    """For each recording, the rows in which the others correct it."""
    by_code = defaultdict(list)
    for each in (each for codes in recordings for each in codes):
        by_code[each.code].append(each)
    agreed = {code: _agreed(found) for code, found in by_code.items()}
    return [
        [row for each in codes if (row := agreed[each.code]) and _differs(each, row)]
        for codes in recordings
    ]


def _agreed(found: list[SearchedCode]) -> DesignRow | None:
    """What at least two and half of all show, if none shows an unrelated frequency."""
    code, enough = found[0].code, max(2, len(found) / 2)
    hertz = np.array([each.frequency for each in found if each.frequency])
    if not len(hertz):
        resting = sum(each.is_rest for each in found)
        return DesignRow(code, role="rest") if resting >= enough else None
    usual = float(np.quantile(hertz, 0.5, method="lower"))
    same = np.abs(hertz - usual) <= tolerance(usual)
    related = np.abs(np.outer(hertz, [0.5, 1, 2]) - usual).min(axis=1) <= tolerance(usual)
    # Codes that are assigned to frequencies anew for each subject must be left as they are.
    if same.sum() < enough or not related.all() or (~same).sum() > same.sum() / 3:
        return None
    return DesignRow(code, frequencies=(round(float(np.median(hertz[same])), 2),))


def _differs(own: SearchedCode, row: DesignRow) -> bool:
    if row.frequencies is None:
        return not own.is_rest
    return own.frequency is None or abs(own.frequency / row.frequencies[0] - 1) > _SAME
