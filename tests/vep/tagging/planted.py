"""Tags of known amplitude and phase, planted in noise or in a real recording."""

from dataclasses import replace

import numpy as np

from tests.planting import recording_of
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.vep import VepAnalysis

CHANNELS = ("Fz", "Cz", "Pz", "O1", "Oz", "O2", "P7", "P8")


def noise(seconds=100, microvolts=3.0, seed=0):
    data = microvolts * 1e-6 * np.random.default_rng(seed).standard_normal((8, seconds * 250))
    return recording_of(data, 250.0, channels=CHANNELS)


def planted(recording, lines, seconds=8.0, pause=1.13, locked=True):
    """Trials "on" of `lines`: (channel, Hz, µV, phase in degrees of a cosine at the event)."""
    sfreq, data = recording.sfreq, recording.data.copy()
    length = round(seconds * sfreq)
    onsets = np.arange(round(sfreq), data.shape[1] - length, round((seconds + pause) * sfreq))
    times, rng = np.arange(length) / sfreq, np.random.default_rng(1)
    for onset in onsets:
        lag = 0 if locked else rng.uniform(0, 10)
        for channel, hertz, size, phase in lines:
            wave = size * 1e-6 * np.cos(2 * np.pi * hertz * (times + lag) + np.radians(phase))
            data[recording.channels.index(channel), onset : onset + length] += wave
    return replace(recording, data=data, events=Events.of(onsets, "on", length))


def analysed(recording, *tags, **changes):
    chosen = {"vep.frequency": tags[0], "vep.other_frequencies": tags[1:]}
    chosen |= {"conditions.stim_event": "on", "ica.n_components": 4, "ica.max_iter": 20}
    return VepAnalysis(recording, Settings().updated(chosen | changes))


def measure(tagging, channel, response="f1", harmonic="1", data="recorded"):
    index = -1 if channel == "ROI" else tagging.channels.index(channel)
    (found,) = (
        each
        for kind, each in tagging.measured()
        if (kind, each.response, each.harmonic) == (data, response, harmonic)
    )
    return found.at(index)
