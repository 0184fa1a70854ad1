from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import subspace_angles

from tests.planting import flicker, settings_of
from vepcore.errors import InputError
from vepcore.ica import cosines
from vepcore.io import to_mne
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.simulate import simulate_demo
from vepcore.vep import VepAnalysis
from vepcore.vep.scoring import Score
from vepcore.vep.summary import cautions
from vepcore.vep.timecourse import time_frequency


def analyse(recording, frequency=12.0, **changes):
    return VepAnalysis(recording, settings_of({"vep.frequency": frequency} | changes))


def only_vep(analysis, pattern):
    """The one component that is called VEP, which must have the planted pattern."""
    (index,) = np.flatnonzero(analysis.is_vep)
    assert cosines(analysis.components.patterns[:, [index]], pattern[:, None]).item() > 0.95
    return index


@pytest.fixture(scope="module")
def demo():
    return VepAnalysis(simulate_demo("flicker"))


def test_the_demos_vep_components_are_the_planted_ones(demo):
    assert demo.reference.score(demo.is_vep) == Score(3, 0, 0)
    planted = demo.recording.truth.patterns[:, :3]
    # Sources locked to one flicker come out as mixtures: it is their span that can be recovered.
    found = demo.components.patterns[:, demo.is_vep]
    assert np.cos(subspace_angles(planted, found)).min() > 0.95
    assert demo.response.frequency == pytest.approx(7.68, abs=0.005)
    assert {demo.verdicts.origin(i) for i in np.flatnonzero(demo.is_vep)} == {"new source"}
    assert demo.verdicts.tau("angular_stable") < demo.verdicts.tau("angular")
    assert demo.gain.decibels > 3


def test_the_time_frequency_picture_lights_up_during_the_train(demo):
    picture = time_frequency(demo, int(demo.focus.evoked[:, 0].argmax()))
    line = picture.decibels[np.abs(picture.frequencies - 7.68).argmin()]
    during, before = (np.interp(time, picture.times, line) for time in (2.5, -0.75))
    assert during > before + 10


def test_driven_alpha_is_found_although_it_has_a_partner_at_rest():
    design = {"n_vep": 0, "n_trains": 12, "sfreq": 125.0, "rest_seconds": 50.0}
    analysis = VepAnalysis(simulate_demo("flicker-alpha", changes=design))
    index = only_vep(analysis, analysis.recording.truth.patterns[:, 0])
    assert analysis.verdicts.origin(index) == "driven rhythm"
    assert not analysis.verdicts.by_rule()["angular"][index]


def test_classical_criteria_stick_at_the_cliff_and_the_lmax_forms_do_not():
    analysis = VepAnalysis(simulate_demo("flicker-cliff"))
    counts = {estimate.key: estimate.count for estimate in analysis.counts.estimates()}
    assert analysis.spectrum.rank == 64
    for penalty in ("aic", "mdl", "edc", "bic"):
        assert counts[penalty] == 64
        assert counts[f"{penalty}_lmax"] < 30


@pytest.mark.parametrize("given_hz", [12.0, None])
@pytest.mark.parametrize("seed", range(3))
def test_a_true_12_2_hz_is_reported_from_30_seconds(seed, given_hz):
    analysis = analyse(flicker(seed, 12.2, (0.4, 0.2), n_trials=1, seconds=30)[0], given_hz)
    assert analysis.is_vep.sum() == 1
    assert analysis.response.frequency == pytest.approx(12.2, abs=0.05)


def test_a_search_finds_the_fundamental_under_a_stronger_harmonic():
    analysis = analyse(flicker(0, 9.0, (0.4, 1.0))[0], None)
    assert analysis.response.frequency == pytest.approx(9, abs=0.05)


def test_the_second_harmonic_alone_counts():
    recording, pattern = flicker(1, harmonics=(0, 0.5))
    analysis = analyse(recording)
    assert "24.0 Hz" in analysis.verdicts.reason(only_vep(analysis, pattern))


@pytest.mark.parametrize("given_hz", [10.0, None])
def test_a_resting_rhythm_at_the_flicker_frequency_seldom_raises_an_alarm(given_hz):
    recordings = (flicker(seed, 10.0, (0,), resting=3)[0] for seed in range(40))
    assert sum(analyse(recording, given_hz).responds for recording in recordings) <= 2


def test_without_rest_the_response_is_found_with_a_caution():
    recording, pattern = flicker(2)
    analysis = analyse(recording, **{"conditions.use_rest": False})
    only_vep(analysis, pattern)
    assert "There is no rest" in cautions(analysis)[0]
    assert set(analysis.verdicts.by_rule()) == {"recommended", "spectral"}
    with pytest.raises(InputError, match="needs rest"):
        analyse(recording, **{"conditions.use_rest": False, "vep.rule": "angular"}).is_vep  # noqa: B018


def test_rest_from_a_second_recording_in_another_channel_order():
    recording, pattern = flicker(3, n_trials=1, seconds=30)
    stimulation, rest = (
        replace(recording, data=data, spans=np.array([[0, 3840]]), events=Events.of())
        for data in np.split(recording.data, 2, axis=1)
    )
    shuffled = replace(rest, data=rest.data[::-1], channels=rest.channels[::-1])
    first, second = (VepAnalysis(stimulation, Settings(), other) for other in (rest, shuffled))
    only_vep(second, pattern)
    np.testing.assert_allclose(first.verdicts.angles.phi_min, second.verdicts.angles.phi_min)


@given(st.permutations(range(8)), st.sampled_from([1e-9, 1e6]), st.sampled_from([-1, 1]))
def test_unit_order_and_sign_do_not_change_the_verdict(order, unit, sign):
    recording, pattern = flicker(4)
    plain, changed = (
        analyse(recording),
        analyse(replace(recording, data=sign * unit * recording.data[order])),
    )
    assert only_vep(changed, pattern[order]) == only_vep(plain, pattern)
    assert changed.response.frequency == pytest.approx(plain.response.frequency, abs=0.002)


def test_the_angular_rule_is_phi_above_tau_on_icas_own_components():
    analysis = analyse(flicker(5)[0], **{"vep.rule": "angular", "vep.tau": 0.2})
    assert analysis.components is analysis.decomposition
    assert (analysis.is_vep == (analysis.verdicts.angles.phi_min > 0.2)).all()


def test_focus_keeps_a_valid_decomposition_and_the_back_projection_is_the_response():
    recording, pattern = flicker(6)
    analysis = analyse(recording)
    components = analysis.components
    np.testing.assert_allclose(components.unmixing @ components.patterns, np.eye(8), atol=1e-9)
    amplitude = analysis.vep_only().data[:, :512].std(axis=1)
    np.testing.assert_allclose(
        amplitude, 1e-6 * np.abs(pattern) * np.sqrt(0.625), rtol=0.25, atol=1e-7
    )


def test_mne_objects_go_in_and_an_ica_comes_out():
    recording, pattern = flicker(7)
    raw = mne.io.RawArray(recording.data, mne.create_info(8, 128.0, "eeg"), verbose=False)
    raw.set_annotations(mne.Annotations(recording.events.onsets / 128, 4, recording.events.codes))
    analysis = VepAnalysis.of(raw, settings_of())
    index = only_vep(analysis, pattern)
    ica = analysis.to_mne_ica()
    assert cosines(ica.get_components()[:, [index]], pattern[:, None]) > 0.95
    kept = ica.apply(to_mne(analysis.filtered), verbose=False).get_data("eeg")
    np.testing.assert_allclose(
        kept - ica.pca_mean_[:, None] * ica.pre_whitener_, analysis.vep_only().data, atol=1e-15
    )


def test_the_exported_ica_leaves_out_the_trigger_channel(demo):
    assert demo.to_mne_ica().ch_names == list(demo.recording.channels)


def test_a_copy_of_the_recording_is_refused_as_its_rest():
    recording = flicker(0)[0]
    with pytest.raises(InputError, match="rest recording is the stimulation recording"):
        VepAnalysis(recording, Settings(), replace(recording, name="copy")).is_vep  # noqa: B018


@pytest.mark.parametrize(
    ("recording", "frequency", "message"),
    [
        (flicker(0, n_trials=1, seconds=2)[0], 12, "Too little data for a verdict: 2.0 s"),
        (flicker(0)[0], 60, "No harmonic of 60 Hz"),
    ],
)
def test_what_cannot_support_a_verdict_gets_a_message(recording, frequency, message):
    with pytest.raises(InputError, match=message):
        analyse(recording, frequency).is_vep  # noqa: B018


def test_parts_fitted_side_by_side_equal_those_fitted_alone():
    recording, parts = flicker(0)[0], ["rest", "first half of rest", "stimulation"]
    together, alone = analyse(recording), analyse(recording)
    for part, fit in zip(parts, together.fits(parts), strict=True):
        assert fit is together.fit(part=part)
        np.testing.assert_array_equal(fit.patterns, alone.fit(part=part).patterns)


@pytest.mark.parametrize("changes", [{}, {"filter.enabled": False}, {"clean.reference": "average"}])
def test_a_long_recording_is_held_in_float32_and_answers_the_same(changes, monkeypatch):
    raw, settings = to_mne(flicker(0)[0]), settings_of({"vep.frequency": 12.0} | changes)
    double = VepAnalysis.of(raw, settings)
    monkeypatch.setattr("vepcore.io.interpret._MOST_BYTES_IN_FLOAT64", 0)
    single = VepAnalysis.of(raw, settings)
    assert (single.recording.data.dtype, single.filtered.data.dtype) == (np.float32, np.float64)
    assert (single.spectrum.rank, single.n_evoked) == (double.spectrum.rank, 1)
    rank = double.spectrum.rank
    np.testing.assert_allclose(single.spectrum.values[:rank], double.spectrum.values[:rank], 1e-5)
