"""The VEP components back at the sensors, and the SNR that this gains."""

from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.prepare import Segments
from vepcore.recording import Recording
from vepcore.vep.response import Response
from vepcore.vep.spectral_snr import line_covariances

__all__ = ["Gain", "harmonic_snr", "keep_components", "snr_gain"]


@dataclass(frozen=True, eq=False)
class Gain:
    """Each channel's SNR at its best harmonic, shape (n_channels,), before and after."""

    before: FloatArray
    after: FloatArray

    @property
    def decibels(self) -> float:
        """Of the best channel after, over the best channel before."""
        return float(10 * np.log10(self.after.max() / self.before.max()))


def keep_components(recording: Recording, components: Decomposition, kept: BoolArray) -> Recording:
    """What the `kept` components alone put on the sensors."""
    unmixing = components.unmixing[kept]
    sources = unmixing @ recording.data - (unmixing @ components.mean)[:, None]
    data = components.patterns[:, kept] @ sources
    return replace(recording, data=data, header_rank=int(kept.sum()) or None)


def harmonic_snr(filters: FloatArray, power: FloatArray, floor: FloatArray) -> FloatArray:
    """The SNR at its best harmonic of each row of `filters`, from `line_covariances`."""
    peak, beside = (((filters @ matrices) * filters).sum(axis=2) for matrices in (power, floor))
    return np.asarray((peak / beside.clip(min=1e-300)).max(axis=0))


def snr_gain(
    stimulation: Segments, components: Decomposition, kept: BoolArray, response: Response
) -> Gain:
    """Compare the channels as recorded with the channels rebuilt from the `kept` components."""
    length = int(min(response.trial_seconds * stimulation.sfreq, stimulation.lengths.max()))
    spectra = line_covariances(stimulation, length, response.frequency * response.harmonics)
    rebuilt = components.projector(np.flatnonzero(kept))
    return Gain(harmonic_snr(np.eye(len(rebuilt)), *spectra), harmonic_snr(rebuilt, *spectra))
