"""One component in time: its mean wave over a flash period, and its time–frequency picture."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.prepare import Segments
from vepcore.vep.analysis import VepAnalysis

__all__ = ["TimeFrequency", "Waveform", "fold_period", "time_frequency", "waveform"]

_PHASES = 96
# Long trials are folded in pieces of this many seconds, whose spread gives the error.
_PIECE = 4.0
_MARGIN, _LONGEST_VIEW, _MAX_TRIALS = 1.5, 30.0, 60


@dataclass(frozen=True, eq=False)
class Waveform:
    """Mean and standard error over trials, in the source's own SDs, at `times` in seconds.

    Where the trials share no phase, `locked` is False and each was shifted
    to match the others, which makes even noise look like a wave.
    """

    times: FloatArray
    mean: FloatArray
    error: FloatArray
    locked: bool


@dataclass(frozen=True, eq=False)
class TimeFrequency:
    """Mean power in dB, shape (n_frequencies, n_times), from before a trial to after its end."""

    times: FloatArray
    frequencies: FloatArray
    decibels: FloatArray
    trial_seconds: float


def waveform(analysis: VepAnalysis, component: int) -> Waveform:
    """Of one of `analysis.components`, counted from 0."""
    detection = analysis.detection
    trials = analysis.time_courses(analysis.components.unmixing[[component]]).stimulation
    pieces = trials.unbroken().unlocked(_PIECE)
    locked = detection.origin == "triggers" or (detection.responds and detection.phase_locked)
    source = Segments(pieces.data, pieces.spans, pieces.sfreq)
    # A dropped frame shifts the clock inside a piece; its mean shift stands for all of it.
    lags = pieces.times - np.arange(len(pieces.times)) / pieces.sfreq
    delays = np.array(
        [lags[start:stop].mean() + start / pieces.sfreq for start, stop in pieces.spans]
    )
    top = analysis.response_band[1]
    return fold_period(source, detection.frequency, top, delays if locked else None)


def fold_period(
    source: Segments, frequency: float, max_frequency: float, delays: FloatArray | None
) -> Waveform:
    """Rebuild one period from each segment's harmonics, so that no rounding to samples blurs it.

    `delays`, shape (n_segments,), are the seconds from a flash to each segment's start; None if
    the segments share no phase. The frequencies are in Hz.
    """
    harmonics = np.arange(1, max(1, min(int(max_frequency / frequency), _PHASES // 4)) + 1)
    offsets = np.zeros(len(source)) if delays is None else delays
    coefficients = []
    for segment, delay in zip(source, offsets, strict=True):
        times = delay + np.arange(segment.shape[1]) / source.sfreq
        basis = np.exp(-2j * np.pi * frequency * np.outer(times, harmonics))
        coefficients.append(2 * (segment[0] - segment.mean()) @ basis / len(times))
    phases = np.arange(_PHASES) / _PHASES
    waves = (np.array(coefficients) @ np.exp(2j * np.pi * np.outer(harmonics, phases))).real
    if delays is None:
        template = waves[waves.var(axis=1).argmax()]
        matches = np.fft.irfft(np.fft.rfft(waves) * np.fft.rfft(template).conj())
        waves = np.array([np.roll(w, -m.argmax()) for w, m in zip(waves, matches, strict=True)])
    error = waves.std(axis=0) / np.sqrt(max(len(waves) - 1, 1))
    return Waveform(phases / frequency, waves.mean(axis=0), error, delays is not None)


def time_frequency(analysis: VepAnalysis, component: int) -> TimeFrequency:
    """Hann-windowed power of one of `analysis.components`, averaged over the trials."""
    recording, trials = analysis.filtered_by(analysis.response_filter), analysis.stimulation
    sfreq, top = (
        recording.sfreq,
        min(analysis.response_band[1], max(60, 3.5 * analysis.response.frequency)),
    )
    seconds = min(float(np.median(trials.lengths)) / sfreq, _LONGEST_VIEW)
    width = max(4, round(min(1.0, seconds / 2) * sfreq))
    times = np.linspace(-_MARGIN, seconds + _MARGIN, 80)
    frequencies = np.linspace(max(analysis.response_band[0], 1.0), top, 88)
    basis = np.hanning(width)[:, None] * np.exp(
        -2j * np.pi * np.outer(np.arange(width), frequencies) / sfreq
    )
    course = analysis.components.unmixing[component] @ recording.data
    power, count = np.zeros((len(times), len(frequencies))), np.zeros((len(times), 1))
    for onset in trials.spans[:_MAX_TRIALS, 0]:
        first, last = recording.spans[np.searchsorted(recording.spans[:, 1], onset, "right")]
        starts = onset + np.round(times * sfreq).astype(int) - width // 2
        fits = (starts >= first) & (starts + width <= last)
        rows = course[starts[fits, None] + np.arange(width)]
        power[fits] += np.abs((rows - rows.mean(axis=1, keepdims=True)) @ basis) ** 2
        count[fits] += 1
    seen = count[:, 0] > 0
    mean = power[seen] / count[seen]
    return TimeFrequency(times[seen], frequencies, 10 * np.log10(mean / np.median(mean)).T, seconds)
