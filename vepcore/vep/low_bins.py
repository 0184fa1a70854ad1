"""The lowest bins of a long Fourier transform, without computing all the others."""

from functools import lru_cache

import numpy as np
from scipy import fft

from vepcore.arrays import ComplexArray, FloatArray, IntArray

__all__ = ["low_bins"]

# Over a block, the highest bin turns by at most a third of a cycle. A polynomial through this many
# Chebyshev nodes then follows it to 4e-6, about the rounding of a transform in single precision.
_BLOCKS_PER_CYCLE, _NODES = 3, 7
# With shorter blocks or fewer signals, the whole transform is as quick.
_SHORTEST_BLOCK, _FEWEST_SIGNALS = 16, 4


def low_bins(data: FloatArray, carrier: ComplexArray, bins: IntArray) -> ComplexArray:
    """`fft(data * carrier)[:, bins]`, in single precision.

    Parameters
    ----------
    data : ndarray, shape (n_signals, n_samples)
    carrier : ndarray, shape (n_samples,)
    bins : ndarray, shape (n_bins,)
        On either side of 0.
    """
    n_signals, n = data.shape
    size, weights, nodes = _blocks(n, int(np.abs(bins).max()))
    if size < _SHORTEST_BLOCK or n_signals < _FEWEST_SIGNALS:
        return np.asarray(fft.fft(data * carrier, overwrite_x=True)[:, bins % n])
    # Each block is summed onto its nodes, and each node is transformed across the blocks.
    kernels = (carrier.reshape(-1, size, 1) * weights).view(np.float32)
    sums = (data.reshape(n_signals, -1, size).swapaxes(0, 1) @ kernels).view(np.complex64)
    spectra = fft.fft(sums, axis=0, overwrite_x=True)[bins % len(sums)]
    delays = np.exp(-2j * np.pi * np.outer(bins, nodes) / n).astype(np.complex64)
    return np.asarray((spectra @ delays[:, :, None])[:, :, 0].T)


@lru_cache(maxsize=64)
def _blocks(n: int, highest: int) -> tuple[int, FloatArray, FloatArray]:
    """Their size, each sample's weight on each node, shape (size, n_nodes), and the nodes."""
    sizes = np.arange(1, max(n // (_BLOCKS_PER_CYCLE * max(highest, 1)), 1) + 1)
    size = int(sizes[n % sizes == 0][-1])
    nodes = np.polynomial.chebyshev.chebpts1(_NODES)
    at_samples, at_nodes = (np.vander(x, _NODES) for x in (np.linspace(-1, 1, size), nodes))
    weights = np.ascontiguousarray(at_samples @ np.linalg.inv(at_nodes), dtype=np.float32)
    return size, weights, (nodes + 1) * (size - 1) / 2
