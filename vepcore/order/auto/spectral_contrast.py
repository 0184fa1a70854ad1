"""Sources that give themselves away by their spectrum.

Noise has one spectrum in every spatial direction, however uneven or correlated it is, so its
covariance is the same in all frequency bands up to a factor. A source with another spectrum
breaks that in its own direction alone. This needs no model of the noise across channels.
"""

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["spectral_contrast"]


def spectral_contrast(bands: FloatArray, n_per_band: float) -> FloatArray:
    """How much the bands differ along each direction, largest first; about 1 for noise.

    With the mean covariance whitened and E_b each band's departure from it, these are the
    eigenvalues of Σ E_b². For noise they spread like those of (n_bands − 1) · rank samples.

    Parameters
    ----------
    bands : ndarray, shape (n_bands, rank, rank)
        The covariance in each of two or more bands.
    """
    n_bands, rank, _ = bands.shape
    mean = bands.mean(axis=0, dtype=np.float64)
    whitener = np.linalg.inv(np.linalg.cholesky(mean + 1e-5 * np.diag(mean.diagonal() + 1e-30)))
    whitener = whitener.astype(bands.dtype)
    white = whitener @ bands @ whitener.T
    white /= np.median(white.diagonal(axis1=1, axis2=2), axis=1)[:, None, None] + 1e-30
    white -= white.mean(axis=0)
    values = np.linalg.eigvalsh((white @ white).sum(axis=0, dtype=np.float64))[::-1]
    return np.asarray(values * n_per_band / ((n_bands - 1) * (rank + 1))).clip(min=1e-9)
