"""Small pattern-reversal recordings whose answers are known by construction."""

import numpy as np
from scipy.signal import lfilter

from tests.planting import recording_of
from vepcore import Settings, TransientAnalysis
from vepcore.recording import Events

CHANNELS = ("Fz", "Pz", "O1", "Oz", "O2")
FIELD = np.array([0.0, 0.3, 0.7, 1.0, 0.7])
SFREQ = 250.0


def gaussian(ms, at, width):
    return np.exp(-(((ms - at) / width) ** 2) / 2)


def pattern_response(ms):
    """A P100 of 8 µV at 0 ms, between an N75 of 3 µV and an N135 of 4 µV."""
    return 8 * gaussian(ms, 0, 9) - 3 * gaussian(ms, -32, 7) - 4 * gaussian(ms, 40, 10)


def reversal(latencies=(100.0,), n=80, noise=3.0, seed=0, wave=pattern_response, fields=FIELD):
    """A run of `n` sweeps, two a second, for each latency (None for no response): "a", "b", …"""
    rng = np.random.default_rng(seed)
    onsets = 250 + 125 * np.arange(n * len(latencies))
    data = noise * lfilter([0.6], [1, -0.8], rng.standard_normal((5, onsets[-1] + 375)))
    lags = np.arange(125)
    for run, latency in zip(onsets.reshape(-1, n), latencies, strict=True):
        if latency is not None:
            response = np.reshape(fields, (-1, 5)).T @ np.atleast_2d(wave(4 * lags - latency))
            data[:, run[:, None] + lags] += response[:, None]
    events = Events.of(onsets, np.repeat(list("abc")[: len(latencies)], n))
    return recording_of(1e-6 * data, SFREQ, events, channels=CHANNELS)


def analysed(recording, **erp):
    return TransientAnalysis(recording, Settings().updated({"erp": erp}))


def peaks_of(analysis):
    return {(row["condition"], row["name"]): row for row in analysis.summary()["peaks"]}
