"""Gather the response into the components that carry it (ours).

ICA is blind to the flicker. It cannot isolate a source too weak to look non-Gaussian, and a strong
one leaks into other components. The evoked covariance of the responding components shows how many
directions the response really has; the smallest rotation that puts those into as many components
gives each a clean pattern and leaves every other component nearly as it was.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.ica.decomposition import peak_signs
from vepcore.ica.fastica import nearest_rotation
from vepcore.prepare import Segments
from vepcore.vep.lines import line_covariances
from vepcore.vep.response import Response

__all__ = ["Focus", "evoked_covariances", "focus_response", "keep_unfocused"]

_SUPPORT = 0.25


@dataclass(frozen=True, eq=False)
class Focus:
    """Which components carry the response.

    Attributes
    ----------
    decomposition : Decomposition
        Component i is ICA's component i after the rotation.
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


def keep_unfocused(decomposition: Decomposition, response: Response, min_share: float) -> Focus:
    """ICA's own components: those that respond and have `min_share` of the evoked power carry it."""
    shares = _shares(response.evoked.sum(axis=1))
    carriers = response.significant & (shares >= min(min_share, shares.max()))
    return Focus(decomposition, carriers, response.evoked)


def focus_response(
    decomposition: Decomposition,
    response: Response,
    stimulation: Segments,
    rest: Segments | None,
    min_share: float,
) -> Focus:
    """Rotate the components that have a peak among themselves; the segments hold all their sources.

    The p-values are not redone: they stay those of the blind components, which know nothing of
    the frequency.
    """
    rows = np.flatnonzero(response.has_peak)
    significant = response.significant[rows]
    if len(rows) < 2 or not significant.any():
        return keep_unfocused(decomposition, response, min_share)
    per_harmonic, floor = evoked_covariances(response, stimulation, rest, response.has_peak)
    powers, directions = np.linalg.eigh(per_harmonic.sum(axis=0))
    # How far sampling alone lifts the largest eigenvalue of a covariance above its floor.
    lift = (1 + np.sqrt(len(rows) / (2 * response.n_trials[0]))) ** 2 - 1
    noise = lift * np.einsum("ij,hik,kj->hj", directions, floor, directions).max(axis=0)
    real = (powers > noise) & (_shares(powers.clip(min=0)) >= min_share)
    # A direction that lies in components with the same peak at rest is a rhythm that fluctuated.
    supported = (directions[significant] ** 2).sum(axis=0)
    real &= supported >= _SUPPORT
    real[np.argmax(powers * supported)] = True
    rotation, chosen = _smallest_rotation(directions[:, real][:, -significant.sum() :], significant)
    evoked = np.zeros_like(response.evoked)
    evoked[rows] = np.einsum("ij,hjk,ik->ih", rotation, per_harmonic, rotation).clip(min=0)
    whole = np.eye(decomposition.n_components)
    whole[np.ix_(rows, rows)] = rotation
    carriers = np.isin(np.arange(len(whole)), rows[chosen])
    return Focus(_rotated(decomposition, whole), carriers, evoked)


def evoked_covariances(
    response: Response, stimulation: Segments, rest: Segments | None, among: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Per harmonic, `among` some sources: what the flicker adds, and what lies under it."""
    length = round(response.trial_seconds * stimulation.sfreq)
    lines = response.frequency * response.harmonics
    responding = np.eye(stimulation.n_channels)[among]
    peak, floor = line_covariances(stimulation.project(responding), length, lines)
    if rest is not None:
        rest_peak, rest_floor = line_covariances(rest.project(responding), length, lines)
        values, vectors = np.linalg.eigh(rest_peak - rest_floor)
        floor = floor + (vectors * values.clip(min=0)[:, None]) @ vectors.mT
    return peak - floor, floor


def _smallest_rotation(directions: FloatArray, eligible: BoolArray) -> tuple[FloatArray, BoolArray]:
    """The rotation nearest the identity that turns as many `eligible` axes into the span of `directions`."""
    n, n_directions = directions.shape
    chosen = np.isin(np.arange(n), qr(directions.T * eligible, pivoting=True)[2][:n_directions])
    span = directions @ directions.T
    return nearest_rotation(np.where(chosen[:, None], span, np.eye(n) - span)), chosen


def _rotated(decomposition: Decomposition, rotation: FloatArray) -> Decomposition:
    patterns = decomposition.patterns @ rotation.T
    signs = peak_signs(patterns)
    unmixing = signs[:, None] * rotation @ decomposition.unmixing
    return replace(decomposition, patterns=patterns * signs, unmixing=unmixing)


def _shares(powers: FloatArray) -> FloatArray:
    return np.asarray(powers / powers.sum() if powers.any() else powers)
