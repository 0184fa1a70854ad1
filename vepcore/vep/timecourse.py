"""One component in time: its mean wave over a flash period, and its time–frequency picture."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.prepare import Segments
from vepcore.vep.analysis import VepAnalysis

__all__ = ["TimeFrequency", "Waveform", "fold_period", "time_frequency", "waveform"]

_PHASES = 96
_MARGIN, _LONGEST_VIEW, _MAX_TRIALS = 1.5, 30.0, 60


@dataclass(frozen=True, eq=False)
class Waveform:
    """Mean and standard error over trials, in the source's own SDs, at `times` in seconds.

    Without flash triggers the trials share no phase. `locked` is then False and each was shifted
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
    source, block = analysis.sources[0], analysis.conditions.block
    response = analysis.response
    source = source.project(np.eye(source.n_channels)[[component]])
    if block is not None and response.origin == "triggers":
        starts = analysis.conditions.stimulation[:, 0]
        firsts = block.spans[(np.searchsorted(block.spans[:, 0], starts, "right") - 1).clip(0), 0]
        delays = (starts - firsts) / analysis.recording.sfreq
        return fold_period(source, response.frequency, analysis.band[1], delays)
    trials = source.windows(round(response.trial_seconds * source.sfreq))
    return fold_period(trials, response.frequency, analysis.band[1], None)


def fold_period(
    source: Segments, frequency: float, max_frequency: float, delays: FloatArray | None
) -> Waveform:
    """Rebuild one period from each segment's harmonics, so that no rounding to samples blurs it.

    `delays`, shape (n_segments,), are the seconds from a flash to each segment's start; None if
    there are no triggers. The frequencies are in Hz.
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
    recording, trials = analysis.filtered, analysis.stimulation
    sfreq, top = recording.sfreq, min(analysis.band[1], max(60, 3.5 * analysis.response.frequency))
    seconds = min(float(np.median(trials.lengths)) / sfreq, _LONGEST_VIEW)
    width = max(4, round(min(1.0, seconds / 2) * sfreq))
    times = np.linspace(-_MARGIN, seconds + _MARGIN, 80)
    frequencies = np.linspace(max(analysis.band[0], 1.0), top, 88)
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
