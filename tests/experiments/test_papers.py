"""Each experiment, smaller than its quick size, against what was planted."""

import json
from dataclasses import asdict
from functools import cache

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vepcore.experiments import angular, lmax, low_snr, penalties, run_experiments, strategies
from vepcore.experiments.claims import catalogue
from vepcore.plots.experiments import experiment_figures
from vepcore.simulate.head import Head

SIZES = {
    "lmax": lmax.Size(n_trains=4, n_runs=3, lmax=16),
    "angular": angular.Size(1, n_trains=12, rest_seconds=30.0),
    "penalties": 10,
    "spikes": 2,
    "low-snr": 3,
    "empty-room": 3,
    "over-time": 1,
    "p300": strategies.Size(1, 2, n_flashes=400),
}


@cache
def result(name):
    return run_experiments({name: SIZES[name]})[0]


def claim(name, key):
    return next(each for each in result(name).claims if each.key == key)


@pytest.mark.parametrize("name", SIZES)
def test_every_claim_is_measured_explained_and_drawn(name):
    found = result(name)
    assert set(found.outcome.findings) == set(catalogue()[name]["claims"])
    json.dumps([[asdict(each) for each in found.claims], found.outcome.tables], allow_nan=False)
    assert all(each.details.endswith(".") and type(each.agrees) is bool for each in found.claims)
    assert not any(each.why for each in found.claims if each.agrees)
    figures = experiment_figures(found)
    assert figures
    assert all(figure.data for figure in figures.values())


def test_classical_criteria_stick_at_the_cliff_and_both_lmax_forms_agree():
    for block in result("lmax").outcome.evidence:
        assert block.counts() == [block.spectrum.rank] * 4
        assert block.counts("_mixing") == block.counts("_lmax")
    assert claim("lmax", "cliff").agrees
    assert not claim("lmax", "mixing").agrees


def test_the_published_rule_misses_planted_sources_that_the_recommended_one_finds():
    (subject,) = result("angular").outcome.evidence
    assert (subject.calls["angular"] == (subject.angles.phi_min > subject.angles.tau)).all()
    assert subject.scores["angular"].hits < subject.scores["recommended"].hits
    assert not claim("angular", "hits").agrees


def test_the_head_and_waveforms_of_the_penalty_study():
    head = penalties.three_spheres()
    assert np.linalg.norm(head.positions, axis=1) == pytest.approx([0.1] * 128)
    assert [layer["rad"] for layer in head.sphere["layers"]] == pytest.approx([0.087, 0.092, 0.1])
    assert [np.linalg.matrix_rank(penalties.waveforms(case), 1.0) for case in (0, 1)] == [5, 5]


def test_a_heavier_penalty_never_counts_more_and_c3_is_mostly_right():
    draws = result("penalties").outcome.evidence
    assert (np.diff(draws.counts, axis=3) <= 0).all()
    c1, _, c3, *_ = draws.accuracy.mean(axis=(0, 1, 2))
    assert c1 < 50
    assert c3 > 95


def test_no_cause_is_given_that_the_run_does_not_support():
    # Its failures are answers that are right too often, and no draw shows why.
    failed = [each for each in result("penalties").claims if not each.agrees]
    assert failed
    assert not any(each.why for each in failed)
    assert "detection limit" in claim("low-snr", "spe-0.0001").why
    assert "share one" not in claim("low-snr", "spe-0.0001").why
    assert "detection limit" not in claim("low-snr", "spe-1").why


def test_the_demonstration_is_recoverable_but_not_at_the_published_radius():
    assert claim("spikes", "recoverable").measured == pytest.approx([20, 17, 10, 7], rel=0.03)
    assert len(claim("spikes", "values").measured) < 4
    assert "ε = 0.2 λ₁ keeps apart" in claim("spikes", "values").why
    assert not claim("spikes", "stable").agrees


def test_spikes_vanish_at_the_detection_limit_where_lines_remain():
    sweep = result("low-snr").outcome.evidence
    for snr, counts in sweep.counts.items():
        assert counts["spe_spikes residual"] <= sweep.n_visible(snr)
    assert sweep.counts[0.1]["spe_spikes fourier"] == sweep.clean[1] == 4
    assert sweep.counts[0.003]["lines"] == 4 > sweep.n_visible(0.003)
    assert sweep.control["spe residual"] == sweep.control["lines"] == 0
    assert not claim("low-snr", "spe-0.001").agrees
    assert not claim("low-snr", "spe-0.0001").agrees


def test_the_radial_field_is_mnes_for_point_magnetometers():
    rng = np.random.default_rng(0)
    outward = rng.standard_normal((12, 3))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    info = mne.create_info(12, 1000.0, "mag")
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")
    for channel, normal in zip(info["chs"], outward, strict=True):
        across = np.linalg.svd(normal[None])[2][1:]
        channel["loc"][:] = [*0.1 * normal, *across.ravel(), *normal]
        channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_POINT_MAGNETOMETER
    sphere = mne.make_sphere_model((0, 0, 0), None, verbose="error")
    locations, moments = np.array([[0.5, 0, 0.4], [0, -0.3, 0.6]]), np.array([[0, 1.0, 0]] * 2)
    expected = Head(info, sphere, 0.1, "mag").patterns(locations, moments)
    found = 1e-7 * low_snr.radial_field(0.1 * outward, 0.1 * locations, moments)
    assert found == pytest.approx(expected, rel=1e-4)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 3), st.integers(-15, 3), st.randoms())
def test_lines_are_counted_in_any_unit_order_and_sign(n_lines, exponent, random):
    rng = np.random.default_rng(0)
    waves = np.sin(2 * np.pi * np.outer([20, 45, 110][:n_lines], np.arange(500) / 500))
    data = rng.standard_normal((16, 500)) + 0.3 * rng.standard_normal((16, n_lines)) @ waves
    gains = np.array([[random.choice([-3, 1]) * 10.0**exponent] for _ in data])
    assert low_snr.count_lines(gains * data[random.sample(range(16), 16)]) == n_lines


def test_filtering_takes_one_spike_from_the_empty_room():
    before, after = result("empty-room").outcome.tables["Table 4"]
    assert (
        (before["SPE spikes"], after["SPE spikes"]) == (before["Truth"], after["Truth"]) == (3, 2)
    )


def test_spikes_follow_the_switching_sources_only_when_whitened():
    (rows,) = result("over-time").outcome.tables.values()
    right = {row["Noise estimate"]: row["SPE spikes"] for row in rows}
    assert right["residual"] >= 75 > right["none"]


def test_the_p300_claims_are_the_sessions_spread():
    sessions = result("p300").outcome.evidence.sessions
    kept = sessions[sessions["group"] == "keep"]
    # The sample SD of two values is their distance over √2.
    spreads = [np.ptp(kept[f"latency_{stage}_ms"]) / np.sqrt(2) for stage in ("before", "after")]
    assert claim("p300", "keep-latency").measured == pytest.approx(spreads)
    assert claim("p300", "amplitude-correction").agrees
