"""Frequency tagging on real rest with planted tags, against plain NumPy, and on the clock.

python -m benchmarks.tagging [planted] [numpy] [speed]
"""

import sys
import time
from dataclasses import replace

import mne
import numpy as np

from benchmarks.p300 import RECORDINGS
from vepcore import Recording, Settings, VepAnalysis, read_recording
from vepcore.io.channels.names import find_name
from vepcore.recording import Events
from vepcore.simulate import simulate_demo

SSVEPY = RECORDINGS / "ssvep/ssvepy_64ch/example-epo.fif"
# All at once, each a tag of its own; 10 Hz lies in the alpha peak of closed eyes.
HERTZ, MICROVOLTS = (6.5, 10.0, 15.0, 24.0), (2.0, 5.0)
TRIAL, PAUSE = 8.0, 1.13
QUICK_ICA = {"ica.n_components": 4, "ica.max_iter": 10}


def planted() -> None:
    """The share of 12 people in whom amplitude and phase at O1 come back within 5 % and 5°."""
    rests = [read_recording(path) for path in sorted((RECORDINGS / "rest/eegmat").glob("*.edf"))]
    rng = np.random.default_rng(0)
    for size in MICROVOLTS:
        errors = np.array([_errors(rest, size, rng.uniform(-180, 180, 4)) for rest in rests])
        for hertz, (amplitude, phase) in zip(HERTZ, errors.transpose(1, 2, 0), strict=True):
            within = int(((np.abs(amplitude) < 5) & (np.abs(phase) < 5)).sum())
            print(
                f"{size:g} µV at {hertz:g} Hz: {within} of {len(rests)} within; median error "
                f"{np.median(np.abs(amplitude)):.1f} % and {np.median(np.abs(phase)):.1f}°; "
                f"mean {amplitude.mean():+.1f} % and {phase.mean():+.1f}°"
            )


def _errors(rest: Recording, size: float, phases: np.ndarray) -> list[tuple[float, float]]:
    """For each of `HERTZ`, in per cent and degrees."""
    length, data = round(TRIAL * rest.sfreq), rest.data.copy()
    onsets = np.arange(0, rest.n_samples - length, round((TRIAL + PAUSE) * rest.sfreq))
    angles = 2 * np.pi * np.outer(np.arange(length) / rest.sfreq, HERTZ) + np.radians(phases)
    for onset in onsets:
        data[find_name("O1", rest.channels), onset : onset + length] += (
            1e-6 * size * np.cos(angles).sum(axis=1)
        )
    recording = replace(rest, data=data, events=Events.of(onsets, "on", length))
    chosen = {"vep.frequency": HERTZ[0], "vep.other_frequencies": HERTZ[1:]}
    chosen |= {"conditions.stim_event": "on", "vep.tagging.roi": ["O1"], "vep.n_harmonics": 1}
    tagging = VepAnalysis(recording, Settings().updated(chosen | QUICK_ICA)).tagging
    assert tagging is not None
    lines = [each.values for each in tagging.recorded.measured() if each.harmonic == "1"]
    return [
        (
            100 * (line["amplitude"][-1] / size - 1),
            (line["phase_deg"][-1] - phase + 180) % 360 - 180,
        )
        for line, phase in zip(lines, phases, strict=True)
    ]


def numpy() -> None:
    """SNRs of the mean amplitude spectrum at 6 to 18 Hz, unfiltered and with the default filter."""
    epochs = mne.read_epochs(SSVEPY, verbose="error")
    filtered = epochs.copy().filter(2, 45, pad="reflect", verbose="error")
    for name, peer in (("unfiltered", epochs), ("2 to 45 Hz", filtered)):
        chosen = {"vep.frequency": 6, "vep.tagging.average": "spectra", "clean.enabled": False}
        chosen["filter.enabled"] = peer is filtered
        tagging = VepAnalysis.of(SSVEPY, Settings().updated(chosen | QUICK_ICA)).tagging
        assert tagging is not None
        amplitude = np.abs(np.fft.rfft(peer.get_data(list(tagging.channels)))).mean(axis=0)
        ratios = []
        for line in list(tagging.recorded.measured())[1:4]:
            at = 96 * int(line.harmonic)
            beside = amplitude[:, np.r_[at - 11 : at - 1, at + 2 : at + 12]].mean(axis=1)
            ratios.append(line.values["snr"][:-1] * beside / amplitude[:, at])
        print(f"{name}: SNRs differ by at most {100 * np.abs(np.array(ratios) - 1).max():.2g} %")


def speed() -> None:
    """Processor time of the tagging, as a share of all else that `vepcore vep` computes."""
    for name, recording in (("demo", simulate_demo("flicker")), ("ssvepy", read_recording(SSVEPY))):
        analysis, start = VepAnalysis(recording), time.process_time()
        _ = analysis.verdicts, analysis.gain
        middle = time.process_time()
        _ = analysis.tagging
        share = (time.process_time() - middle) / (middle - start)
        print(f"{name}: {100 * share:.1f} % of {middle - start:.1f} s")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (planted, numpy, speed)}
    for part in sys.argv[1:] or parts:
        parts[part]()
