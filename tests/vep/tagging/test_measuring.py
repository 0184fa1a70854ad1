"""Planted tags, real recordings and plain NumPy."""

import json
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.vep.tagging.planted import analysed, measure, noise, planted
from vepcore.errors import InputError
from vepcore.io import read_recording
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.vep import VepAnalysis

LINES = [("Oz", 12.0, 4.0, 40.0), ("Oz", 24.0, 2.0, -100.0), ("O1", 12.0, 2.0, 40.0)]


@pytest.mark.parametrize("window", [None, (0.37, 7.9)])
@pytest.mark.parametrize("data", ["recorded", "VEP components"])
def test_amplitude_and_phase_come_back_at_the_event_whatever_the_window(window, data):
    tagging = analysed(planted(noise(), LINES), 12, **{"conditions.window": window}).tagging
    assert tagging.in_time
    for channel, hertz, size, phase in LINES:
        found = measure(tagging, channel, harmonic=f"{hertz / 12:g}", data=data)
        assert found["amplitude"] == pytest.approx(size, rel=0.05)
        assert found["phase_deg"] == pytest.approx(phase, abs=5)
        assert found["coherence"] > 0.95
    # Of O1, Oz and O2: (2 + 4 + 0) / 3 at 12 Hz and (0 + 2 + 0) / 3 at 24 Hz.
    summed = measure(tagging, "ROI", harmonic="sum", data=data)
    assert summed["baseline_subtracted"] == pytest.approx(8 / 3, rel=0.05)


def test_amplitude_and_phase_come_back_from_real_rest(recordings):
    rest = read_recording(min((recordings / "rest/eegmat").glob("*.edf")))
    (name,) = (name for name in rest.channels if "O1" in name)
    found = measure(analysed(planted(rest, [(name, 15, 5, -70)]), 15).tagging, name)
    assert found["amplitude"] == pytest.approx(5, rel=0.05)
    assert found["phase_deg"] == pytest.approx(-70, abs=5)


def test_trials_that_were_cut_keep_their_phase():
    whole = planted(noise(), LINES, seconds=98)
    cut = replace(whole, spans=np.array([[0, 8101], [8333, 16300], [16717, 25000]]))
    tagging = analysed(cut, 12).tagging
    assert tagging.n_windows == 3
    assert measure(tagging, "Oz")["phase_deg"] == pytest.approx(40, abs=2)
    assert measure(tagging, "Oz")["amplitude"] == pytest.approx(4, rel=0.02)


def test_without_a_steady_phase_the_spectra_are_averaged():
    analysis = analysed(planted(noise(), LINES, locked=False), 12)
    found = measure(analysis.tagging, "Oz")
    assert (analysis.tagging.in_time, found["phase_deg"]) == (False, None)
    assert found["amplitude"] == pytest.approx(4, rel=0.05)
    in_time = analysis.updated({"vep.tagging.average": "time"}).tagging
    assert measure(in_time, "Oz")["amplitude"] < 2


def test_a_flicker_beside_its_nominal_frequency_is_measured_where_it_is():
    tagging = analysed(planted(noise(), [("Oz", 12.2, 4, 0)]), 12).tagging
    assert tagging.tags["f1"] == pytest.approx(12.2, abs=0.005)
    assert measure(tagging, "Oz")["amplitude"] == pytest.approx(4, rel=0.05)


def test_close_tags_and_their_intermodulation_are_told_apart():
    lines = [("O1", 15, 2, 0), ("O2", 15.4, 6, 90), ("Oz", 30.4, 1.5, 0)]
    analysis = analysed(planted(noise(), lines), 15, 15.4)
    assert [(tag.frequency, tag.responds) for tag in analysis.tags] == [(15, True), (15.4, True)]
    places = [("O1", "f1", "1"), ("O2", "f2", "1"), ("Oz", "f1+f2", "")]
    found = [measure(analysis.tagging, *place)["amplitude"] for place in places]
    assert found == pytest.approx([2, 6, 1.5], rel=0.05)
    assert measure(analysis.tagging, "O2", "f1")["amplitude"] < 0.15
    assert measure(analysis.tagging, "O2", "f2", data="VEP components")["snr"] > 50


@pytest.mark.parametrize("absent", [15.0, 15.8])
def test_a_tag_that_is_absent_does_not_borrow_its_neighbours_response(absent):
    analysis = analysed(planted(noise(), [("O2", 15.4, 6, 90)]), absent, 15.4)
    assert [tag.responds for tag in analysis.tags] == [False, True]
    assert f"to 15.40 Hz (p < 1e-10), but none to {absent:.2f} Hz" in analysis.headline()


@pytest.mark.parametrize("has_oddball", [True, False])
def test_the_base_rate_is_no_evidence_for_an_oddball(has_oddball):
    lines = [("Oz", 6, 3, 0), ("Oz", 12, 2, 0)]
    if has_oddball:
        lines += [("P8", 1.2 * number, 0.6, 0) for number in (1, 2, 3, 4, 6)]
    recording = planted(noise(64), lines, seconds=60)
    flashes = 250 + np.round(np.arange(360) * 250 / 6)
    events = Events.of(flashes, np.where(np.arange(360) % 5, "base", "odd"))
    changes = {"conditions.stim_event": None, "vep.tagging.roi": ["p8"]}
    for tags in [(1.2,), (1.2, 6)]:
        analysis = analysed(replace(recording, events=events), *tags, **changes)
        assert [tag.responds for tag in analysis.tags] == [has_oddball, True]
        assert len(analysis.summary()["tags"]) == len(tags)
    summed = measure(analysis.tagging, "ROI", harmonic="sum")["baseline_subtracted"]
    # Each line loses the noise beside it, 0.04 µV.
    assert summed == pytest.approx(2.8 if has_oddball else 0, abs=0.25)


def test_the_snrs_of_ssvepy_agree_with_plain_numpy(recordings):
    file = recordings / "ssvep/ssvepy_64ch/example-epo.fif"
    changes = {"vep.frequency": 6, "ica.n_components": 4, "ica.max_iter": 20}
    as_recorded = {"clean.enabled": False, "filter.enabled": False}
    analysis = VepAnalysis.of(file, Settings().updated(changes | as_recorded))
    data = mne.read_epochs(file, verbose="error").get_data(list(analysis.recording.channels))
    spectra = np.fft.rfft(data)
    for average, amplitude in (("spectra", abs(spectra).mean(0)), ("time", abs(spectra.mean(0)))):
        tagging = analysis.updated({"vep.tagging.average": average}).tagging
        for line in list(tagging.recorded.measured())[1:]:
            at = 96 * int(line.harmonic)
            beside = amplitude[:, np.r_[at - 11 : at - 1, at + 2 : at + 12]].mean(axis=1)
            assert line.values["snr"][:-1] == pytest.approx(amplitude[:, at] / beside, rel=1e-3)


@settings(max_examples=3)
@given(st.permutations(range(8)), st.sampled_from([-1.0, 1e-7, 1e3]))
def test_neither_channel_order_nor_scale_changes_the_snr(order, scale):
    plain = planted(noise(30), LINES)
    channels = tuple(plain.channels[index] for index in order)
    changed = replace(plain, data=scale * plain.data[order], channels=channels)
    one, other = (measure(analysed(r, 12).tagging, "ROI", harmonic="sum") for r in (plain, changed))
    assert other["snr"] == pytest.approx(one["snr"], rel=1e-3)
    assert other["amplitude"] == pytest.approx(abs(scale) * one["amplitude"], rel=1e-3)


def test_tables_and_json_hold_every_channel_and_harmonic():
    analysis = analysed(planted(noise(40), LINES), 12)
    table = analysis.tables()["vep_tagging"].set_index(["data", "harmonic", "channel"])
    assert len(table) == 2 * 4 * 9
    line = json.loads(json.dumps(analysis.summary(), allow_nan=False))["tagging"]["lines"][2]
    assert line["harmonic"] == 2
    assert line["amplitude"][4] == table.loc["recorded", "2", "Oz"]["amplitude"]
    with pytest.raises(InputError, match=r"no region-of-interest channel 'O3'\. Choose from Fz"):
        analysis.updated({"vep.tagging.roi": ["O3"]}).summary()


def test_tags_that_the_trials_cannot_resolve_come_with_a_caution():
    analysis = analysed(planted(noise(40), [("Oz", 15, 3, 0)], seconds=1), 15, 15.4)
    assert any("can hardly tell 15.00 from 15.40 Hz" in each for each in analysis.cautions())


@pytest.mark.parametrize("dropped", [0, 4])
def test_dropped_frames_come_with_a_caution(dropped):
    flashes = 250 + np.round(
        12.5 * np.arange(400) + dropped * np.searchsorted([60, 190, 250], np.arange(400))
    )
    recording = replace(noise(24), events=Events.of(flashes, "flash"))
    analysis = analysed(recording, 20, **{"conditions.stim_event": None})
    assert any("frames are dropped" in each for each in analysis.cautions()) == bool(dropped)


def test_a_rounded_frequency_is_measured_at_that_of_its_triggers():
    trials = planted(noise(40), [("Oz", 11.988, 4.0, 40.0)])
    flashes = trials.events.onsets[:, None] + np.round(np.arange(95) * 250 / 11.988)
    analysis = analysed(replace(trials, events=Events.of(flashes.ravel(), "on")), 12)
    assert measure(analysis.tagging, "Oz")["phase_deg"] == pytest.approx(40, abs=5)


def test_a_second_tag_without_a_response_says_what_could_have_been_missed():
    analysis = analysed(planted(noise(30), LINES), 12, 17)
    assert "No response to 17.00 Hz. Tested: 17, 34 and 51 Hz;" in " ".join(analysis.details())
    assert 0 < analysis.summary()["tags"][1]["detectable_amplitude"] < 1e-6
