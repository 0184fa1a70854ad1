from dataclasses import replace

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.io.samples import NAMES, listing, make_raw, microvolts, pulses, read, with_columns
from vepcore.errors import InputError
from vepcore.io import align, as_recording, join_recordings, to_mne, write_fif
from vepcore.recording import Events
from vepcore.settings import ReadSettings


def assert_same(first, second):
    for name in ("channels", "sfreq", "kind", "unit", "epoch_tmin", "simulated"):
        assert getattr(first, name) == getattr(second, name)
    assert_allclose(first.data, second.data, rtol=1e-6)
    assert_allclose(first.positions, second.positions, atol=1e-6)
    assert_array_equal(first.spans, second.spans)
    rows = (sorted(zip(listing(r), r.events.durations, strict=True)) for r in (first, second))
    assert next(rows) == next(rows)


def test_mne_objects_are_not_changed():
    raw = make_raw(data=microvolts() * 1e6, stim=pulses([300, 900, 2490], [1, 2, 1]))
    raw.info["bads"] = ["O1"]
    events = mne.find_events(raw, shortest_event=1, verbose="error")
    epochs = mne.Epochs(raw, events, {"a": 1, "b": 2}, -0.2, 0.396, None, verbose="error")
    before = raw.get_data()
    assert as_recording(raw).unit == "V"
    assert listing(as_recording(epochs)) == [(50, "a"), (200, "b")]
    assert_array_equal(raw.get_data(), before)
    assert (raw.info["bads"], raw.get_montage(), len(epochs.events)) == (["O1"], None, 3)


def test_an_array_needs_a_rate_and_other_things_are_refused():
    with pytest.raises(InputError, match="sampling rate"):
        as_recording(microvolts())
    with pytest.raises(InputError, match="A dict is not a recording"):
        as_recording({})


def test_a_recording_only_loses_its_bad_channels():
    recording = with_columns({})
    assert as_recording(recording, ReadSettings(unit="mV")) is recording
    assert as_recording(recording, ReadSettings(bads=("O1",))).info["ch_names"] == [
        "Oz",
        "O2",
        "Pz",
    ]


@pytest.mark.parametrize("unit", ["uV", "a.u."])
def test_a_fif_file_reads_back_the_same(unit, tmp_path):
    flashes = [(onset, "1", 0) for onset in range(0, 1000, 10)]
    others = [(10, "2", 0), (21, "3", 0), (1500, "rest", 500), (1700, "-1", 0), (1800, "4", 100)]
    recording = replace(
        with_columns({"unplaced": microvolts(1, seed=4)[0]}, unit=unit),
        events=Events.of(*zip(*flashes, *others, strict=True)),
        spans=np.array([[50, 1200], [1200, 2000], [2100, 2500]]),
        simulated=True,
    )
    assert_same(recording, read(write_fif(recording, tmp_path / "a.fif")))
    assert len(mne.find_events(to_mne(recording), shortest_event=1, verbose="error")) == 99


def test_epochs_read_back_the_same(tmp_path):
    cube = microvolts().reshape(4, 10, 250).transpose(1, 0, 2)
    recording = as_recording(cube, ReadSettings(sfreq=250, ch_names=NAMES, epoch_tmin=-0.2))
    recording = replace(recording, events=Events.of(recording.events.onsets, ["a", "0"] * 5))
    assert_array_equal(to_mne(recording)["a"].get_data(), cube[::2] * 1e-6)
    assert_same(recording, read(write_fif(recording, tmp_path / "a.fif")))


def test_meg_reads_back_the_same(recordings, tmp_path):
    recording = read(recordings / "meg/sample_audvis_trunc_raw_sss.fif", picks="grad")
    assert_same(recording, again := read(write_fif(recording, tmp_path / "a.fif")))
    assert again.header_rank == 69


def test_align_puts_channels_in_order():
    first = with_columns({})
    other = as_recording(make_raw(["pz", "O2", "O1", "OZ"], microvolts()[::-1]))
    aligned = align(first, other)
    assert_same(first, aligned)
    assert aligned.info["ch_names"] == list(NAMES)
    assert other.info["ch_names"][0] == "pz"


@pytest.mark.parametrize(
    ("settings", "difference"),
    [
        ({"sfreq": 256}, "250 Hz and .* 256 Hz"),
        ({"unit": "a.u."}, "µV and .* a.u."),
        ({"unit": "fT"}, "eeg channels and .* mag channels"),
        ({"ch_names": ("Oz", "O1", "O2", "Cz")}, "has Pz; only .* has Cz"),
    ],
)
def test_align_names_the_difference(settings, difference):
    with pytest.raises(InputError, match=difference):
        align(with_columns({}), with_columns({}, **settings))


def test_runs_are_joined_with_their_events_and_spans():
    first = with_columns({"Trigger": pulses([100], 1)})
    joined = join_recordings([first, with_columns({"Trigger": pulses([300], 2)}, skip_start=1)])
    assert listing(joined) == [(100, "1"), (2800, "2")]
    assert joined.spans.tolist() == [[0, 2500], [2750, 5000]]
    with pytest.raises(InputError, match=r"continuous and .* in epochs"):
        join_recordings([first, replace(first, epoch_tmin=-0.2)])


def test_channels_that_were_never_typed_are_taken_as_eeg():
    raw = mne.io.RawArray(microvolts() * 1e-6, mne.create_info(list(NAMES), 250), verbose="error")
    recording = as_recording(raw)
    assert_same(recording, with_columns({}))
    assert "those of type misc were taken as EEG" in recording.notes[0]
