"""A recording as short overlapping windows of 1 to 40 Hz: what the cleaning looks at.

The band does not follow the analysis's filter, so a channel or stretch is judged alike in every
analysis. It leaves out drift and the mains, which filtering deals with.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.recording import Recording

__all__ = ["BAND", "Windows", "windows_of"]

BAND = (1.0, 40.0)
# Samples are averaged in blocks, down to no less than this rate, so that an hour is read once.
_LOWEST_RATE = 100.0
# A shorter window holds too few frequencies to judge by.
_FEWEST_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows of one length that overlap by half. None crosses the end of a span.

    Attributes
    ----------
    data : ndarray, shape (n_channels, n_samples)
        The whole recording.
    block : int
        Samples that are averaged into one.
    starts : ndarray, shape (n_windows,)
        In blocks.
    basis : ndarray, shape (n_blocks, n_frequencies)
        Takes a window to its cosine coefficients within the band, with its trend removed and
        a Hann taper. White noise of variance 1 gives coefficients of variance 1.
    frequencies : ndarray, shape (n_frequencies,)
        In Hz.
    rate : float
        Blocks per second.
    """

    data: FloatArray
    block: int
    starts: IntArray
    basis: FloatArray
    frequencies: FloatArray
    rate: float

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def spans(self) -> IntArray:
        """Start and stop samples, shape (n_windows, 2)."""
        return self.block * np.column_stack([self.starts, self.starts + len(self.basis)])

    def amplitudes(self) -> FloatArray:
        """The RMS in the whole band and in its upper half, shape (2, n_channels, n_windows)."""
        columns = self.starts[:, None] + np.arange(len(self.basis))
        upper = self.frequencies >= np.median(self.frequencies)
        bands = np.array([np.ones(len(upper)), upper]) / len(self.basis)
        powers = [bands @ (self._averaged(row)[columns] @ self.basis).T ** 2 for row in self.data]
        return np.sqrt(np.stack(powers, axis=1))

    def coefficients(self, window: int) -> FloatArray:
        """Of one window, shape (n_channels, n_frequencies)."""
        start = self.block * self.starts[window]
        samples = self.data[:, start : start + self.block * len(self.basis)]
        return self._averaged(samples) @ self.basis

    def sample(self, most: int) -> FloatArray:
        """The coefficients of evenly spread windows, shape (n, n_channels, n_frequencies)."""
        chosen = np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(int)
        return np.array([self.coefficients(window) for window in chosen])

    def _averaged(self, samples: FloatArray) -> FloatArray:
        if self.block == 1:
            return samples
        n_blocks = samples.shape[-1] // self.block
        blocks = samples[..., : n_blocks * self.block].reshape(*samples.shape[:-1], n_blocks, -1)
        return blocks @ np.full(self.block, 1 / self.block)


def windows_of(recording: Recording, seconds: float) -> Windows:
    """Windows of this length, or of the longest span if that is shorter. There may be none."""
    block = max(1, int(recording.sfreq // _LOWEST_RATE))
    rate = recording.sfreq / block
    firsts, stops = -(-recording.spans[:, 0] // block), recording.spans[:, 1] // block
    # Epochs of one length can differ by a block, according to where they start.
    length = max(min(round(seconds * rate), int((stops - firsts).max()) - 1), _FEWEST_BLOCKS)
    starts = [
        np.r_[np.arange(first, stop - length, length // 2), stop - length]
        for first, stop in zip(firsts, stops, strict=True)
        if stop - first >= length
    ]
    orders = np.arange(length)
    frequencies = orders * rate / (2 * length)
    inside = (frequencies >= BAND[0]) & (frequencies <= BAND[1]) & (orders > 1)
    cosines = np.sqrt(2 / length) * np.cos(np.pi / length * np.outer(orders + 0.5, orders[inside]))
    cosines *= np.sqrt(8 / 3) * np.sin(np.pi / length * (orders[:, None] + 0.5)) ** 2
    trend = np.linalg.qr(np.vander(orders, 2).astype(float)).Q
    basis = cosines - trend @ (trend.T @ cosines)
    if not inside.any():
        starts = []
    first_blocks = np.concatenate([[], *starts]).astype(np.int64)
    return Windows(recording.data, block, first_blocks, basis, frequencies[inside], rate)
