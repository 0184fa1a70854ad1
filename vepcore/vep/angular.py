"""The published rule: a VEP component's topography has no partner at rest."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.ica import cosines

__all__ = ["Angles", "angular_distance", "compare_with_rest", "min_angular_distance"]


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
    """φ between each column of `patterns` and each of `reference`, all of shape (n_channels,)."""
    return np.asarray(np.arccos(cosines(patterns, reference)) / (np.pi / 2))


def min_angular_distance(patterns: FloatArray, reference: FloatArray) -> FloatArray:
    """φ from each column of `patterns` to its nearest in `reference`."""
    return np.asarray(angular_distance(patterns, reference).min(axis=1))


def compare_with_rest(
    stimulation: FloatArray, rest: FloatArray, first_half: FloatArray, second_half: FloatArray
) -> Angles:
    """Compare four sets of patterns, each of shape (n_channels, n_components)."""
    between_halves = angular_distance(first_half, second_half)
    both_ways = np.r_[between_halves.min(axis=1), between_halves.min(axis=0)]
    return Angles(min_angular_distance(stimulation, rest), both_ways)
