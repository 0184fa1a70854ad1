"""The recommended count."""

from dataclasses import dataclass

import numpy as np

from vepcore.order.variance import eigenvalue_ratios
from vepcore.prepare import Eigenspectrum, Segments

__all__ = ["Recommendation", "recommend"]


@dataclass(frozen=True, eq=False)
class Recommendation:
    """One answer, with its range, its reason and the number of ICA components to fit."""

    count: int
    range: tuple[int, int]
    reason: str
    n_components: int


def recommend(segments: Segments, spectrum: Eigenspectrum, seed: int) -> Recommendation:
    rank = spectrum.rank
    count = int(np.argmax(eigenvalue_ratios(spectrum.values[:rank]))) if rank > 1 else rank
    reason = f"The widest gap between eigenvalues follows number {count}."
    return Recommendation(count, (count, count), reason, min(rank, max(20, count + 15)))
