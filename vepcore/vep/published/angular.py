"""The published rule: a VEP component's topography has no partner at rest.

References
----------
Jena angular-rule paper (n.d.). [VEP components identified by the angle between their maps and those
at rest, on flicker MEG from Jena University Hospital].
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.ica import cosines

__all__ = ["STABLE", "Angles", "compare_stable", "compare_with_rest", "min_angular_distance"]

STABLE = 0.9
"""A component that correlates this well with its refits is stable."""

# A partner may fall somewhat short. Otherwise a source that just misses the mark in one half has
# no partner there, and τ is as high as with unstable components.
_PARTNER = 0.7


@dataclass(frozen=True, eq=False)
class Angles:
    """Distances between topographies: 0 is parallel, 1 orthogonal.

    Attributes
    ----------
    phi_min : ndarray, shape (n_components,)
        From each component under stimulation to its nearest at rest.
    rest_phi_min : ndarray
        From each component of one half of the rest to its nearest in the other half.
    """

    phi_min: FloatArray
    rest_phi_min: FloatArray

    @property
    def tau(self) -> float:
        """The largest distance that rest shows from itself."""
        return float(self.rest_phi_min.max())


def angular_distance(patterns: FloatArray, reference: FloatArray) -> FloatArray:
    """φ between each column of `patterns` and each of `reference`: 0 is parallel, 1 orthogonal.

    The inputs have shapes (n_channels, n_patterns) and (n_channels, n_reference), in any unit.
    """
    return np.asarray(np.arccos(cosines(patterns, reference)) / (np.pi / 2))


def min_angular_distance(patterns: FloatArray, reference: FloatArray) -> FloatArray:
    """φ from each column of `patterns` to its nearest in `reference`.

    The inputs have shapes (n_channels, n_patterns) and (n_channels, n_reference), in any unit. The
    result has shape (n_patterns,).
    """
    return np.asarray(angular_distance(patterns, reference).min(axis=1))


def compare_with_rest(
    stimulation: FloatArray, rest: FloatArray, first_half: FloatArray, second_half: FloatArray
) -> Angles:
    """Compare four sets of patterns, each of shape (n_channels, n_components)."""
    between_halves = angular_distance(first_half, second_half)
    both_ways = np.r_[between_halves.min(axis=1), between_halves.min(axis=0)]
    return Angles(min_angular_distance(stimulation, rest), both_ways)


def compare_stable(
    stimulation: FloatArray, at_rest: list[FloatArray], stability: list[FloatArray]
) -> Angles | None:
    """`compare_with_rest` among stable components (ours); None if rest has none.

    Parameters
    ----------
    stimulation : ndarray, shape (n_channels, n_components)
    at_rest : list of ndarray, shape (n_channels, n_components)
    stability : list of ndarray, shape (n_components,)
        Patterns and their stability, for the whole rest, its first half and its second.
    """
    sets = list(zip(at_rest, stability, strict=True))
    whole, first, second = (patterns[:, value >= _PARTNER] for patterns, value in sets)
    stable = [patterns[:, value >= STABLE] for patterns, value in sets[1:]]
    if not (whole.size and stable[0].size and stable[1].size):
        return None
    both_ways = np.r_[
        min_angular_distance(stable[0], second), min_angular_distance(stable[1], first)
    ]
    return Angles(min_angular_distance(stimulation, whole), both_ways)
