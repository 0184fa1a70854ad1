"""Channels that are flat, or whose own noise dwarfs what the others record.

The two criteria are PREP's, amplitude and correlation, joined into one and taken as the median over
frequencies. A flicker response, alpha or blinks fill too few frequencies to move that median, and
they are shared with a neighbour.

References
----------
Bigdely-Shamlo et al. (2015). The PREP pipeline: standardized preprocessing for large-scale EEG
analysis.
"""

from dataclasses import dataclass

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io.quiet import quiet
from vepcore.prepare.windows import windows_of
from vepcore.recording import Recording

__all__ = ["FEW_CHANNELS", "ChannelQuality", "channel_quality", "mne_outliers", "unequal_pair"]

# With fewer, there is no telling a blink from a jolt by its spread, and each channel is precious.
FEW_CHANNELS = 8
# Own noise, in amplitudes of the typical channel. Set above the largest that good channels reach
# in the real test recordings: temporal ones with muscle activity, at 2.5.
_NOISY, _NOISY_AMONG_FEW = 4.0, 10.0
# Of the typical amplitude. The quietest good channel of those recordings has 0.14.
_FLAT = 0.01
# Long enough to leave most frequencies free between the harmonics of a 2 Hz response.
_SECONDS = 4.0
_MOST_WINDOWS = 60
# Of the mean power. Below this a frequency has been filtered out, and holds only leakage.
_EMPTY = 1e-4
_N_BANDS = 8
# Of the mean power over frequencies: what a strong line that starts and stops spills into the rest.
_LEAKAGE = 0.04


@dataclass(frozen=True, eq=False)
class ChannelQuality:
    """How each channel compares with the typical one, which is the median over channels.

    Attributes
    ----------
    amplitude : ndarray, shape (n_channels,)
        Its usual amplitude at 1–40 Hz, in that of the typical channel.
    own_noise : ndarray, shape (n_channels,)
        The part that its best-matching channel does not share, in the same unit, which it reaches
        at half the frequencies for a quarter of the time. It is 0 where it may be leakage.
    """

    amplitude: FloatArray
    own_noise: FloatArray

    @property
    def noise_limit(self) -> float:
        return _NOISY if len(self.amplitude) >= FEW_CHANNELS else _NOISY_AMONG_FEW

    @property
    def faults(self) -> dict[int, str]:
        """What is wrong with each bad channel, by its row."""
        faults = {}
        for row, (amplitude, noise) in enumerate(zip(self.amplitude, self.own_noise, strict=True)):
            if amplitude < _FLAT:
                faults[row] = "flat for most of the time"
            elif noise > self.noise_limit:
                faults[row] = f"noise of its own, {noise:,.0f} times the typical channel"
        return faults


def channel_quality(recording: Recording) -> ChannelQuality | None:
    """Judged on up to 60 windows; None with under three channels or too short a recording."""
    windows = windows_of(recording, _SECONDS)
    if len(recording.channels) < 3 or not len(windows) or len(windows.frequencies) < _N_BANDS:
        return None
    coefficients = windows.sample(_MOST_WINDOWS)
    sizes = np.linalg.norm(coefficients, axis=2)
    typical = np.median(sizes, axis=1)
    if not np.median(typical) > 0:
        return None
    # Each window gets the same say, so that a jolt does not decide the correlations.
    coefficients = coefficients[typical > 0] / typical[typical > 0, None, None]
    power = np.quantile(coefficients**2, 0.75, axis=0)
    usual = np.median(power, axis=0)
    power /= usual.clip(min=_EMPTY * usual.mean())
    bands = np.array_split(np.arange(power.shape[1]), _N_BANDS)
    own = np.hstack([power[:, band] * _unshared(coefficients[:, :, band]) for band in bands])
    amplitude = np.median(sizes, axis=0) / np.median(typical)
    noise = np.median(own, axis=1)
    return ChannelQuality(amplitude, np.sqrt(noise * (noise > _LEAKAGE * own.mean(axis=1))))


def unequal_pair(recording: Recording) -> str:
    """A sentence if there are two channels and one dwarfs the other; which is bad is not known."""
    if len(recording.channels) != 2 or not len(windows := windows_of(recording, _SECONDS)):
        return ""
    spectra = np.median(np.abs(windows.sample(_MOST_WINDOWS)), axis=0)
    order = np.argsort(spectra.sum(axis=1))
    # A flicker response or alpha on one channel fills fewer frequencies than that.
    if np.mean(spectra[order[1]] > _NOISY_AMONG_FEW * spectra[order[0]]) <= 0.5:
        return ""
    small, large = (recording.channels[row] for row in order)
    return (
        f"{large} is over {_NOISY_AMONG_FEW:g} times as large as {small}, so {small} may be dead "
        f"or {large} noisy: look at both, and leave out the bad one (`read.bads`)."
    )


def _unshared(coefficients: FloatArray) -> FloatArray:
    """1 − r² of each channel with the one most like it, shape (n_channels, 1)."""
    rows = np.hstack(list(coefficients))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(min=np.finfo(float).tiny)
    shared = (rows @ rows.T) ** 2
    np.fill_diagonal(shared, 0)
    return np.asarray(1 - shared.max(axis=1, keepdims=True).clip(max=1))


def mne_outliers(recording: Recording) -> tuple[str, ...]:
    """The channels that MNE's local outlier factor flags at 1–40 Hz: a second opinion.

    It also flags channels that carry blinks or strong alpha, so it leaves none out by itself.
    """
    windows = windows_of(recording, _SECONDS)
    n_channels = len(recording.channels)
    if n_channels < FEW_CHANNELS or not len(windows):
        return ()
    rows = np.hstack(list(windows.sample(_MOST_WINDOWS)))
    # Distances between channels are the same in the cosine coefficients as in the samples.
    info = mne.create_info(n_channels, windows.rate, "eeg")
    with quiet():
        raw = mne.io.RawArray(rows / (rows.std() or 1.0), info)
        flagged = mne.preprocessing.find_bad_channels_lof(raw, min(20, n_channels // 2))
    return tuple(recording.channels[int(row)] for row in flagged)
