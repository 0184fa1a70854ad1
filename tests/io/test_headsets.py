"""Headsets' exports, and the samples that their counters show to be lost."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.io.samples import NAMES, from_columns, listing, microvolts, noted, pulses, read

N = 1500
COUNT = np.arange(N)
EEG = microvolts(8, N)
MARKS = pulses([300, 900], [1, 2], N)
TILT = (microvolts(3, N // 10, seed=1) / 100).round(3).repeat(10, axis=1)
STAMPS = 1.7e9 + COUNT / 250


def write(path, columns, title="", between=", "):
    rows = (between.join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text(title + "\n".join(rows) + "\n")
    return path


def assert_read(recording, events=((300, "1"), (900, "2"))):
    assert (recording.sfreq, recording.unit, listing(recording)) == (250, "V", list(events))
    assert_allclose(recording.data, EEG * 1e-6, atol=1e-12)


def test_openbci_without_a_header(tmp_path):
    clock = [f"12:00:{n // 3 * 0.012:06.3f}" for n in COUNT]
    columns = [COUNT % 256, *EEG, *TILT * (COUNT % 10 == 0), clock, 17 * 10**11 + COUNT // 3 * 12]
    title = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n"
    assert_read(read(write(tmp_path / "a.txt", columns, title)), ())


@pytest.mark.parametrize("with_marker", [True, False])
def test_brainflow(with_marker, tmp_path):
    others = [COUNT * 0 + 192, *(microvolts(9, N, seed=2) * 3 + 128).round()]
    columns = [COUNT % 256, *EEG, *TILT, *others, STAMPS, MARKS][: 23 + with_marker]
    recording = read(write(tmp_path / "BrainFlow-RAW.csv", columns, between="\t"))
    assert_read(recording, [(300, "1"), (900, "2")] if with_marker else [])


def test_a_table_that_is_only_as_wide_as_brainflows_keeps_its_channels(tmp_path):
    columns = [COUNT % 256, *microvolts(21, N), STAMPS, MARKS]
    assert len(read(write(tmp_path / "a.csv", columns), sfreq=250).channels) == 21


def test_emotiv_with_names_in_its_title(tmp_path):
    names = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2")
    labels = f"COUNTER INTERPOLATED {' '.join(names)} RAW_CQ GYROX MARKER"
    title = f"title:a, sampling:250, labels:{labels}, chan:13, units:emotiv\n"
    columns = [COUNT % 129, COUNT * 0, *EEG, *microvolts(2, N, seed=3).round(), MARKS]
    assert_read(recording := read(write(tmp_path / "a.csv", columns, title)))
    assert recording.channels == names


def test_emotiv_pro(tmp_path):
    names = ",".join(f"EEG.{name}" for name in ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2"))
    title = "title:a, start timestamp:1700000000.0, sampling rate:eeg_250;mot_32, samples:1500\n"
    title += f"Timestamp,EEG.Counter,{names},MarkerIndex,MarkerType,MarkerValueInt,CQ.O1,MOT.Q0\n"
    sparse = [
        [int(v) if m else "" for v, m in zip(x, MARKS, strict=True)]
        for x in (COUNT, COUNT * 0 + 1, MARKS)
    ]
    columns = [STAMPS, COUNT % 250, *EEG, *sparse, COUNT // 500, microvolts(1, N, seed=4)[0]]
    assert_read(read(write(tmp_path / "a.csv", columns, title, ",")))


@pytest.mark.parametrize("accelerometer", [True, False])
def test_neuroelectrics(accelerometer, tmp_path):
    tilt = (TILT * 1000).astype(int) if accelerometer else []
    columns = [*(EEG * 1000).round().astype(int), *tilt, MARKS, 17 * 10**11 + 4 * COUNT]
    assert_read(read(path := write(tmp_path / "a.easy", columns, between="\t")))
    names = ("P7", "P4", "Cz", "Pz", "P3", "P8", "O1", "O2")
    montage = "".join(f"\tChannel {n}: {name}\n" for n, name in enumerate(names, start=1))
    (tmp_path / "a.info").write_text(f"EEG sampling rate: 250 Samples/second\n{montage}")
    assert read(path).channels == names


def received(rows, cycle=256, step=1, **settings):
    columns = dict(zip(NAMES, EEG, strict=False)) | {"Sample Index": COUNT * step % cycle}
    columns["Marker"] = MARKS
    return from_columns({name: row[rows] for name, row in columns.items()}, **settings)


@given(
    lost=st.sets(st.integers(1, N - 2), min_size=1, max_size=70),
    doubled=st.sets(st.integers(1, N - 2), max_size=20),
    cycle=st.sampled_from([(256, 1), (256, 2), (128, 1), (10**6, 1)]),
)
def test_samples_go_where_the_counter_puts_them(lost, doubled, cycle):
    kept = np.setdiff1d(COUNT, list(lost - {300, 900}))
    # One sample lost beside one doubled looks just like a garbled number, and is taken for that.
    doubled = {row for row in doubled if not {row - 1, row + 1} & lost}
    recording = received(
        np.sort(np.append(kept, np.intersect1d(kept, list(doubled))).astype(int)), *cycle
    )
    assert_allclose(recording.data[:, kept], EEG[:4, kept] * 1e-6)
    assert listing(recording) == [(300, "1"), (900, "2")]
    assert len(kept) == N or noted(recording, f"shows {N - len(kept)} sample")


def test_a_long_loss_is_left_out_and_a_late_packet_is_sorted_in():
    rows = np.r_[:400, 500:700, 705:710, 700:705, 710:N]
    recording = received(rows)
    assert recording.spans.tolist() == [[0, 400], [500, N]]
    assert_allclose(recording.data[:, 500:], EEG[:4, 500:] * 1e-6)
    assert noted(recording, "100 samples lost and 1 packet out of order")


def test_an_event_files_sample_numbers_follow_their_rows(tmp_path):
    (path := tmp_path / "events.csv").write_text("sample,code\n890,7\n")
    assert listing(received(np.r_[:400, 410:N], events=str(path))) == [(900, "7")]


@pytest.mark.parametrize(
    "counter",
    [
        np.concatenate([np.arange(n) for n in (300, 410, 350, 440)]),
        COUNT // 2 % 100,
        np.where(COUNT == 700, 3, COUNT % 256),
    ],
    ids=["restarts with each trial", "two samples a packet", "one garbled number"],
)
def test_other_counters_move_nothing(counter):
    recording = from_columns(dict(zip(NAMES, EEG, strict=False)) | {"Counter": counter})
    assert_allclose(recording.data, EEG[:4] * 1e-6)
