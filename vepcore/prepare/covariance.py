"""The covariance of the channels and its eigenvalues: the input of every count and every ICA."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.prepare.rank import find_rank
from vepcore.prepare.segments import Segments

__all__ = ["Eigenspectrum", "eigenspectrum", "mean_and_covariance"]

# Samples centred at a time: enough for a fast product, without a copy of the recording.
_CHUNK = 8192


@dataclass(frozen=True, eq=False)
class Eigenspectrum:
    """XXᵀ/N of the centred data, and its eigenvalues from largest to smallest.

    Attributes
    ----------
    mean : ndarray, shape (n_channels,)
    covariance : ndarray, shape (n_channels, n_channels)
    values : ndarray, shape (n_channels,)
        Positive: those lost in rounding are raised to the rounding level.
    vectors : ndarray, shape (n_channels, n_channels)
        One per column.
    n_samples : int
    rank : int
    """

    mean: FloatArray
    covariance: FloatArray
    values: FloatArray
    vectors: FloatArray
    n_samples: int
    rank: int


def mean_and_covariance(segments: Segments) -> tuple[FloatArray, FloatArray]:
    """The mean, shape (n_channels,), and XXᵀ/N about it, shape (n_channels, n_channels)."""
    n = segments.n_samples
    mean = np.sum([segment @ np.ones(segment.shape[1]) for segment in segments], axis=0) / n
    subsample = np.hstack([segment[:, :: 1 + n // 500] for segment in segments])
    if mean @ mean < subsample.var(axis=1).sum():
        # So small a mean, as after any high-pass, can be taken out afterwards with no loss.
        scatter = sum(segment @ segment.T for segment in segments)
        return mean, scatter / n - np.outer(mean, mean)
    scatter = np.zeros((segments.n_channels, segments.n_channels))
    for segment in segments:
        for start in range(0, segment.shape[1], _CHUNK):
            centred = segment[:, start : start + _CHUNK] - mean[:, None]
            scatter += centred @ centred.T
    return mean, scatter / n


def eigenspectrum(segments: Segments, header_rank: int | None = None) -> Eigenspectrum:
    """The eigenvalues and rank of some segments; `header_rank` is what their file allows."""
    if segments.n_samples < 2:
        raise InputError("Fewer than two samples are left to analyse. Choose a longer stretch.")
    mean, covariance = mean_and_covariance(segments)
    values, vectors = np.linalg.eigh(covariance)
    if not values[-1] > 0:
        raise InputError(
            "Every channel is flat in the chosen data. Choose other channels or times."
        )
    values = values[::-1].clip(min=values[-1] * len(values) * np.finfo(float).eps)
    rank = find_rank(values, segments.n_samples, header_rank, vectors[:, ::-1])
    return Eigenspectrum(mean, covariance, values, vectors[:, ::-1], segments.n_samples, rank)
