"""Small recordings with known contents."""

import mne
import numpy as np

from vepcore.io import as_recording, read_recording
from vepcore.settings import ReadSettings

SFREQ = 250.0
NAMES = ("Oz", "O1", "O2", "Pz")


def microvolts(n_channels=4, n_samples=2500, seed=0):
    return np.random.default_rng(seed).normal(scale=10, size=(n_channels, n_samples)).round(2)


def pulses(onsets, codes, n_samples=2500, width=1):
    line = np.zeros(n_samples)
    for onset, code in zip(onsets, np.broadcast_to(codes, len(onsets)), strict=True):
        line[onset : onset + width] = code
    return line


def make_raw(names=NAMES, data=None, stim=None, first_samp=0, sfreq=SFREQ, stim_name="STI 014"):
    data = (microvolts(len(names)) if data is None else data) * 1e-6
    names, types = list(names), ["eeg"] * len(names)
    if stim is not None:
        data, names, types = np.vstack([data, stim]), [*names, stim_name], [*types, "stim"]
    info = mne.create_info(names, sfreq, types)
    return mne.io.RawArray(data, info, first_samp=first_samp, verbose="error")


def from_columns(columns, **settings):
    """The recording in named columns of microvolts."""
    settings = {"sfreq": SFREQ, "ch_names": tuple(columns)} | settings
    return as_recording(np.array(list(columns.values())), ReadSettings(**settings))


def with_columns(extra, **settings):
    return from_columns(dict(zip(NAMES, microvolts(), strict=True)) | extra, **settings)


def read(path, **settings):
    return read_recording(path, ReadSettings(**settings))


def listing(recording):
    events = recording.events
    return list(zip(events.onsets.tolist(), events.codes.tolist(), strict=True))


def noted(recording, text):
    return any(text in note for note in recording.notes)
