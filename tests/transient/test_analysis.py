import json
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.transient import REAL, open_real
from tests.transient.small import FIELD, analysed, gaussian, pattern_response, peaks_of, reversal
from vepcore import InputError, Settings, TransientAnalysis
from vepcore.ica import cosines
from vepcore.io import to_mne
from vepcore.recording import Events
from vepcore.report.transient import transient_findings


@pytest.fixture(scope="module")
def eyes():
    return analysed(reversal((121.0, 101.5)))


def test_the_three_peaks_are_found_between_samples_on_oz_against_fz():
    peaks = peaks_of(analysed(reversal((101.5,), noise=0.5)))
    for name, ms, uv in (("N75", 69, -3), ("P100", 101.5, 8), ("N135", 141.5, -4)):
        row = peaks["a", name]
        assert (row["channel"], row["reference"]) == ("Oz", "Fz")
        assert row["latency_ms"] == pytest.approx(ms, abs=1)
        assert row["amplitude_uv"] == pytest.approx(uv, abs=0.3)
        assert row["vep_amplitude_uv"] == pytest.approx(uv, abs=0.3)
    assert peaks["a", "P100"]["peak_to_peak_uv"] == pytest.approx(11, abs=0.3)
    assert peaks["a", "N75"]["peak_to_peak_uv"] is None


def test_a_much_delayed_p100_takes_its_neighbours_along():
    peaks = peaks_of(analysed(reversal((180.0,))))
    assert [row["latency_ms"] for row in peaks.values()] == pytest.approx([148, 180, 220], abs=5)


def test_a_lone_p100_has_no_n75_and_no_n135():
    peaks = peaks_of(analysed(reversal(wave=lambda ms: 8 * gaussian(ms, 0, 10))))
    assert [row["found"] for row in peaks.values()] == [False, True, False]
    assert peaks["a", "N75"]["latency_ms"] is peaks["a", "N75"]["amplitude_uv"] is None


def test_a_peak_on_a_slow_wave_counts_though_it_stays_above_the_baseline():
    def wave(ms):
        return 8 * gaussian(ms, 70, 50) - 6 * gaussian(ms, 70, 10)

    row = peaks_of(analysed(reversal(wave=wave), preset="p1-n1", channels=["Oz"]))["a", "N1"]
    assert row["latency_ms"] == pytest.approx(170, abs=4)
    assert row["amplitude_uv"] > 0


@pytest.mark.parametrize(
    ("erp", "wave", "expected"),
    [
        ({"preset": "flash"}, [(-5, 90), (7, 125)], {"N2": 90, "P2": 125}),
        (
            {"preset": "pattern-onset"},
            [(4, 75), (-7, 125), (5, 160)],
            {"C1": 75, "C2": 125, "C3": 160},
        ),
        (
            {"peaks": ["late:neg:300-380", "P2:+:150-250"]},
            [(5, 200), (-6, 340)],
            {"late": 340, "P2": 200},
        ),
    ],
)
def test_other_presets_and_own_peaks(erp, wave, expected):
    recording = reversal((0.0,), wave=lambda ms: sum(uv * gaussian(ms, at, 10) for uv, at in wave))
    found = {
        name: row["latency_ms"] for (_, name), row in peaks_of(analysed(recording, **erp)).items()
    }
    assert found == pytest.approx(expected, abs=4)


def test_two_eyes_differ_by_their_delay(eyes):
    summary = json.loads(json.dumps(eyes.summary(), allow_nan=False))
    (row,) = (r for r in summary["differences"] if (r["name"], r["measure"]) == ("P100", "latency"))
    assert 16 < row["low"] < 19.5 < row["high"] < 23
    assert summary["p_difference"] < 0.01
    first, second = eyes.traces[0]
    np.testing.assert_allclose(eyes.differences[0].wave.mean, first.wave.mean - second.wave.mean)
    assert eyes.updated({"erp.events": ["b", "a"]}).summary()["differences"][0]["difference"] < 0


def test_a_blind_eye_has_no_peaks_and_does_not_hide_the_other():
    analysis = analysed(reversal((None, 100.0)))
    assert (analysis.responds, analysis.responding) == (True, (False, True))
    assert "not found for “a” and +" in analysis.headline()
    assert analysis.summary()["differences"] == []


def test_a_trigger_delay_is_taken_off_every_latency(eyes):
    before, after = peaks_of(eyes), peaks_of(eyes.updated({"erp.delay": 17}))
    shift = before["a", "P100"]["latency_ms"] - after["a", "P100"]["latency_ms"]
    assert shift == pytest.approx(17, abs=0.01)


def test_the_average_equals_that_of_mne(eyes):
    raw = to_mne(eyes.filtered)
    events, ids = mne.events_from_annotations(raw, verbose="error")
    epochs = mne.Epochs(raw, events, ids, -0.1, 0.396, (None, -0.004), verbose="error")
    np.testing.assert_allclose(eyes.averages[1], 1e6 * epochs["b"].average().data, atol=1e-9)
    as_epochs = TransientAnalysis.of(epochs, Settings().updated({"erp.filter.enabled": False}))
    assert peaks_of(as_epochs)["b", "P100"]["latency_ms"] == pytest.approx(
        peaks_of(eyes)["b", "P100"]["latency_ms"]
    )


@given(st.permutations(range(5)), st.sampled_from([1e-7, 1.0, 1e6]), st.sampled_from([1, -1]))
def test_unit_channel_order_and_sign_do_not_change_the_answer(order, scale, sign):
    recording = reversal(n=30, noise=8)
    channels = tuple(recording.channels[row] for row in order)
    changed = replace(recording, data=sign * scale * recording.data[order], channels=channels)
    ours, theirs = (
        analysed(recording),
        analysed(changed, channels=["Oz-Fz" if sign > 0 else "Fz-Oz"]),
    )
    assert (theirs.p_value, theirs.n_evoked) == (ours.p_value, ours.n_evoked)
    one, other = (each.traces[0][0].peaks[1] for each in (ours, theirs))
    assert other.latency.value == pytest.approx(one.latency.value)
    assert other.amplitude.value == pytest.approx(scale * one.amplitude.value)


@pytest.mark.parametrize(
    ("names", "rows", "label"),
    [
        (("Oz-Fz",), [[-1, 0, 0, 1, 0]], "Oz-Fz"),
        (("EEG 1",), [[0, 0, 0, 1, 0]], "EEG 1"),
        (("Fz-Pz", "Pz-Oz"), [[1, -1, 0, 0, 0], [0, 1, 0, -1, 0]], "Oz against Pz"),
        (("Fz-A1", "O1-A1", "O2-A1"), np.eye(5)[[0, 2, 4]], "O1-A1+O2-A1 against Fz-A1"),
        (("Fz-Pz", "Oz-Cz"), np.eye(5)[[0, 3]], "Oz-Cz"),
        (("MEG 1", "MEG 2", "MEG 3"), np.eye(5)[[0, 3, 2]], "MEG 2"),
    ],
)
def test_any_montage_gives_an_upright_p100(names, rows, label):
    whole = reversal()
    few = replace(
        whole, data=rows @ whole.data, channels=names, positions=whole.positions[: len(names)]
    )
    analysis = analysed(replace(few, kind="mag", unit="T") if "MEG" in label else few)
    (trace,) = analysis.traces[0]
    assert trace.derivation.label == label
    assert trace.peaks[1].latency.value == pytest.approx(100, abs=3)
    assert analysis.summary()["n_evoked"] == 1


def test_a_chosen_reference_is_not_cancelled_by_fz():
    row = peaks_of(analysed(reversal(noise=1)).updated({"clean.reference": "average"}))["a", "P100"]
    assert (row["channel"], row["reference"]) == ("Oz", None)
    assert row["amplitude_uv"] == pytest.approx(8 * (1 - FIELD.mean()), abs=0.4)


def test_averages_are_measured_but_not_tested(eyes):
    spans = 125 * np.array([[0, 1], [1, 2]])
    stored = replace(
        eyes.recording,
        data=1e-6 * np.hstack(list(eyes.averages)),
        spans=spans,
        events=Events.of(spans[:, 0] + 25, ["a", "b"]),
        epoch_tmin=-0.1,
    )
    analysis = analysed(stored, filter={"enabled": False})
    summary, row = analysis.summary(), peaks_of(analysis)["a", "P100"]
    assert summary["responds"] is summary["p_value"] is row["latency_sme_ms"] is None
    assert row["latency_ms"] == pytest.approx(peaks_of(eyes)["a", "P100"]["latency_ms"])
    assert summary["differences"][0]["low"] is None
    assert "cannot be tested" in summary["cautions"][0]


def test_two_sources_are_counted_and_their_components_span_them():
    fields = np.array([FIELD, [0.5, 1, -0.5, 0, 0.5]])
    analysis = analysed(
        reversal(
            noise=1, wave=lambda ms: [pattern_response(ms), 4 * gaussian(ms, 90, 15)], fields=fields
        )
    )
    assert analysis.n_evoked == analysis.components.is_vep.sum() == 2
    np.testing.assert_allclose(analysis.components.projector @ fields.T, fields.T, atol=0.1)


def test_ica_names_the_component_that_carries_the_response():
    analysis = analysed(reversal(noise=1), components="ica")
    components = analysis.components
    assert components.is_vep.sum() == 1
    assert cosines(components.patterns[:, components.is_vep], FIELD[:, None]) > 0.98


def test_the_error_falls_with_the_root_of_the_sweeps(eyes):
    counts, noise = eyes.error_by_sweeps(0, eyes.sites.derivations[0])
    assert np.polyfit(np.log(counts), np.log(noise), 1)[0] == pytest.approx(-0.5, abs=0.1)


@pytest.mark.parametrize("name", REAL)
def test_real_recordings_give_their_listed_peaks(recordings, name):
    peaks = peaks_of(open_real(name, recordings))
    for condition, peak, ms, uv in REAL[name][2]:
        assert peaks[condition, peak]["latency_ms"] == pytest.approx(ms, abs=8)
        assert peaks[condition, peak]["amplitude_uv"] == pytest.approx(uv, abs=1)


@pytest.mark.parametrize(
    ("erp", "message"),
    [
        ({"events": ["x"]}, "No event has the code"),
        ({"events": ["a", "a,b"]}, "in two conditions"),
        ({"events": ["a"], "channels": ["Oz-Xx"]}, "no channel 'Oz-Xx'"),
        ({"events": ["a"], "epoch": (-0.1, 0.15)}, "Lengthen `erp.epoch`"),
        ({"events": ["a"], "reject_uv": 1}, "Raise `erp.reject_ratio`"),
        ({"peaks": ["P2:+:0.15-0.25"]}, "such as P2"),
        ({"peaks": ["P2:up:150-250"]}, "such as P2"),
        ({"peaks": ["P:+:50-90", "P:+:90-150"]}, "different names"),
    ],
)
def test_bad_settings_name_their_fix(erp, message):
    with pytest.raises(InputError, match=message):
        analysed(reversal((100, 100, 100), n=10), **erp).summary()


def test_among_many_codes_the_user_chooses():
    recording = reversal((100,), n=70)
    events = Events.of(recording.events.onsets, np.resize(list("abcdefg"), 70))
    with pytest.raises(InputError, match=r"Give `erp\.events`, among a"):
        analysed(replace(recording, events=events)).summary()


@pytest.mark.parametrize(("gain", "word"), [(0, "flat"), (0.002, "flat"), (0.1, "far smaller")])
def test_an_electrode_that_dies_for_one_eye_is_no_absent_p100(gain, word):
    recording = reversal((100, 100), n=60)
    recording.data[3, recording.events.onsets[65] :] *= gain
    analysis = analysed(recording)
    assert analysis.cautions()[0].startswith(f"Oz is {word} during “b”")
    if word == "flat":
        assert "not measurable for “b”" in analysis.headline()
        assert analysis.summary()["p_difference"] is None
    assert analysed(recording, channels=["O1-Fz"]).cautions() == []


def test_a_usual_electrode_that_is_bad_is_a_caution():
    recording = reversal()
    recording.data[0] *= 1e-3
    assert "needs Fz, left out as bad" in analysed(recording).cautions()[0]
    assert "Fz is measured although" in analysed(recording, channels=["Oz-Fz"]).cautions()[0]


@pytest.mark.parametrize(
    ("p2", "latency", "caution"),
    [(11, 100, "larger peak follows at 19"), (25, 191, "earlier peak")],
)
def test_a_larger_p2_is_not_silently_taken_for_the_p100(p2, latency, caution):
    analysis = analysed(
        reversal(noise=1, wave=lambda ms: pattern_response(ms) + p2 * gaussian(ms, 92, 20))
    )
    row = peaks_of(analysis)["a", "P100"]
    assert [row["latency_ms"], row["vep_latency_ms"]] == pytest.approx([latency] * 2, abs=3)
    assert caution in analysis.cautions()[0]


def test_a_response_is_found_among_many_conditions_at_a_strict_level():
    recording, codes = reversal(n=96, noise=1), list("abcdef")
    events = Events.of(recording.events.onsets, np.repeat(codes, 16))
    assert all(
        analysed(replace(recording, events=events), events=codes, significance=0.005).responding
    )


def test_the_order_of_two_conditions_only_turns_their_difference_over():
    recording = reversal((None, 0.0), wave=lambda ms: -6 * gaussian(ms, 200, 15))
    for events, uv in ((["a", "b"], 6), (["b", "a"], -6)):
        analysis = analysed(recording, preset="p1-n1", channels=["Oz"], events=events)
        row = peaks_of(analysis)[" − ".join(events), "N1"]
        assert row["latency_ms"] == pytest.approx(200, abs=6)
        assert [row["amplitude_uv"], row["vep_amplitude_uv"]] == pytest.approx([uv, uv], abs=1.5)


@pytest.mark.parametrize("delay", [12, 13, 15])
def test_a_delay_between_samples_makes_no_baseline_of_one_sample(eyes, delay):
    assert 0 <= eyes.updated({"erp.delay": delay, "erp.epoch": (0, 0.3)}).times[0] < 0.004


@pytest.mark.parametrize("delay", [0, 10, 13])
def test_exported_averages_are_read_back_with_their_latencies(eyes, tmp_path, delay):
    analysis, path = eyes.updated({"erp.delay": delay}), tmp_path / "filtered-ave.fif"
    transient_findings(analysis).signals.writers()[path.name](path)
    again = TransientAnalysis.of(path, Settings().updated({"erp.filter.enabled": False}))
    ours, theirs = (each.traces[0][0].peaks[1].latency.value for each in (analysis, again))
    assert theirs == pytest.approx(ours, abs=0.01)
