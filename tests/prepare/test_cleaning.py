from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from tests.planting import recording_of
from tests.prepare.faults import SFREQ, N, background, faulty
from vepcore import Settings, analyse
from vepcore.analysis.cleaning import cleaning_answer
from vepcore.errors import InputError
from vepcore.io import as_recording, read_recording
from vepcore.prepare import Segments, clean_recording
from vepcore.prepare.bad_channels import mne_outliers
from vepcore.prepare.channel_spectra import channel_spectra
from vepcore.recording import Events, Truth
from vepcore.report.cleaning import cleaning_methods
from vepcore.settings import CleanSettings
from vepcore.vep import SourceAnalysis

TIMES = np.arange(N) / SFREQ


def cleaned(data, **chosen):
    return clean_recording(recording_of(data), CleanSettings(**chosen))


def test_good_data_come_back_as_they_are():
    recording = recording_of(background())
    assert clean_recording(recording).recording is recording


@pytest.mark.parametrize("n_channels", [4, 16])
def test_a_noisy_channel_and_a_jolt_are_left_out_with_their_reasons(n_channels):
    found = cleaned(faulty(n_channels))
    assert found.dropped == ("ch2",)
    assert "noise of its own" in found.channels[0].reason
    ((start, stop),) = found.left_out / SFREQ
    assert 19 <= start <= 20
    assert 21 <= stop <= 22
    assert found.recording.spans.tolist() == [[0, start * SFREQ], [stop * SFREQ, N]]
    assert np.array_equal(found.recording.data, np.delete(faulty(n_channels), 2, axis=0))
    assert "ch2" in found.recording.notes[0]
    assert "1 stretch" in found.recording.notes[1]


def test_a_cut_alone_copies_no_samples():
    data = background()
    data[:, 1000:1100] += 10 * np.random.default_rng(0).standard_normal((16, 100))
    found = cleaned(data)
    assert len(found.left_out) == 1
    assert found.recording.data is data


def test_a_channel_that_dies_is_flat_and_a_huge_pop_is_cut():
    data = background()
    data[5, N // 4 :] = data[5, N // 4]
    data[7, 5000:5040] += 500
    found = cleaned(data)
    assert [(each.name, each.reason) for each in found.channels] == [
        ("ch5", "flat for most of the time")
    ]
    assert [each.reason.split()[-1] for each in found.stretches] == ["ch7"]


@pytest.mark.parametrize("n_channels", [1, 2, 4, 16])
@pytest.mark.parametrize("hz", [2.0, 7.5, 10.3, 30.0])
@pytest.mark.parametrize("everywhere", [False, True])
def test_a_huge_flicker_response_or_alpha_stays(n_channels, hz, everywhere):
    wave = sum(np.sin(2 * np.pi * h * hz * TIMES) / h for h in (1, 2))
    pattern = np.ones(n_channels) if everywhere else np.eye(n_channels)[0]
    for shown in (TIMES >= 0, TIMES % 10 < 1.5, (TIMES > 30) & (TIMES < 38) & (hz > 3)):
        found = cleaned(background(n_channels) + 100 * np.outer(pattern, wave * shown))
        assert found.notes == ()


@pytest.mark.parametrize("n_channels", [1, 4, 16])
@pytest.mark.parametrize(("interval", "size"), [(3, 40), (11, 150), (45, 20)])
def test_blinks_stay(n_channels, interval, size):
    blinks = np.exp(-(((TIMES % interval - 2) / 0.1) ** 2))
    pattern = 0.7 ** np.arange(n_channels)
    assert cleaned(background(n_channels) + size * np.outer(pattern, blinks)).notes == ()


def test_drift_offsets_and_mains_are_left_to_the_filter():
    data = background() + 1e4
    data[3] += 50 * TIMES
    data[4] += 300 * np.sin(2 * np.pi * 50 * TIMES)
    assert cleaned(data).notes == ()


@settings(max_examples=5)
@given(seed=st.integers(0, 99), exponent=st.integers(-14, 6))
def test_unit_order_and_sign_change_nothing(seed, exponent):
    rng = np.random.default_rng(seed)
    order = rng.permutation(16)
    found = cleaned(faulty()[order] * rng.choice([-1, 1], (16, 1)) * 10.0**exponent)
    assert found.dropped == (f"ch{order.tolist().index(2)}",)
    assert np.array_equal(found.left_out, cleaned(faulty()).left_out)


@given(
    n_channels=st.integers(1, 9), n=st.integers(2, 900), sfreq=st.sampled_from([1, 20, 128, 999])
)
def test_noise_of_any_size_is_left_alone(n_channels, n, sfreq):
    recording = recording_of(np.random.default_rng(n).standard_normal((n_channels, n)), sfreq)
    assert clean_recording(recording).recording is recording


def epoched(data, codes):
    starts = np.arange(0, data.shape[1], 96)
    spans = np.column_stack([starts, starts + 96])
    return recording_of(data, events=Events.of(starts, codes), spans=spans, epoch_tmin=0.0)


def test_an_epoch_goes_whole_and_averages_are_not_judged():
    data = background()
    data[:, 1000:1020] += 100 * np.random.default_rng(0).standard_normal((16, 1))
    found = clean_recording(epoched(data, "1"))
    assert found.left_out.tolist() == [[960, 1056]]
    assert "1 epoch, number 11" in found.notes[0]
    averages = epoched(faulty()[:, :192], ["left", "right"])
    assert clean_recording(averages).recording is averages


def test_every_finding_can_be_overruled():
    assert cleaned(faulty(), enabled=False).notes == ()
    found = cleaned(faulty(), keep_channels=["CH2"], keep_times=[[18, 23]], drop_times=[[40, 42]])
    assert (found.dropped, found.channels[0].kept) == ((), True)
    assert (found.left_out / SFREQ).tolist() == [[40, 42]]
    assert "although found bad: ch2" in found.notes[0]


def test_a_channel_named_for_measuring_stays_with_a_note():
    found = clean_recording(recording_of(faulty()), needed=["ch2", "unknown"])
    assert "ch2" in found.recording.channels
    assert "although found bad" in found.notes[0]


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"reference": "ch2"}, "would spread ch2"),
        ({"reference": "Cz"}, "no channel 'Cz'"),
        ({"drop_times": [[0, 60]]}, "Nothing is left"),
        ({"drop_times": [[61, 62]]}, "ends at 60 s"),
        ({"keep_times": [[3, 2]]}, "the earlier first"),
    ],
)
def test_an_impossible_choice_is_refused(chosen, message):
    with pytest.raises(InputError, match=message):
        cleaned(faulty(), **chosen)


@pytest.mark.parametrize("reference", ["average", ["ch0"], ["ch0", "ch9"]])
def test_the_reference_is_mnes_without_the_bad_channel(reference):
    data = faulty()
    truth = Truth(data[:, :2], ("a", "b"), np.zeros(2, bool))
    chosen = CleanSettings(reference=reference if reference == "average" else ",".join(reference))
    found = clean_recording(recording_of(data, truth=truth), chosen).recording
    raw = mne.io.RawArray(data, mne.create_info([f"ch{i}" for i in range(16)], SFREQ, "eeg"))
    expected = raw.drop_channels("ch2").set_eeg_reference(reference).get_data(list(found.channels))
    assert np.allclose(found.data, expected)
    assert np.allclose(found.truth.patterns, expected[:, :2])
    assert (found.header_rank, len(found.channels)) == (14, 14 if reference == ["ch0"] else 15)


def test_rest_loses_the_same_channels_and_its_own_jolt():
    rest = recording_of(faulty()[::-1], channels=tuple(f"ch{i}" for i in reversed(range(16))))
    found = clean_recording(recording_of(background()), CleanSettings(reference="average"), rest)
    assert found.channels[0].reason.endswith("at rest")
    assert found.rest.channels == found.recording.channels
    assert "ch2" not in found.rest.channels
    assert (len(found.recording.spans), len(found.rest.spans)) == (1, 2)
    assert np.allclose(found.rest.data.sum(axis=0), 0)


def test_stored_projectors_are_applied_as_mne_does(recordings):
    path = recordings / "meg/test_move_anon_erm_raw.fif"
    raw = mne.io.read_raw_fif(path, allow_maxshield="yes", preload=True).pick("mag")
    chosen = CleanSettings(projectors=True, reference="average")
    found = clean_recording(as_recording(raw.copy()), chosen)
    assert np.allclose(found.recording.data, raw.apply_proj().get_data(), rtol=0, atol=1e-17)
    assert found.recording.header_rank == np.linalg.matrix_rank(raw.get_data()) == 95
    assert "MEG has no reference" in found.notes[-1]
    assert not any("unapplied" in note for note in found.recording.notes)


def test_real_blinks_and_alpha_stay_where_mnes_detector_flags_them(recordings):
    recording = read_recording(recordings / "rest/eegmmidb/S002R01.edf")
    assert "Fp1." in mne_outliers(recording)
    assert clean_recording(recording).recording is recording


def test_every_analysis_is_of_the_cleaned_recording_and_cleans_once():
    chosen = Settings().updated({"clean.reference": "ch0", "ica.n_components": 3})
    analysis = analyse("ica", recording_of(faulty()), chosen)
    summary = analysis.summary()
    assert summary["channels"] == [f"ch{i}" for i in range(16) if i not in (0, 2)]
    assert len(summary["components"][0]["unmixing"]) == 14
    assert summary["cleaning"]["bad_channels"][0]["name"] == "ch2"
    text = " ".join(cleaning_methods(analysis))
    assert "leaving out 1 channel (ch2) and" in text
    assert "referenced to ch0" in text
    assert SourceAnalysis(analysis.recording, chosen).recording.digest == analysis.recording.digest
    assert len(analysis.updated({"clean.enabled": False}).recording.channels) == 15
    assert replace(analysis.recording, name="other").original.name == "other"


def test_info_lists_the_channels_as_read_and_what_cleaning_takes():
    analysis = analyse("info", recording_of(faulty()))
    assert len(analysis.summary()["channels"]) == 16
    assert analysis.tables()["info_cleaning"]["Left out"].tolist() == [True, True]


def test_the_channel_spectra_are_welchs():
    frequencies, density = channel_spectra(Segments.whole(background(2), SFREQ))
    expected = welch(background(2), SFREQ, nperseg=256, noverlap=0)
    assert np.allclose(frequencies, expected[0][1:])
    assert np.allclose(density[:, 2:-1], expected[1][:, 3:-1], rtol=0.02)


def test_a_bad_channel_that_is_named_for_measuring_stays_out_of_the_reference():
    recording, average = recording_of(faulty()), CleanSettings(reference="average")
    named = clean_recording(recording, average, needed=["ch2"])
    others = clean_recording(recording, average).recording.data
    assert np.allclose(np.delete(named.recording.data, 2, axis=0), others)
    assert named.reference == "the average of 15 channels"
    assert "of 16" in cleaned(faulty(), reference="average", keep_channels=("ch2",)).reference
    with pytest.raises(InputError, match="would spread ch2"):
        clean_recording(recording, CleanSettings(reference="ch2"), needed=["ch2"])


def test_two_channels_are_not_said_to_be_checked_but_a_dead_one_is_noticed():
    good = analyse("info", recording_of(background(2)))
    assert "too few to look for bad channels" in cleaning_answer(good)
    assert "PREP" not in " ".join(cleaning_methods(good))
    dead = analyse("info", recording_of(background(2) * [[1], [1e-3]]))
    assert "ch1 may be dead" in cleaning_answer(dead)
    assert cleaning_answer(dead) in dead.recording.notes
