"""Small recordings with known contents, made without the project's simulators."""

import numpy as np

from vepcore.prepare import Segments, eigenspectrum
from vepcore.recording import Events, Recording
from vepcore.settings import Settings

SUBJECT_12 = "ssvep/exoskeleton/subject12/record-[2014.03.10-20.26.46]_raw.fif"
TRIALS = {"conditions.stim_event": "on", "conditions.rest_event": "off"}


def recording_of(data, sfreq=128.0, events=None, **fields):
    defaults = {
        "name": "planted",
        "channels": tuple(f"ch{i}" for i in range(len(data))),
        "kind": "eeg",
        "unit": "V",
        "positions": np.full((len(data), 3), np.nan),
        "spans": np.array([[0, data.shape[1]]]),
    }
    return Recording(data=data, sfreq=sfreq, events=events or Events.of(), **defaults | fields)


def mixture(seed, n_sources=4, n_channels=8, n_samples=6000, noise=0.02):
    """Laplacian and uniform sources in turn; gives segments, their spectrum and the mixing."""
    rng = np.random.default_rng(seed)
    draws = (lambda: rng.laplace(size=n_samples), lambda: rng.uniform(-2, 2, n_samples))
    sources = np.array([draws[i % 2]() for i in range(n_sources)])
    mixing = rng.standard_normal((n_channels, n_sources))
    data = mixing @ sources + noise * rng.standard_normal((n_channels, n_samples))
    segments = Segments.whole(data, 100.0)
    return segments, eigenspectrum(segments), mixing


def flicker(seed, frequency=12.0, harmonics=(1.0, 0.5), resting=0.0, n_trials=8, seconds=4.0):
    """Trials of "on" and "off" in 8 channels, with no phase locking; gives the evoked pattern too.

    `resting` is the amplitude of a rhythm at the flicker frequency that is there all the time.
    """
    rng, length = np.random.default_rng(seed), round(seconds * 128)
    n = 2 * n_trials * length
    times, onsets = np.arange(n) / 128, np.arange(2 * n_trials) * length
    phase = 2 * np.pi * (frequency * times + rng.uniform(size=2 * n_trials).repeat(length))
    wave = sum(a * np.sin(h * phase) for h, a in enumerate(harmonics, start=1))
    evoked = wave * np.tile([1, 0], n_trials).repeat(length)
    drift = np.cumsum(rng.standard_normal(n)) * 0.1
    rhythm = resting * np.sin(2 * np.pi * frequency * times + drift)
    mixing = rng.standard_normal((8, 6))
    data = mixing @ np.vstack([evoked, rhythm, rng.laplace(size=(4, n))])
    data += 0.5 * rng.standard_normal(data.shape)
    events = Events.of(onsets, ["on", "off"] * n_trials, length)
    return recording_of(data * 1e-6, events=events), mixing[:, 0]


def settings_of(changes=None):
    return Settings().updated(TRIALS | (changes or {}))
