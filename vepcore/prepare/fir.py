"""The windowed-sinc kernels that MNE designs by default, and convolution with them.

Neither needs `scipy.signal`, which takes longer to import than most recordings take to filter.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from vepcore.arrays import FloatArray

__all__ = ["PERIODS", "cascade", "convolve", "difference", "low_pass"]

PERIODS = 3.3
"""A Hamming kernel is this many times as long as a period of its transition band."""

# A transform of about this many kernels wastes little on overlap, and still fits the cache.
_KERNELS_PER_BLOCK, _SHORTEST_BLOCK = 8, 4096


def low_pass(passed: float, stopped: float, sfreq: float) -> FloatArray:
    """A symmetric kernel of odd length that rolls off from `passed` to `stopped`, in Hz."""
    low, high = passed / sfreq, stopped / sfreq
    half = round(PERIODS / (high - low)) // 2
    kernel = np.sinc((low + high) * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
    return np.asarray(kernel / kernel.sum())


def difference(first: FloatArray, second: FloatArray) -> FloatArray:
    """Of two kernels of odd lengths, shape (n_taps,), whose centres are aligned."""
    longest = max(len(first), len(second))
    return np.pad(first, (longest - len(first)) // 2) - np.pad(second, (longest - len(second)) // 2)


def cascade(first: FloatArray, second: FloatArray) -> FloatArray:
    """The kernel that does what two kernels, shape (n_taps,), do one after the other."""
    length = len(first) + len(second) - 1
    size = fft.next_fast_len(length, real=True)
    return np.asarray(fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[:length])


def convolve(rows: FloatArray, kernel: FloatArray) -> FloatArray:
    """Filter each row with no delay, mirrored at its ends so that no step enters the filter.

    `rows` has shape (n_rows, n_samples) and `kernel` shape (n_taps,), with n_taps odd.
    """
    n_samples = rows.shape[1]
    half, period = len(kernel) // 2, max(2 * n_samples - 2, 2)
    if len(kernel) > period + 1:
        # A mirrored row repeats, so taps that lie a period apart meet the same sample.
        taps = (np.arange(len(kernel)) - half + period // 2) % period
        kernel, half = np.bincount(taps, kernel, period + 1).astype(float), period // 2
    n_blocks = -(-n_samples // max(_KERNELS_PER_BLOCK * len(kernel), _SHORTEST_BLOCK))
    size = fft.next_fast_len(-(-n_samples // n_blocks) + 2 * half, real=True)
    step = size - 2 * half
    after = half + -n_samples % step
    padded = np.pad(rows.astype(float, copy=False), [(0, 0), (half, after)], mode="reflect")
    spectra = fft.rfft(sliding_window_view(padded, size, axis=1)[:, ::step])
    spectra *= fft.rfft(kernel, size)
    blocks = fft.irfft(spectra, size, overwrite_x=True)[:, :, 2 * half :]
    return np.asarray(blocks.reshape(len(rows), -1)[:, :n_samples])
