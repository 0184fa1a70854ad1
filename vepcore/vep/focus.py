"""Give each evoked source a component of its own (ours).

ICA is blind to the flicker. It cannot isolate a source too weak to look non-Gaussian, and a strong
one leaks into other components. The smallest rotation that frees all but a few components of the
response leaves those others nearly as they were. The few are then replaced by the evoked sources.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr
from scipy.optimize import linear_sum_assignment

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.ica.decomposition import peak_signs
from vepcore.ica.fastica import nearest_rotation
from vepcore.vep.evoked import EvokedSources
from vepcore.vep.response import Response
from vepcore.vep.spatial_filters import real_rows

__all__ = ["Focus", "focus_components", "own_carriers"]


@dataclass(frozen=True, eq=False)
class Focus:
    """Which components carry the response.

    Attributes
    ----------
    decomposition : Decomposition
        Component i is what became of ICA's component i.
    carriers : ndarray of bool, shape (n_components,)
    evoked : ndarray, shape (n_components, n_harmonics)
        The part of each component's unit variance that the flicker adds.
    """

    decomposition: Decomposition
    carriers: BoolArray
    evoked: FloatArray

    @property
    def evoked_share(self) -> FloatArray:
        return _shares(self.evoked.sum(axis=1))


def own_carriers(response: Response, min_share: float) -> BoolArray:
    """Among ICA's own components, those that respond with `min_share` of the evoked power."""
    shares = _shares(response.evoked.sum(axis=1))
    return np.asarray(response.significant & (shares >= min(min_share, shares.max())))


def focus_components(
    fit: Decomposition, sources: EvokedSources, covariance: FloatArray
) -> tuple[Decomposition, BoolArray]:
    """`fit` with the `sources` among its components, and which these are.

    All get unit variance under `covariance`, shape (n_channels, n_channels).
    """
    root = np.linalg.cholesky(sources.filters @ covariance @ sources.filters.T)
    patterns, filters = sources.patterns @ root, np.linalg.solve(root, sources.filters)
    rotation, carriers = _smallest_rotation(np.linalg.qr(fit.unmixing @ patterns).Q)
    unmixing, maps = rotation @ fit.unmixing, fit.patterns @ rotation.T
    # Any rotation of the sources describes the response. In this one they are uncorrelated at the
    # harmonics too, so their maps do not cancel each other.
    peaks = (
        np.vstack([real_rows(line[:, 0]) for line in sources.lines]) @ (filters @ fit.patterns).T
    )
    turn = np.linalg.eigh(peaks.T @ peaks)[1].T
    likeness = np.abs(unmixing[carriers] @ patterns @ turn.T)
    turn = turn[linear_sum_assignment(likeness, maximize=True)[1]]
    maps -= patterns @ (filters @ maps)
    unmixing[carriers], maps[:, carriers] = turn @ filters, patterns @ turn.T
    scales = np.sqrt(np.einsum("ic,cd,id->i", unmixing, covariance, unmixing)) * peak_signs(maps)
    return replace(fit, patterns=maps * scales, unmixing=unmixing / scales[:, None]), carriers


def _smallest_rotation(directions: FloatArray) -> tuple[FloatArray, BoolArray]:
    """The rotation nearest the identity that turns some axes into the span of `directions`.

    Those are orthonormal, of shape (n_components, n_directions). Also gives which axes.
    """
    n, n_directions = directions.shape
    chosen = np.isin(np.arange(n), qr(directions.T, pivoting=True)[2][:n_directions])
    span = directions @ directions.T
    return nearest_rotation(np.where(chosen[:, None], span, np.eye(n) - span)), chosen


def _shares(powers: FloatArray) -> FloatArray:
    return np.asarray(powers / powers.sum() if powers.any() else powers)
