"""The VEP components back at the sensors, and the SNR that this gains."""

from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.recording import Recording
from vepcore.vep.detection import Detection
from vepcore.vep.response import Response
from vepcore.vep.spatial_filters import line_snr

__all__ = ["Gain", "keep_components", "snr_gain"]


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


def snr_gain(detection: Detection, response: Response, patterns: FloatArray) -> Gain:
    """Compare the channels as recorded with those rebuilt through `patterns`.

    These have shape (n_channels, n_components), with zeros for the components left out.
    """
    test = detection.finding.test
    recorded = (test.line(hertz, detection.frequency).coefficients for hertz in detection.lines)
    before = [line_snr(line @ test.signals.basis) for line in recorded]
    after = [line_snr(line @ patterns.T) for line in response.coefficients]
    return Gain(np.max(before, axis=0), np.max(after, axis=0))
