"""Estimates of the noise covariance, and the eigenvalues after whitening with one.

Each estimate has shape (n_channels, n_channels), in the data's unit squared.

References
----------
Bickel and Levina (2008). Covariance regularization by thresholding.
"""

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.order.auto.noise_floor import relative_to
from vepcore.order.auto.prewhitening import thinned
from vepcore.prepare import Eigenspectrum, Segments

__all__ = ["fourier_noise", "residual_noise", "thresholded_noise", "whitened_eigenvalues"]


def fourier_noise(segments: Segments) -> FloatArray:
    """A diagonal covariance from each channel's periodogram, whose median ignores peaks.

    Frequencies that a filter has emptied are left out.
    """
    data, taper = thinned(segments)
    centred = data - data.mean(axis=1, keepdims=True)
    power = np.abs(fft.rfft(centred * taper)[:, 1:]) ** 2 / (taper @ taper)
    typical = np.median(power, axis=0)
    passed = typical >= 0.01 * np.quantile(typical, 0.95)
    # A periodogram of noise is exponential: its median is ln 2 times its mean.
    return np.diag(np.median(power[:, passed], axis=1) / np.log(2) * passed.mean())


def residual_noise(spectrum: Eigenspectrum) -> FloatArray:
    """A diagonal covariance, 1/[R⁻¹]_kk: what regressing each channel on the others leaves."""
    return np.diag(_residual_covariance(spectrum).diagonal())


def thresholded_noise(spectrum: Eigenspectrum) -> FloatArray:
    """The covariance of those residuals, with small correlations zeroed, kept positive definite.

    Small is under Bickel and Levina's 2√(ln K / T), or under 0.2, which sources alone can leave.
    """
    residuals = _residual_covariance(spectrum)
    scales = np.sqrt(residuals.diagonal()).clip(min=np.finfo(float).tiny ** 0.25)
    correlations = residuals / np.outer(scales, scales)
    threshold = np.clip(2 * np.sqrt(np.log(len(scales)) / spectrum.n_samples), 0.2, 0.99)
    values, vectors = np.linalg.eigh(correlations * (np.abs(correlations) > threshold))
    return np.asarray(vectors * values.clip(min=0.1) @ vectors.T * np.outer(scales, scales))


def whitened_eigenvalues(spectrum: Eigenspectrum, noise: FloatArray) -> FloatArray:
    """The eigenvalues of WᵀRW, with W the whitener of `noise`, within the data's rank.

    `noise` is a covariance, shape (n_channels, n_channels). The result has shape (rank,).
    """
    # Measured noise may lack dimensions that the data have.
    regular = noise + 1e-9 * noise.diagonal().mean() * np.eye(len(noise))
    return relative_to(spectrum.covariance, regular, spectrum.vectors[:, : spectrum.rank]).values


def _residual_covariance(spectrum: Eigenspectrum) -> FloatArray:
    """D R⁻¹ D with D = 1/diag(R⁻¹), by the pseudo-inverse where rank is lost."""
    vectors = spectrum.vectors[:, : spectrum.rank]
    precision = vectors / spectrum.values[: spectrum.rank] @ vectors.T
    # A channel that lies partly in lost dimensions has that much less precision.
    present = np.sum(vectors**2, axis=1)
    scales = np.sqrt(present) / precision.diagonal().clip(min=1e-12 / spectrum.values[0])
    return np.asarray(precision * np.outer(scales, scales))
