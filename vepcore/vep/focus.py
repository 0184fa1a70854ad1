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
from vepcore.vep.response import Response
from vepcore.vep.spectral_snr import line_covariances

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
    """ICA's own components: the carriers respond, and have `min_share` of the evoked power."""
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
    """Rotate the response into as few components as it has; the segments hold their sources.

    The p-values are not redone: they stay those of the blind components, which know nothing of
    the frequency.
    """
    if not response.significant.any():
        return keep_unfocused(decomposition, response, min_share)
    everything = np.ones(decomposition.n_components, dtype=bool)
    evoked, floor = evoked_covariances(response, stimulation, rest, everything)
    directions = _real_directions(response, evoked, floor, min_share)
    directions = _completed(directions, evoked, floor, response)
    rotation, carriers = _smallest_rotation(directions, response.significant)
    powers = np.einsum("ij,hjk,ik->ih", rotation, evoked, rotation).clip(min=0)
    return Focus(_rotated(decomposition, rotation), carriers, powers * response.has_peak[:, None])


def _real_directions(
    response: Response, evoked: FloatArray, floor: FloatArray, min_share: float
) -> FloatArray:
    """The eigenvectors, among the components with a peak, that are more than noise or a trace."""
    peaked = np.eye(len(response.has_peak))[:, response.has_peak]
    powers, directions = np.linalg.eigh(peaked.T @ evoked.sum(axis=0) @ peaked)
    directions = peaked @ directions
    # How far sampling alone lifts the largest eigenvalue of a covariance above its floor.
    lift = (1 + np.sqrt(len(powers) / (2 * response.n_trials[0]))) ** 2 - 1
    noise = lift * _along(floor, directions).max(axis=0)
    # A direction that lies in components with the same peak at rest is a rhythm that fluctuated.
    support = (directions[response.significant] ** 2).sum(axis=0)
    real = (powers > noise) & (_shares(powers.clip(min=0)) >= min_share) & (support >= _SUPPORT)
    real[np.argmax(powers * support)] = True
    return directions[:, real][:, -response.significant.sum() :]


def _completed(
    directions: FloatArray, evoked: FloatArray, floor: FloatArray, response: Response
) -> FloatArray:
    """Add what leaks into components with no peak of their own, as far as it exceeds its error.

    Too faint to show as power, such a leak still shows as covariance with the response, and in a
    large component it matters to the pattern.
    """
    leaks = evoked.sum(axis=0) @ directions
    total = _along(evoked + floor, directions)
    variance = np.einsum("hii,hj->ij", floor, total) / (2 * response.n_trials[0])
    leaks *= (1 - variance / (leaks**2 + 1e-300)).clip(min=0) * ~response.has_peak[:, None]
    powers = np.maximum(_along(evoked, directions).sum(axis=0), total.sum(axis=0) / 4)
    return np.linalg.qr(directions + leaks / powers).Q


def _along(covariances: FloatArray, directions: FloatArray) -> FloatArray:
    """The power along each direction at each harmonic, shape (n_harmonics, n_directions)."""
    return np.asarray(np.einsum("ij,hik,kj->hj", directions, covariances, directions))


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
    """The rotation nearest the identity that turns `eligible` axes into the directions' span."""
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
