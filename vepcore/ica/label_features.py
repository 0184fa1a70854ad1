"""The three inputs of ICLabel's network, for all components at once.

They equal those of mne-icalabel, which takes longer to draw the maps than ICA takes to find them.

References
----------
Pion-Tonachini et al. (2019). ICLabel: an automated electroencephalographic independent component
classifier, dataset, and website.
"""

from math import gcd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.special import xlogy

from vepcore.arrays import ComplexArray, FloatArray

__all__ = ["network_inputs"]

# All fixed by the network's training.
_PIXELS, _N_POINTS, _PEAK = 32, 100, 0.99
_MAINS_HZ, _NOTCH_DB = (50, 60), 5.0


def network_inputs(
    positions: FloatArray, maps: FloatArray, sources: FloatArray, sfreq: float
) -> list[FloatArray]:
    """Scalp images, spectra and autocorrelations, with the components on their last axis.

    Parameters
    ----------
    positions : ndarray, shape (n_channels, 3)
        Head coordinates.
    maps : ndarray, shape (n_channels, n_components)
    sources : ndarray, shape (n_windows, n_components, n_times)
        In µV at a map whose RMS is 1. A window lasts a second or more.
    """
    courses = sources.swapaxes(0, 1)
    features = (
        _images(positions, maps)[:, :, None],
        np.array([_spectrum(each, sfreq) for each in courses]).T[None, :, None],
        np.array([_autocorrelation(each, int(sfreq)) for each in courses]).T[None, :, None],
    )
    return [(_PEAK * feature).astype(np.float32) for feature in features]


def _images(positions: FloatArray, maps: FloatArray) -> FloatArray:
    """Biharmonic splines on a disc, shape (32 to the front, 32 to the right, n_components)."""
    right, front, up = positions.T
    radii = np.arctan2(np.hypot(right, front), up) / np.pi
    rim = np.clip(1.02 * radii.max(), 0.5, 1.0)
    electrodes = 0.5 * radii / rim * np.exp(1j * np.arctan2(right, front))
    axis = np.linspace(-0.5, 0.5, _PIXELS)
    pixels = axis[:, None] + 1j * axis

    def green(points: ComplexArray) -> FloatArray:
        distances = np.abs(points[..., None] - electrodes)
        return np.asarray(xlogy(distances**2, distances) - distances**2)

    images = green(pixels) @ np.linalg.lstsq(green(electrodes), maps)[0]
    images[np.abs(pixels) > 0.5] = 0
    return np.asarray(images / np.abs(images).max(axis=(0, 1)))


def _spectrum(windows: FloatArray, sfreq: float) -> FloatArray:
    """Median Welch spectrum at 1 to 100 Hz of `windows`, shape (n_windows, n_times); peak ±1."""
    second, taper = int(sfreq), np.hamming(int(sfreq))
    starts = np.ceil(np.arange(2 * (windows.shape[1] // second) - 1) * second / 2).astype(int)
    pieces = sliding_window_view(windows, second, axis=1)[:, starts] * taper
    power = np.median(np.abs(fft.rfft(pieces)[..., 1 : _N_POINTS + 1]) ** 2, axis=(0, 1))
    power *= 2 / (sfreq * (taper @ taper))
    if second // 2 <= _N_POINTS:
        power[-1] /= 2
    # The network learnt from twice the usual decibels.
    level = np.pad(20 * np.log10(power), (0, _N_POINTS - len(power)), "edge")
    for hertz in _MAINS_HZ:
        beside = level[[hertz - 2, hertz]]
        if beside.min() - level[hertz - 1] > _NOTCH_DB:
            level[hertz - 1] = beside.mean()
    return np.asarray(level / np.abs(level).max())


def _autocorrelation(windows: FloatArray, second: int) -> FloatArray:
    """At 100 lags up to a `second`, in samples, of `windows`, shape (n_windows, n_times)."""
    size = fft.next_fast_len(windows.shape[1] + second, real=True)
    lags = fft.irfft((np.abs(fft.rfft(windows, size)) ** 2).mean(axis=0), size)[: second + 1]
    return _resampled(lags / lags[0], _N_POINTS, second + (second < _N_POINTS))[1:]


def _resampled(values: FloatArray, up: int, down: int) -> FloatArray:
    """`scipy.signal.resample_poly` of `values`, shape (n,), without that slow import."""
    up, down = up // gcd(up, down), down // gcd(up, down)
    period = max(up, down)
    taps = np.arange(-10 * period, 10 * period + 1)
    kernel = np.sinc(taps / period) * np.kaiser(len(taps), 5.0)
    offsets = np.arange(0, len(values) * up, down)[:, None] - up * np.arange(len(values))
    return np.interp(offsets, taps, up * kernel / kernel.sum(), left=0, right=0) @ values
