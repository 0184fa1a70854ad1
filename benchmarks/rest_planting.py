"""Real resting EEG, with made-up protocols and known responses planted in it."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import welch

from vepcore.arrays import FloatArray, IntArray
from vepcore.io import read_recording
from vepcore.recording import Events, Recording
from vepcore.simulate.head import eeg_head

RECORDINGS = Path(os.environ.get("VEPCORE_RECORDINGS", "../shared/recordings"))
# The people whose rest the method was developed on.
DEVELOPMENT = ("Subject00", "Subject02", "Subject04", "Subject06", "Subject08", "Subject10", "S001")
TRIAL_SECONDS = 4.0
# Left, right and upper visual cortex, in units of the head's radius.
VISUAL_CORTEX = np.array([[-0.36, -0.64, 0.0], [0.36, -0.64, 0.0], [0.0, -0.68, 0.3]])


def rest_recordings(folder: Path = RECORDINGS, pattern: str = "*/*.edf") -> list[Recording]:
    """Each as one unbroken stretch with no events."""
    found = (read_recording(path) for path in sorted((folder / "rest").glob(pattern)))
    return [part(recording, *recording.spans[0]) for recording in found]


def part(recording: Recording, start: int, stop: int) -> Recording:
    spans = np.array([[0, stop - start]])
    return replace(recording, data=recording.data[:, start:stop], spans=spans, events=Events.of())


def halves(recording: Recording) -> tuple[Recording, Recording]:
    middle = recording.n_samples // 2
    return part(recording, 0, middle), part(recording, middle, recording.n_samples)


def as_epochs(recording: Recording, seconds: float) -> Recording:
    spans = trial_spans(recording, seconds, 0.0)
    return replace(recording, spans=spans, events=Events.of(spans[:, 0], "1"), epoch_tmin=0.0)


def trial_spans(recording: Recording, seconds: float, pause: float) -> IntArray:
    """Trials of `seconds`, each followed by a `pause`, shape (n_trials, 2)."""
    length, step = round(seconds * recording.sfreq), round((seconds + pause) * recording.sfreq)
    starts = np.arange(0, recording.n_samples - length + 1, step)
    return np.column_stack([starts, starts + length])


def with_trials(recording: Recording, spans: IntArray, codes: tuple[str, ...]) -> Recording:
    """With the `codes` in turn on the `spans`."""
    events = Events.of(spans[:, 0], np.resize(codes, len(spans)), np.diff(spans)[:, 0])
    return replace(recording, events=events)


def with_flashes(recording: Recording, spans: IntArray, frequency: float) -> Recording:
    """With a trigger for each flash of a train in each of the `spans`."""
    period = recording.sfreq / frequency
    flashes = [np.round(np.arange(start, stop - period, period)) for start, stop in spans]
    return replace(recording, events=Events.of(np.concatenate(flashes), "1"))


def channel(recording: Recording, name: str) -> int:
    return [_bare(label) for label in recording.channels].index(name.casefold())


def alpha_peak(recording: Recording) -> float:
    """The frequency from 7 to 13.5 Hz with the most power at O1 and O2, to 1/8 Hz."""
    occipital = recording.data[[channel(recording, name) for name in ("O1", "O2")]]
    hertz, power = welch(occipital, recording.sfreq, nperseg=round(8 * recording.sfreq))
    alpha = (hertz >= 7) & (hertz <= 13.5)
    return float(hertz[alpha][power.mean(axis=0)[alpha].argmax()])


def dipoles(recording: Recording, rng: np.random.Generator, n: int) -> FloatArray:
    """Patterns of `n` dipoles in the visual cortex, shape (n_channels, n), each with a peak of 1.

    Dimensions that the recording's authors cleaned away are taken out of the patterns too: with
    no noise there, any response would be found.
    """
    names = tuple(_bare(label) for label in recording.channels)
    pool = _dipole_pool(names)
    chosen = pool[:, rng.integers(pool.shape[1], size=n), rng.permutation(3)[:n]]
    values, vectors = np.linalg.eigh(np.cov(recording.data[:, ::5]))
    kept = vectors[:, values > 0.02 * np.median(values)]
    patterns = kept @ (kept.T @ chosen)
    return np.asarray(patterns / np.abs(patterns).max(axis=0))


def planted(
    recording: Recording,
    spans: IntArray,
    frequency: float,
    patterns: FloatArray,
    waves: FloatArray,
    phases: FloatArray | None = None,
) -> Recording:
    """With a response in each of the `spans`.

    `waves` holds each source's complex amplitude at each harmonic in µV, shape (n_sources,
    n_harmonics). `phases` are the flicker's at the start of each span, in cycles; 0 by default.
    """
    data, numbers = recording.data.copy(), np.arange(1, waves.shape[1] + 1)
    for (start, stop), phase in zip(
        spans, np.zeros(len(spans)) if phases is None else phases, strict=True
    ):
        cycles = phase + frequency * np.arange(stop - start) / recording.sfreq
        sources = (waves @ np.exp(2j * np.pi * np.outer(numbers, cycles))).real
        data[:, start:stop] += 1e-6 * patterns @ sources
    return replace(recording, data=data)


def _bare(label: str) -> str:
    return label.removeprefix("EEG ").strip(".").casefold()


@cache
def _dipole_pool(names: tuple[str, ...]) -> FloatArray:
    """Shape (n_channels, 20, 3): twenty dipoles about each place; 0 at an unknown channel."""
    import mne

    known = {n.casefold(): n for n in mne.channels.make_standard_montage("colin27_1005").ch_names}
    head = eeg_head("colin27_1005", tuple(known[name] for name in names if name in known))
    rng = np.random.default_rng(0)
    places = np.tile(VISUAL_CORTEX, (20, 1)) + rng.uniform(-0.08, 0.08, (60, 3))
    pool = np.zeros((len(names), 60))
    pool[[name in known for name in names]] = head.patterns(places, rng.normal(size=(60, 3)))
    return pool.reshape(len(names), 20, 3)
