"""Small recordings whose answers are known by construction."""

import numpy as np

from vepcore.erp.epochs import Epochs
from vepcore.erp.peaks import Site
from vepcore.recording import Events, Recording

CHANNELS = ("Fz", "Cz", "Pz", "POz")
# Columns: the P300, a blink, and two ongoing sources.
MIXING = np.array([[0.4, 1, 1, -0.3], [0.8, 0.3, 0.4, 1], [1, 0.1, -0.3, 0.2], [0.8, 0, -1, -0.6]])


def recording_of(data, onsets, codes, channels=CHANNELS, sfreq=100.0, **fields):
    """`data` in µV, with no positions."""
    defaults = {"spans": np.array([[0, data.shape[1]]]), "unit": "V", "kind": "eeg"}
    return Recording(
        name="small",
        data=1e-6 * data,
        sfreq=sfreq,
        channels=tuple(channels[: len(data)]),
        positions=np.full((len(data), 3), np.nan),
        events=Events.of(onsets, codes),
        **defaults | fields,
    )


def oddball(height=10.0, n=300, seed=0):
    """Every fifth stimulus, "T", adds `height` µV at Pz after 380 ms; the rest are "N"."""
    rng = np.random.default_rng(seed)
    onsets = 200 + 60 * np.arange(n)
    is_target = rng.permutation(n) % 5 == 0
    sources = 2 * rng.laplace(size=(4, onsets[-1] + 300))
    sources[1] /= 4
    for onset in onsets[is_target]:
        sources[0, onset : onset + 80] += height * np.exp(-(((np.arange(80) - 38) / 4) ** 2) / 2)
    for start in rng.integers(sources.shape[1] - 20, size=n // 5):
        sources[1, start : start + 20] += 30 * np.hanning(20)
    return recording_of(MIXING @ sources, onsets, np.where(is_target, "T", "N"))


def epochs_of(is_target, n_times=100, step=None, sfreq=100.0):
    starts = (step or n_times) * np.arange(len(is_target))
    return Epochs(starts, np.asarray(is_target, dtype=bool), np.arange(n_times) / sfreq)


def site_of(n_channels=1, sign=1, window=(0.2, 0.55)):
    return Site(tuple(range(n_channels)), CHANNELS[:n_channels], sign, window)
