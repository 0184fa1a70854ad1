"""Linear changes across channels: stored projectors, and the EEG reference."""

from dataclasses import replace

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io.quiet import quiet
from vepcore.recording import Recording

__all__ = ["projected", "referenced", "waiting_projectors"]

# Samples changed at a time, so that the result is the only copy of the recording.
_CHUNK = 8192


def waiting_projectors(recording: Recording) -> int:
    """How many stored projectors concern these channels and have not been applied."""
    stored = [] if recording.info is None else recording.info["projs"]
    vectors = (each["data"] for each in stored if not each["active"])
    return sum(
        bool(vector["data"][:, np.isin(vector["col_names"], recording.channels)].any())
        for vector in vectors
    )


def projected(recording: Recording) -> Recording:
    """The recording with its stored projectors applied, as MNE applies them."""
    identity = np.eye(len(recording.channels))
    with quiet():
        applied = mne.EvokedArray(identity.copy(), recording.info).apply_proj()
    values, vectors = np.linalg.eigh(identity - applied.data)
    removed = vectors[:, values > 0.5]
    return replace(_subtracted(recording, removed, removed.T), info=applied.info)


def referenced(recording: Recording, rows: list[int]) -> Recording:
    """The recording less the mean of these rows."""
    weights = np.zeros((1, len(recording.channels)))
    weights[0, rows] = 1 / len(rows)
    return _subtracted(recording, np.ones_like(weights.T), weights)


def _subtracted(recording: Recording, patterns: FloatArray, filters: FloatArray) -> Recording:
    """Less `patterns` (n_channels, n) times the output of `filters` (n, n_channels)."""

    def apply(columns: FloatArray) -> FloatArray:
        return columns - patterns @ (filters @ columns)

    data = np.empty(recording.data.shape, np.result_type(recording.data, np.float32))
    for start in range(0, recording.n_samples, _CHUNK):
        data[:, start : start + _CHUNK] = apply(recording.data[:, start : start + _CHUNK])
    most = len(data) - len(filters)
    truth = recording.truth
    return replace(
        recording,
        data=data,
        header_rank=min(recording.header_rank or most, most),
        truth=truth and replace(truth, patterns=apply(truth.patterns)),
    )
