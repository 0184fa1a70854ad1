"""The transient VEP on real recordings, on real rest with a P100 planted in it, and on the clock.

python -m benchmarks.transient [real] [planted] [null] [eyes] [speed] [--develop]

The method was developed on the people that `--develop` selects; figures are reported on the others.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import mne
import numpy as np

from benchmarks.p300 import RECORDINGS
from vepcore import Recording, Settings, TransientAnalysis, read_recording
from vepcore.arrays import FloatArray
from vepcore.erp.derivations import poles_of
from vepcore.io import to_mne
from vepcore.recording import Events

DEVELOPED_ON = ("Subject00", "Subject01", "Subject02", "Subject03", "Subject04", "S001")
# Stretches of each recording. Those of a one-minute recording are all nearly the same.
REPEATS = {"eegmat": 12, "eegmmidb": 3}
N_SWEEPS, P100_UV = 128, 8.0
# In head coordinates and metres: where the planted field is largest, and how fast it falls off.
_OZ, _REACH = np.array([0.0, -0.088, 0.057]), 0.05

# A path, its settings, and the peaks found without vepcore: condition, name, ms, µV.
REAL: dict[str, tuple[str, dict[str, Any], list[tuple[str, str, float, float]]]] = {
    "eegUtils": (
        "eegutils/demo_epochs-epo.fif",
        {"erp.filter.enabled": False},
        [("stim", "P1", 117, 8.0), ("stim", "N1", 172, -8.0)],
    ),
    "Muse N170": (
        "muse_n170",
        {"read.member": "all", "erp.events": ["2", "1"], "erp.channels": ["TP10"]}
        | {"erp.filter.band": [1, 30], "erp.reject_uv": 75},
        [("2 − 1", "N1", 207, -2.8)],
    ),
}


def open_real(name: str, recordings: Path = RECORDINGS) -> TransientAnalysis:
    path, changes, _ = REAL[name]
    settings = Settings().updated({"erp.preset": "p1-n1"} | changes)
    return TransientAnalysis.of(recordings / "transient" / path, settings)


@cache
def rests(folder: str) -> list[Recording]:
    paths = sorted(RECORDINGS.glob(f"rest/{folder}/*.edf"))
    develop = "--develop" in sys.argv
    return [read_recording(p) for p in paths if p.name.startswith(DEVELOPED_ON) == develop]


def with_triggers(rest: Recording, rng: np.random.Generator, interval: float = 0.5) -> Recording:
    """A random stretch of `rest` with strictly periodic triggers: 128, or as many as fit."""
    first, last = rest.spans[np.diff(rest.spans).argmax()]
    n = min(N_SWEEPS, int(((last - first) / rest.sfreq - 2) / interval))
    length = round((n * interval + 2) * rest.sfreq)
    start = rng.integers(first, last - length + 1)
    onsets = np.round((1 + interval * np.arange(n)) * rest.sfreq)
    data, spans = rest.data[:, start : start + length], np.array([[0, length]])
    return replace(rest, data=data, spans=spans, events=Events.of(onsets, "1"))


def waveform(ms: FloatArray, flanks: bool) -> FloatArray:
    """A P100 of 1 at 0 ms with an SD of 12 ms, alone or between an N75 and an N135."""
    waves = [(0, 12, 1.0), *([(-28, 8, -0.35), (38, 14, -0.55)] if flanks else [])]
    return np.sum([size * np.exp(-(((ms - at) / sd) ** 2) / 2) for at, sd, size in waves], axis=0)


def planted(
    recording: Recording, latencies: FloatArray | float, flanks: bool = True, uv: float = P100_UV
) -> Recording:
    """With a response after each event that peaks at `latencies` ms, `uv` on the best channel."""
    field = np.exp(-((np.linalg.norm(recording.positions - _OZ, axis=1) / _REACH) ** 2) / 2)
    field = np.nan_to_num(field) * [poles_of(name)[0] != "A2" for name in recording.channels]
    fine = np.arange(-10, 10, 0.05)
    top = waveform(fine, flanks)
    lags, course = np.arange(round(0.3 * recording.sfreq)), np.zeros(recording.n_samples)
    ms = 1000 * lags / recording.sfreq - np.reshape(latencies, (-1, 1)) + fine[top.argmax()]
    course[recording.events.onsets[:, None] + lags] = waveform(ms, flanks) / top.max()
    return replace(
        recording, data=recording.data + 1e-6 * uv * np.outer(field / field.max(), course)
    )


def _cases(folder: str, seed: int) -> Iterator[tuple[Recording, np.random.Generator]]:
    for number, rest in enumerate(rests(folder)):
        for repeat in range(REPEATS[folder]):
            yield rest, np.random.default_rng([seed, number, repeat])


def _share(values: Any) -> str:
    return f"{np.sum(values):.0f} of {len(values)} ({np.sum(values) / max(len(values), 1):.1%})"


def real() -> None:
    for name, (_, _, listed) in REAL.items():
        summary = open_real(name).summary()
        found = {(row["condition"], row["name"]): row for row in summary["peaks"]}
        for condition, peak, ms, uv in listed:
            row = found[condition, peak]
            print(
                f"{name}, {peak} on {row['channel']}: {row['amplitude_uv']:+.1f} µV at "
                f"{row['latency_ms']:.1f} ms (listed: {uv:+.1f} at {ms}); "
                f"{summary['n_evoked']} evoked sources"
            )


def planted_in_rest() -> None:
    for folder, flanks in product(REPEATS, (True, False)):
        rows = []
        for rest, rng in _cases(folder, 1):
            latency = rng.uniform(95, 135)
            analysis = TransientAnalysis(planted(with_triggers(rest, rng), latency, flanks))
            n75, p100, n135 = analysis.traces[0][0].peaks
            alone = analysis.on_components(analysis.traces[0][0])
            scores = (p100.latency, alone and alone.peaks[1].latency)
            errors = [abs(each.value - latency) if each else np.inf for each in scores]
            low, high = (p100.latency and p100.latency.interval) or (np.nan, np.nan)
            found = (analysis.responds, p100.found, n75.found, n135.found)
            rows.append([*errors, *found, low <= latency <= high, analysis.n_evoked == 1])
        table = np.array(rows, dtype=float).T
        responds, p100s, n75s, n135s, covered, one = table[2:].astype(bool)
        print(
            f"{folder}, P100 {'between N75 and N135' if flanks else 'alone'}: response "
            f"{_share(responds)}; within 4 ms {_share(table[0] <= 4)}, "
            f"median error {np.median(table[0]):.1f} ms; on "
            f"the VEP components {_share(table[1] <= 4)}, {np.median(table[1]):.1f} ms; interval "
            f"holds the truth {_share(covered[p100s])}; one source {_share(one)}; N75 found "
            f"{_share(n75s)}, N135 {_share(n135s)}",
            flush=True,
        )


def null() -> None:
    for interval in (0.5, 1.0, 0.3, 0.47):
        cases = (case for folder in REPEATS for case in _cases(folder, 2))
        analyses = (TransientAnalysis(with_triggers(*case, interval)) for case in cases)
        p = np.array([analysis.p_value for analysis in analyses])
        print(f"Nothing planted, a trigger every {interval} s: reported {_share(p <= 0.01)}, "
              f"p ≤ 0.05 in {_share(p <= 0.05)}", flush=True)  # fmt: skip


def eyes() -> None:
    """Two runs of 64 sweeps, the second as late as the first or 15 ms later."""
    for delay in (0, 15):
        differ, covered, apart = [], [], []
        for rest, rng in _cases("eegmat", 3):
            recording = with_triggers(rest, rng)
            late = np.arange(len(recording.events)) >= len(recording.events) // 2
            events = Events.of(recording.events.onsets, np.where(late, "a", "b"))
            analysis = TransientAnalysis(
                planted(replace(recording, events=events), 100 + delay * late)
            )
            differ.append((analysis.difference_p or 1) <= 0.01)
            one, other = (trace.peaks[1].latency for trace in analysis.traces[0])
            if one and other and (ends := (one - other).interval):
                covered.append(ends[0] <= delay <= ends[1])
                apart.append(ends[0] > 0 or ends[1] < 0)
        print(
            f"A delay of {delay} ms: waves differ in {_share(differ)}; the interval holds it in "
            f"{_share(covered)} and leaves out 0 in {_share(apart)}",
            flush=True,
        )


def _seconds(work: Callable[[], Any]) -> float:
    """Processor time, the best of three."""
    times = []
    for _ in range(3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def speed() -> None:
    recording = planted(with_triggers(rests("eegmat")[0], np.random.default_rng(0)), 100)
    raw = to_mne(recording)

    def with_mne() -> None:
        filtered = raw.copy().filter(1, 100).notch_filter(50)
        epochs = mne.Epochs(filtered, mne.find_events(filtered), None, -0.1, 0.4, picks="eeg")
        trials = epochs.get_data(tmin=0.05, tmax=0.3)
        mne.stats.permutation_t_test(trials.reshape(len(trials), -1), 2000)
        epochs.average().get_peak(tmin=0.07, tmax=0.2, mode="pos")

    with mne.use_log_level("error"):
        peer = _seconds(with_mne)
    ours = _seconds(lambda: TransientAnalysis(recording).summary())
    filtering = _seconds(lambda: TransientAnalysis(recording).filtered)
    print(
        f"{len(recording.channels)} channels at {recording.sfreq:g} Hz, {N_SWEEPS} sweeps: "
        f"{ours:.2f} s, of which {filtering:.2f} s clean and filter; {ours / peer:.2f} × MNE's "
        "filter, epochs, permutation t-test and peak"
    )


if __name__ == "__main__":
    parts = {"real": real, "planted": planted_in_rest, "null": null, "eyes": eyes, "speed": speed}
    for part in [word for word in sys.argv[1:] if word != "--develop"] or parts:
        parts[part]()
