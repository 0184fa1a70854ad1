import re
import struct
import zipfile
from datetime import UTC, datetime

import edfio
import h5py
import mffpy
import mne
import mne_bids
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from tests.io.samples import NAMES, listing, make_raw, microvolts, noted, pulses, read
from vepcore.errors import InputError
from vepcore.io import list_members, preview_file
from vepcore.io.formats import mne_objects

DATA = microvolts()
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def export(folder, suffix, stem="rec"):
    raw = make_raw().set_annotations(mne.Annotations([2, 6], 0, ["go", "stop"]))
    path = folder / f"{stem}{suffix}"
    if ".fif" in suffix:
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


def assert_signals(recording, channels=NAMES):
    assert (recording.channels, recording.sfreq, recording.unit) == (channels, 250, "V")
    assert_allclose(recording.data, DATA * 1e-6, atol=1e-8)


@pytest.mark.parametrize("suffix", [".fif", ".fif.gz", ".edf", ".bdf", ".vhdr", ".set"])
def test_formats_agree_as_a_file_a_folder_and_a_zip(suffix, tmp_path):
    (folder := tmp_path / "in [1]").mkdir()
    path = export(folder, suffix)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"deep/{file.name}")
            archive.writestr(f"__MACOSX/deep/._{file.name}", "junk")
    for source in (path, folder, tmp_path / "all.zip"):
        assert_signals(recording := read(source))
        assert [(n, c.split("/")[-1]) for n, c in listing(recording)] == [
            (500, "go"),
            (1500, "stop"),
        ]
    assert_signals(read(path, unit="V" if "fif" in suffix else "uV"))


def test_an_mne_event_file_counts_from_the_first_sample(tmp_path):
    make_raw(stim=pulses([100], 4), first_samp=5000).save(tmp_path / "a_raw.fif", verbose="error")
    mne.write_events(tmp_path / "a-eve.fif", np.array([[5110, 0, 4]]))
    mne.write_events(tmp_path / "other.eve", np.array([[5120, 0, 7]]))
    assert listing(read(tmp_path / "a_raw.fif")) == [(110, "4")]
    assert listing(read(tmp_path / "a_raw.fif", events=str(tmp_path / "other.eve"))) == [(120, "7")]
    assert listing(read(tmp_path / "a_raw.fif", events="none")) == [(100, "4")]


def test_biosemi_status_bits_are_masked(tmp_path):
    status = pulses([100, 900], [3, 200], width=4) + 2**20 + 2**16 * (np.arange(2500) < 500)
    full = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(x, 250, label=n, physical_dimension="uV")
        for n, x in zip(NAMES, DATA, strict=True)
    ]
    signals.append(edfio.BdfSignal(status, 250, label="Status", physical_range=full))
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert listing(read(tmp_path / "a.bdf")) == [(100, "3"), (900, "200")]


@pytest.mark.parametrize(("step", "code"), [(1, -1), (5, 2)])
def test_an_edf_with_no_unit_and_a_scaled_or_slow_trigger(step, code, tmp_path):
    trigger = pulses([100, 900], [code, 3], width=5)[::step]
    signals = [edfio.EdfSignal(x, 250, label=n) for n, x in zip(NAMES, DATA, strict=True)]
    limits = (-10, 10) if step == 1 else (-32768, 32767)
    signals.append(edfio.EdfSignal(trigger, 250 / step, label="Trigger", physical_range=limits))
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert_signals(recording := read(tmp_path / "a.edf"))
    assert listing(recording) == [(100, str(code)), (900, "3")]


def test_bids(tmp_path):
    raw = make_raw([*NAMES, "X9", "Cz"], np.vstack([DATA, microvolts(2, seed=1)]))
    raw.set_channel_types({"X9": "eog"}).set_annotations(mne.Annotations([2], [1], ["face"]))
    raw.info["bads"], raw.info["line_freq"] = ["Cz"], 50
    for subject in ("01", "02"):
        where = mne_bids.BIDSPath(subject, task="vep", datatype="eeg", root=tmp_path)
        written = mne_bids.write_raw_bids(
            raw, where, format="BrainVision", allow_preload=True, verbose="error"
        )
    assert len(list_members(tmp_path)) == 2
    assert_signals(recording := read(tmp_path, member="sub-02*"))
    assert noted(recording, "BIDS data set")
    assert (listing(recording), recording.events.durations.tolist()) == ([(500, "face")], [250])
    (tmp_path / "dataset_description.json").unlink()
    assert_signals(read(written.fpath))


def xdf_chunk(tag, content, stream=None):
    content = (b"" if stream is None else struct.pack("<I", stream)) + content
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def xdf_stream(number, name, kind, rate, times, samples, names):
    described = "".join(
        f"<channel><label>{n}</label><unit>microvolts</unit></channel>" for n in names
    )
    header = (
        f"<info><name>{name}</name><type>{name}</type><channel_count>{len(names)}</channel_count>"
        f"<nominal_srate>{rate}</nominal_srate><channel_format>{kind}</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    rows = b"".join(struct.pack("<Bd", 8, t) + s for t, s in zip(times, samples, strict=True))
    body = struct.pack("<BI", 4, len(times)) + rows
    return xdf_chunk(2, header.encode(), number) + xdf_chunk(3, body, number)


def test_xdf(tmp_path):
    times = 900 + np.arange(2500) / 250 + 5 * (np.arange(2500) >= 1000)
    rows = [row.astype("<f4").tobytes() for row in DATA.T]
    content = b"XDF:" + xdf_chunk(1, b"<info><version>1.0</version></info>")
    content += xdf_stream(1, "Markers", "string", 0, [902, 911], [b"\1\2go", b"\1\2no"], ["m"])
    content += xdf_stream(2, "Gaze", "float32", 250, times, rows, "abcd")
    content += xdf_stream(3, "EEG", "float32", 250, times, rows, NAMES)
    (path := tmp_path / "a.xdf").write_bytes(content)
    assert_signals(recording := read(path))
    assert listing(recording) == [(500, "go"), (1500, "no")]
    assert recording.spans.tolist() == [[0, 1000], [1000, 2500]]
    assert read(path, variable="Gaze").channels == tuple("abcd")


def test_egi_simple_binary(tmp_path):
    header = struct.pack(">i6hi5hih", 4, 2020, 1, 1, 0, 0, 0, 0, 250, 4, 1, 0, 0, 2500, 1) + b"DIN1"
    samples = np.vstack([DATA, pulses([300], 1)]).T.astype(">f4")
    (path := tmp_path / "a.raw").write_bytes(header + samples.tobytes())
    assert_signals(recording := read(path), ("E1", "E2", "E3", "E4"))
    assert listing(recording) == [(300, "DIN1")]


@pytest.mark.parametrize("array", [DATA, DATA.T])
@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_arrays_with_their_neighbours(array, suffix, tmp_path):
    variables = {"x": array, "Fs": 250, "labels": np.array(NAMES), "trig": pulses([9], 2)}
    path = tmp_path / f"a{suffix}"
    savemat(path, {"rec": variables}) if suffix == ".mat" else np.savez(path, **variables)
    assert_signals(recording := read(path))
    assert listing(recording) == [(9, "2")]


def test_a_choice_of_variable_and_a_matrix_of_events(tmp_path):
    events = [[100, 0, 1], [700, 0, 2]]
    np.savez(path := tmp_path / "a.npz", big=microvolts(9), eeg=DATA, sfreq=250, events=events)
    assert preview_file(path).variables[:2] == ("big", "eeg")
    assert_signals(recording := read(path, variable="eeg", ch_names=NAMES))
    assert listing(recording) == [(100, "1"), (700, "2")]


def test_epoched_arrays(tmp_path):
    cube = DATA.reshape(4, 10, 250)
    np.savez(
        tmp_path / "a.npz", X=cube.transpose(1, 0, 2), y=[0, 1] * 5, times=np.arange(-50, 200) / 250
    )
    savemat(tmp_path / "a.mat", {"data": cube.transpose(0, 2, 1), "fs": 250})
    np.save(tmp_path / "a.npy", DATA.reshape(4, 2, 5, 250).transpose(0, 3, 1, 2))
    (tmp_path / "codes.txt").write_text("no\nyes\n" * 5)
    with pytest.raises(InputError, match=r"4 × 250 × 2 × 5. Say what its axes are"):
        read(tmp_path / "a.npy", sfreq=250)
    found = [
        read(tmp_path / "a.npz"),
        read(tmp_path / "a.mat", epoch_tmin=-0.2, events=str(tmp_path / "codes.txt")),
        read(tmp_path / "a.npy", sfreq=250, epoch_tmin=-0.2, axes="channels,samples,codes,epochs"),
    ]
    for recording in found:
        assert_signals(recording, tuple("1234"))
        assert recording.events.onsets.tolist() == list(range(50, 2500, 250))
    assert [r.events.codes[4:6].tolist() for r in found] == [["0", "1"], ["no", "yes"], ["1", "2"]]


def cells(items):
    array = np.empty(len(items), dtype=object)
    array[:] = list(items)
    return array


def test_fieldtrip_trials_of_unequal_length(tmp_path):
    trials = [DATA[:, :1000], DATA[:, 1000:]]
    pack = np.empty((2, 2), dtype=object)
    for i, trial in enumerate(trials):
        pack[0, i], pack[1, i] = trial, np.arange(trial.shape[1]) / 250 - 0.2
    data = {"trial": pack[0], "time": pack[1], "label": cells(NAMES), "trialinfo": [[7], [8]]}
    savemat(tmp_path / "a.mat", {"data": data | {"fsample": 250}})
    assert_signals(recording := read(tmp_path / "a.mat"))
    assert listing(recording) == [(50, "7"), (1050, "8")]


def test_a_bciaut_session_as_a_folder_a_zip_or_one_file(tmp_path):
    session, data = tmp_path / "SBJ01" / "S01", microvolts(8, 350 * 24)
    cube = data.reshape(8, 24, 350).transpose(0, 2, 1)
    for part, epochs in (("train", cube[..., :16]), ("test", cube[..., 16:])):
        (folder := session / part.title()).mkdir(parents=True)
        savemat(folder / f"{part}Data.mat", {f"{part}Data": epochs})
        (folder / f"{part}Targets.txt").write_text(("1\n" + "0\n" * 7) * (epochs.shape[2] // 8))
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        for file in session.rglob("*.*"):
            archive.write(file, file.relative_to(session))
    for path in (session, session.parent, session / "Test/testData.mat", tmp_path / "s.zip"):
        recording = read(path)
        assert_allclose(recording.data, data * 1e-6)
        assert (recording.channels[5], recording.sfreq, recording.epoch_tmin) == ("Pz", 250, -0.2)
        assert recording.events.select("1").onsets.tolist() == [50, 2850, 5650]


def test_several_recordings_are_never_joined_unasked(tmp_path):
    export(tmp_path, ".fif", "run1"), export(tmp_path, ".edf", "run2")
    with pytest.raises(InputError, match=r"2 recordings: run1.fif, run2.edf"):
        read(tmp_path)
    assert read(tmp_path, member="run2.edf").name == "run2.edf"
    assert read(tmp_path, member="all").spans.tolist() == [[0, 2500], [2500, 5000]]


@pytest.mark.parametrize(
    "suffix", [".fif", ".edf", ".gdf", ".vhdr", ".set", ".mat", ".npy", ".xdf", ".zip", ".cnt"]
)
def test_empty_and_wrong_files_are_named(suffix, tmp_path):
    path = tmp_path / f"a{suffix}"
    causes = {
        b"": "is empty",
        b"<!DOCTYPE html><html>": "a web page",
        b"version https://git-lfs.github.com/spec/v1": "Git LFS pointer",
        b"words and more words. " * 99: "another kind|not a BrainVision header",
    }
    for content, cause in causes.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read(path)


@pytest.mark.parametrize(
    ("suffix", "data"), [(".edf", ".edf"), (".vhdr", ".eeg"), (".fif", ".fif")]
)
def test_a_cut_off_file_is_read_as_far_as_it_goes(suffix, data, tmp_path):
    path = export(tmp_path, suffix)
    content = path.with_suffix(data).read_bytes()
    path.with_suffix(data).write_bytes(content[: len(content) // 2 + 3])
    recording = read(path)
    assert 900 < recording.n_samples <= 1250
    assert_allclose(recording.data, DATA[:, : recording.n_samples] * 1e-6, atol=1e-8)
    assert noted(recording, "cut off")


def test_parts_of_a_brainvision_set(tmp_path):
    path = export(tmp_path, ".vhdr")
    header = path.read_text(encoding="utf-8")
    partial = header.replace("DataOrientation=MULTIPLEXED", "").replace("NumberOfChannels=4", "")
    path.write_text(partial.replace("rec.eeg", "old name.eeg"), encoding="utf-8")
    path.with_suffix(".vmrk").unlink()
    assert_signals(recording := read(path.with_suffix(".eeg")))
    assert noted(recording, "rec.vmrk is missing")
    path.write_text(header, encoding="utf-8")
    path.with_suffix(".eeg").rename(tmp_path / "lone.eeg")
    with pytest.raises(InputError, match=r"data file rec.eeg is missing"):
        read(path)
    with pytest.raises(InputError, match=r"header lone.vhdr is missing"):
        read(tmp_path / "lone.eeg")


def eeglab_header(path, data, samples=2500):
    savemat(path, {"EEG": {"data": data, "srate": 250, "nbchan": 4, "pnts": samples, "trials": 1}})
    return path


def test_a_header_may_not_point_outside_its_folder(tmp_path):
    (inner := tmp_path / "upload").mkdir()
    header = export(tmp_path, ".vhdr").read_text(encoding="utf-8")
    for named in ("../rec.eeg", str(tmp_path / "rec.eeg")):
        (inner / "a.vhdr").write_text(header.replace("=rec.eeg", f"={named}"), encoding="utf-8")
        for path in (inner / "a.vhdr", eeglab_header(inner / "a.set", named)):
            with pytest.raises(InputError, match="points outside its own folder"):
                read(path)
    with h5py.File(inner / "a.mat", "w") as file:
        file.create_dataset("x", (4, 100), "f4", external=[(str(tmp_path / "rec.eeg"), 0, 1600)])
    with pytest.raises(InputError, match="points outside"):
        read(inner / "a.mat")


@pytest.mark.parametrize("name", ["../a.csv", "/a.csv", "b\\..\\..\\a.csv", "C:/a.csv"])
def test_a_zip_entry_may_not_point_outside(name, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), "1,2")
    with pytest.raises(InputError, match="points outside"):
        read(tmp_path / "a.zip")


def test_pickles_are_not_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"data": DATA}]), allow_pickle=True)
    with pytest.raises(InputError, match="pickled objects"):
        read(tmp_path / "a.npy")


def test_claimed_sizes_are_refused_before_anything_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("x.npy", "w") as entry:
        claim = {"descr": "<f8", "fortran_order": False, "shape": (1000, 10**9)}
        np.lib.format.write_array_header_1_0(entry, claim)
    with h5py.File(tmp_path / "a.mat", "w") as file:
        file.create_dataset("x", (1000, 10**9), "f8", chunks=(1, 1000))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "1")
        archive.filelist[0].file_size = 2**40
    np.save(tmp_path / "a.npy", np.zeros((5000, 5001), dtype=np.int8))
    for name in ("a.npz", "a.mat", "a.zip", "a.npy"):
        with pytest.raises(InputError, match=r"limits? (is|are)"):
            read(tmp_path / name, sfreq=250)
    (tmp_path / "a.fdt").write_bytes(bytes(400))
    with pytest.raises(InputError, match=r"a.fdt is cut off"):
        read(eeglab_header(tmp_path / "a.set", "a.fdt", 10**9))


def test_only_the_chosen_channels_are_loaded(tmp_path, monkeypatch):
    loaded = []
    monkeypatch.setattr(mne_objects, "check_values", loaded.append)
    read(export(tmp_path, ".fif"), picks="Oz,Pz")
    assert loaded == [2 * 2500]


def test_annotations_after_a_pause_in_an_edf_stay_on_their_samples(tmp_path):
    marks = mne.Annotations([2, 6], 0, ["go, after a while", "stop"])
    make_raw().set_annotations(marks).export(path := tmp_path / "a.edf", verbose="error")
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D", 1)
    # Records 4 to 9 and the annotation at 6 s move a minute later; the padding absorbs the digit.
    for second in range(4, 10):
        content = re.sub(
            rb"\+%d\x14\x14\0(\+6\x150\x14stop\x14\0)?\0\0" % second,
            lambda found: found[0][:-2].replace(b"+", b"+6").ljust(len(found[0]), b"\0"),
            content,
        )
    path.write_bytes(content)
    recording = read(path)
    assert listing(recording) == [(500, "go, after a while"), (1500, "stop")]
    assert recording.spans.tolist() == [[0, 1000], [1000, 2500]]


def test_one_variable_per_channel(tmp_path):
    columns = dict(zip(NAMES, DATA, strict=True)) | {"trig": pulses([9], 2)}
    savemat(tmp_path / "a.mat", {"time": np.arange(2500) / 250} | columns)
    assert_signals(recording := read(tmp_path / "a.mat"))
    assert listing(recording) == [(9, "2")]


def test_egi_mff(tmp_path):
    writer = mffpy.Writer(str(tmp_path / "a.mff"))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    samples = mffpy.bin_writer.BinWriter(sampling_rate=250)
    samples.add_block(microvolts(33).astype(np.float32))
    writer.addbin(samples)
    writer.write()
    recording = read(tmp_path)
    assert_allclose(recording.data, microvolts(33) * 1e-6, atol=1e-10)
    assert recording.placed.all()


@pytest.mark.parametrize("events", [None, "rec.vmrk"])
def test_brainvision_markers_of_one_sample_are_instants(events, tmp_path):
    marks = mne.Annotations(
        [2, 4, 6], [1 / 250, 1 / 250, 1], ["Stimulus/S  1"] * 2 + ["Stimulus/S  2"]
    )
    make_raw().set_annotations(marks).export(tmp_path / "rec.vhdr", verbose="error")
    recording = read(tmp_path / "rec.vhdr", events=events and str(tmp_path / events))
    assert recording.events.durations.tolist() == [0, 0, 250]


@pytest.mark.parametrize("first", [None, 1001])
def test_fieldtrip_events_count_from_the_first_sample_of_the_file(first, tmp_path):
    data = {"trial": DATA, "time": np.arange(2500) / 250, "label": cells(NAMES), "fsample": 250}
    data |= {"sampleinfo": [first, first + 2499]} if first else {}
    event = {"sample": np.array([500, 1500]) + (first or 1), "value": [7, 8]}
    savemat(tmp_path / "a.mat", {"data": data, "event": event})
    assert listing(read(tmp_path / "a.mat")) == [(500, "7"), (1500, "8")]


@pytest.mark.parametrize("epoched", [False, True])
def test_the_next_part_of_a_fif_file_is_another_file_in_its_folder(epoched, tmp_path):
    data = make_raw(data=microvolts(4, 100_000))
    if epoched:
        data = mne.make_fixed_length_epochs(data, 4, preload=True, verbose="error")
    first, second, *_ = data.save(tmp_path / "abcd.fif", split_size="2MB", verbose="error")
    assert read(first).n_samples == 100_000
    (inner := tmp_path / "upload").mkdir()
    (tmp_path / "d-1.fif").write_bytes(second.read_bytes())
    (inner / "a.fif").write_bytes(first.read_bytes().replace(b"abcd-1.fif", b"../d-1.fif"))
    with pytest.raises(InputError, match="points outside its own folder"):
        read(inner / "a.fif")
    with pytest.raises(InputError, match="its own next part"):
        read(first.rename(inner / second.name))


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".json", '{"eeg": {"SamplingFrequency": 2.5e2, "ch_names": ["Oz", "a, b]", "Yes", "1"]}}'),
        (".yml", "# fs: 9\nfs: 250 Hz\nsensors:\n- Oz  # back\n- 'a, b]'\n- Yes\n- 1\n"),
    ],
)
def test_a_side_file_is_parsed_as_json_or_yaml(suffix, text, tmp_path):
    np.save(path := tmp_path / "a.npy", DATA)
    path.with_suffix(suffix).write_text(text)
    assert_signals(read(path), ("Oz", "a, b]", "Yes", "1"))
    path.with_suffix(suffix).write_text('{"fs": [250')
    assert noted(read(path, sfreq=250), f"a{suffix} cannot be parsed")
