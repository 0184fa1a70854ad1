"""What the formats' own specifications say about events, breaks and side files."""

import struct

import mne
import numpy as np
import pytest
import pyxdf
from numpy.testing import assert_allclose
from scipy.io import savemat

from tests.io.samples import NAMES, listing, make_raw, microvolts, noted, pulses, read
from tests.io.test_formats import DATA, assert_signals, cells, export, xdf_chunk, xdf_stream
from vepcore.io import as_recording
from vepcore.io.catalogue import catalogue
from vepcore.report.checksum import checksum

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
EVENTS = "onset\tduration\ttrial_type\n{}\t0\tface\n"


@pytest.mark.parametrize("suffix", [".fif", ".fif.gz", ".edf", ".bdf", ".vhdr", ".set"])
def test_suffixes_in_upper_case(suffix, tmp_path):
    export(tmp_path, suffix)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name("rec" + file.name[3:].upper()))
    (tmp_path / "REC_EVENTS.TSV").write_text(EVENTS.format(2))
    for path in (tmp_path, tmp_path / f"rec{suffix.upper()}"):
        assert_signals(recording := read(path))
        assert (recording.name, listing(recording)) == (f"rec{suffix.upper()}", [(500, "face")])


def test_a_discontinuous_edf_in_upper_case(tmp_path):
    content = export(tmp_path, ".edf").read_bytes().replace(b"EDF+C", b"EDF+D", 1)
    (path := tmp_path / "A.EDF").write_bytes(content)
    assert listing(read(path)) == [(500, "go"), (1500, "stop")]


def data_set(root):
    (root / "dataset_description.json").write_text('{"Name": "a", "BIDSVersion": "1.9.0"}')
    (folder := root / "sub-01" / "eeg").mkdir(parents=True)
    return folder


def test_a_split_recording_keeps_its_events_from_any_part(tmp_path):
    raw, folder = make_raw(data=microvolts(4, 100_000)), data_set(tmp_path)
    path = folder / "sub-01_task-a_eeg.fif"
    parts = raw.save(path, split_size="2MB", split_naming="bids", verbose="error")
    (folder / "sub-01_task-a_events.tsv").write_text(EVENTS.format(390))
    assert [listing(read(part)) for part in parts[:2]] == [[(97_500, "face")]] * 2


def test_inherited_side_files_apply_and_count_in_the_checksum(tmp_path):
    path = export(data_set(tmp_path), ".edf", "sub-01_task-a_run-1_eeg")
    (tmp_path / "task-b_events.tsv").write_text(EVENTS.format(1))
    (tmp_path / "task-a_events.tsv").write_text(EVENTS.format(2))
    assert listing(read(path)) == [(500, "face")]
    sums = [checksum(path)]
    (tmp_path / "sub-01" / "sub-01_task-a_events.tsv").write_text(EVENTS.format(3))
    assert listing(read(path)) == [(750, "face")]
    for bad in ("O1", "O2"):
        sums.append(checksum(path))
        rows = "".join(f"{n}\tEEG\tuV\t{'bad' if n == bad else 'good'}\n" for n in NAMES)
        (tmp_path / "task-a_channels.tsv").write_text(f"name\ttype\tunits\tstatus\n{rows}")
        assert set(NAMES) - set(read(path).channels) == {bad}
    assert len({*sums, checksum(path)}) == 4


@pytest.mark.parametrize("kind", ["boundary", -99])
def test_an_eeglab_boundary_lies_between_two_samples(kind, tmp_path):
    other = "7" if kind == "boundary" else 7
    rows = [(kind, 1000.5, 50.0), (other, 1201.0, 0.0), (kind, 1501.5, 80.0)]
    event = np.array(rows, dtype=[("type", "O"), ("latency", "O"), ("duration", "O")])
    chanlocs = np.array([(name,) for name in NAMES], dtype=[("labels", "O")])
    header = {"data": DATA, "srate": 250.0, "nbchan": 4, "pnts": 2500, "trials": 1, "xmin": 0.0}
    savemat(tmp_path / "a.set", {"EEG": header | {"event": event, "chanlocs": chanlocs}})
    recording = read(tmp_path / "a.set")
    assert recording.spans.tolist() == [[0, 1000], [1000, 1501], [1501, 2500]]
    assert listing(recording) == [(1200, "7")]


@pytest.mark.parametrize(("start", "more"), [(0, {}), (3, {}), (0, {"sampleinfo": [1, 2500]})])
def test_fieldtrip_events_count_at_the_rate_before_resampling(start, more, tmp_path):
    time = start + np.arange(2500) / 250
    data = {"trial": DATA, "time": time, "label": cells(NAMES), "fsample": 250, "hdr": {"Fs": 1000}}
    event = {"sample": 1000 * (start + np.array([1, 2])) + 1, "value": [7, 8], "duration": [400, 0]}
    savemat(tmp_path / "a.mat", {"data": data | more, "event": event})
    recording = read(tmp_path / "a.mat")
    assert listing(recording) == [(250, "7"), (500, "8")]
    assert recording.events.durations.tolist() == [100, 0]


def xdf(path, rate, times, *others):
    rows = [row.astype("<f4").tobytes() for row in DATA.T]
    content = b"XDF:" + xdf_chunk(1, b"<info><version>1.0</version></info>")
    content += xdf_stream(1, "EEG", "float32", rate, times, rows, NAMES)
    for number, (kind, rate, at, values) in enumerate(others, start=2):
        packed = [struct.pack("<i", int(value)) for value in values]
        content += xdf_stream(number, kind, "int32", rate, at, packed, ["m"])
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("rate", [250, 0])
@pytest.mark.parametrize("sampled", [False, True])
def test_xdf_streams_are_classed_by_type(rate, sampled, tmp_path):
    times = np.arange(2500) / 250
    line = ("Markers", 250, times, pulses([500, 1500], [1, 2], width=3))
    markers = line if sampled else ("Markers", 10_000, [2, 6], [1, 2])
    gaze = ("Gaze", 0, [1, 3, 4], [640, 512, 333])
    assert_signals(recording := read(xdf(tmp_path / "a.xdf", rate, times, markers, gaze)))
    assert listing(recording) == [(500, "1"), (1500, "2")]


def test_xdf_markers_follow_a_clock_that_wanders(tmp_path):
    times = np.arange(2500) / 250 + 0.1 * np.sin(np.arange(2500) / 400)
    markers = ("Markers", 0, times[[600, 1900]], [1, 2])
    onsets = read(xdf(tmp_path / "a.xdf", 250, times, markers)).events.onsets
    assert_allclose(onsets, [600, 1900], atol=1)


def test_xdf_markers_across_clock_resets(recordings):
    path = recordings / "formats/clock_resets.xdf"
    markers, signals = (
        s["time_stamps"] for s in pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    )
    assert_allclose(read(path).events.onsets, np.abs(signals - markers[:, None]).argmin(1), atol=1)


def test_averages_are_one_epoch_each(tmp_path):
    info = make_raw().info
    evokeds = [
        mne.EvokedArray(DATA[:, at : at + 250] * 1e-6, info, -0.2, name, 40, kind)
        for at, name, kind in [
            (0, "a", "average"),
            (9, "a", "standard_error"),
            (250, "b", "average"),
        ]
    ]
    mne.write_evokeds(tmp_path / "a-ave.fif", evokeds, verbose="error")
    for recording in (read(tmp_path / "a-ave.fif"), as_recording(evokeds)):
        assert listing(recording) == [(50, "a"), (300, "b")]
        assert_allclose(recording.data, DATA[:, :500] * 1e-6, rtol=1e-6)
        assert noted(recording, "a of 40 trials, b of 40 trials")
    assert listing(as_recording(evokeds[2])) == [(50, "b")]


def test_the_catalogue_knows_where_ssvepy_keeps_its_example():
    addresses = [entry.address for entry in catalogue().values() if "ssvepy" in entry.address]
    assert addresses[0].endswith("/src/ssvepy/exampledata/")
