"""The whitened samples that every ICA algorithm starts from."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.prepare import Eigenspectrum, Segments
from vepcore.prepare.filtering import decimation_factor

__all__ = ["Whitened", "sphere", "whiten"]

# Decimation stops at this many samples, and at this many per entry of the unmixing matrix.
_MIN_SAMPLES = 10_000
_SAMPLES_PER_WEIGHT = 40


@dataclass(frozen=True, eq=False)
class Whitened:
    """The leading principal components, scaled to unit variance.

    Attributes
    ----------
    samples : ndarray of float32, shape (n_components, n_kept)
        In time order, decimated as far as the band allows.
    whitener : ndarray, shape (n_components, n_channels)
    dewhitener : ndarray, shape (n_channels, n_components)
    mean : ndarray, shape (n_channels,)
    """

    samples: FloatArray
    whitener: FloatArray
    dewhitener: FloatArray
    mean: FloatArray


def whiten(
    segments: Segments,
    spectrum: Eigenspectrum,
    n_components: int,
    max_frequency: float | None = None,
) -> Whitened:
    """Whiten once, for any number of fits. `max_frequency` is the low-pass edge in Hz."""
    if not 1 <= n_components <= spectrum.rank:
        raise InputError(
            f"Cannot fit {n_components} components to data of rank {spectrum.rank}. "
            f"Choose from 1 to {spectrum.rank}."
        )
    needed = max(_MIN_SAMPLES, _SAMPLES_PER_WEIGHT * n_components**2)
    most = decimation_factor(segments.sfreq, max_frequency)
    # At half that stride even fourth moments do not alias, so closer samples add nothing.
    step = max(1, most // 2, min(most, segments.n_samples // needed))
    scales = np.sqrt(spectrum.values[:n_components])
    axes = spectrum.vectors[:, :n_components]
    mean = spectrum.mean[:, None]
    samples = np.hstack([(axes / scales).T @ (segment[:, ::step] - mean) for segment in segments])
    # An eigenvector's sign is arbitrary. Taking it from the data keeps the random start, and so
    # the result, the same when channels are reordered or negated.
    signs = np.where(np.einsum("ij,ij,ij->i", samples, samples, samples) < 0, -1.0, 1.0)
    samples = (samples * signs[:, None]).astype(np.float32)
    return Whitened(samples, (axes * signs / scales).T, axes * signs * scales, spectrum.mean)


def sphere(samples: FloatArray, repeats: IntArray | None = None) -> tuple[FloatArray, FloatArray]:
    """Make a subset of whitened samples exactly white again; gives them and the matrix used.

    `samples` has shape (n_components, n_samples), and the matrix (n_components, n_components).
    `repeats`, shape (n_samples,), says how often each sample counts.
    """
    repeats = np.ones(samples.shape[1], dtype=np.int64) if repeats is None else repeats
    shares = (repeats / repeats.sum()).astype(samples.dtype)
    centred = samples - (samples @ shares)[:, None]
    values, vectors = np.linalg.eigh(((centred * shares) @ centred.T).astype(float))
    matrix = (vectors / np.sqrt(values.clip(min=1e-6))) @ vectors.T
    return matrix.astype(np.float32) @ centred, matrix
