from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.rest_count import NO_SOURCE, SOURCES, minutes
from tests.order.mixing import counts_of, mixture
from vepcore.io import read_recording
from vepcore.order import recommend
from vepcore.order.auto.background import BackgroundCount, count_above_background
from vepcore.order.auto.recommendation import components_to_fit
from vepcore.prepare import Segments, eigenspectrum
from vepcore.simulate import simulate_demo
from vepcore.simulate.mixtures import NOISE_KINDS, Mixture, simulate_mixture
from vepcore.vep import SourceAnalysis

NOISES = ["", "lognormal", "chain", "grid", "pink", "swelling", "grid lognormal band average"]


def auto(data):
    return counts_of(data).recommended


@pytest.mark.parametrize("kinds", NOISES)
def test_noise_alone_has_no_source(kinds):
    assert [auto(mixture([], kinds, seed=seed)).count for seed in range(3)] == [0, 0, 0]


@pytest.mark.parametrize("kinds", NOISES)
@pytest.mark.parametrize("amplitudes", [[2, 2.3, 2.6, 3], [10] * 8, [2000, 100, 5]])
def test_weak_equal_and_very_unequal_sources(kinds, amplitudes):
    found = auto(mixture(amplitudes, kinds))
    # Sources no larger than this noise's own largest eigenvalues only widen the range.
    is_hidden = kinds == "grid" and amplitudes[0] == 2
    assert found.count == (0 if is_hidden else len(amplitudes))
    assert found.range[1] >= len(amplitudes)
    assert found.range[0] <= found.count <= found.range[1]
    assert found.has_floor


def test_a_rhythm_smaller_than_the_noises_own_eigenvalues_shows_in_the_spectrum():
    found = auto(mixture([0.7] * 3, "grid", tones=True))
    assert found.count == 3
    assert "spectrum" in found.reason


@pytest.mark.parametrize(("n_channels", "most"), [(4, 1), (8, 2), (16, 4)])
@pytest.mark.parametrize("kinds", ["", "lognormal band"])
def test_few_channels(n_channels, most, kinds):
    found = [auto(mixture([10] * k, kinds, n_channels)) for k in range(most + 1)]
    assert [each.count for each in found] == list(range(most + 1))
    assert {each.n_components for each in found} == {n_channels}


@pytest.mark.parametrize("n_samples", [50, 250])
def test_short_data(n_samples):
    assert [auto(mixture([15] * k, n_samples=n_samples)).count for k in (0, 3)] == [0, 3]


@pytest.mark.parametrize("sensors", ["eeg", "meg"])
def test_weak_dipoles_under_every_noise_and_lost_rank(sensors):
    design = Mixture(5, sensors, NOISE_KINDS, (1.5, 3), duration=30, rank=50)
    assert auto(simulate_mixture(design).data).count == 5


@given(seed=st.integers(0, 999), exponent=st.integers(-14, 6))
def test_unit_order_and_sign_change_nothing(seed, exponent):
    rng = np.random.default_rng(seed)
    data = mixture([3, 4, 9], "chain lognormal", 32, 1500, seed)
    changed = rng.permutation(data) * rng.choice([-1, 1], (32, 1)) * 10.0**exponent
    first, second = auto(data), auto(changed)
    assert (first.count, first.range, first.reason) == (second.count, second.range, second.reason)


@given(n_channels=st.integers(1, 12), n_samples=st.integers(2, 400), k=st.integers(0, 12))
def test_any_size_gets_an_answer_within_the_rank(n_channels, n_samples, k):
    counts = counts_of(mixture([5] * k, "", n_channels, n_samples))
    found, rank = counts.recommended, counts.spectrum.rank
    assert 0 <= found.range[0] <= found.count <= found.range[1] <= rank
    assert 1 <= found.n_components <= rank


def test_without_noise_every_dimension_is_a_source():
    rng = np.random.default_rng(0)
    found = auto(rng.standard_normal((32, 5)) @ rng.laplace(size=(5, 2000)))
    assert (found.count, found.range) == (5, (5, 5))


def test_a_source_in_one_stretch_only_widens_the_range():
    data = mixture([10, 10])
    data[:, 2020:2220] += mixture([20], n_samples=200, seed=1) - mixture(
        [1e-9], n_samples=200, seed=1
    )
    found = auto(data)
    assert (found.count, found.range) == (3, (2, 3))


def test_epochs_count_as_the_whole_does():
    epochs = Segments.whole(mixture([8] * 4, "band"), 250.0).windows(100, 130)
    assert recommend(epochs, eigenspectrum(epochs)).count == 4


def test_a_dense_background_gives_a_range_with_room_for_weak_sources():
    recording = simulate_demo("flicker-eeg")
    found = SourceAnalysis(recording).counts.recommended
    assert not found.has_floor
    assert found.range[0] <= len(recording.truth.labels) <= found.range[1]
    assert 25 <= found.n_components <= 30
    assert found.range[1] - found.range[0] <= found.n_components / 2


def test_the_background_count_by_hand():
    # The weaker half of 16 sums to 8, and the bar is twice that.
    values = np.array([100, 40, 20, 12, 9, 6, 4, 3, *[1] * 8], dtype=float)
    assert count_above_background(values) == BackgroundCount(3, (2, 5), 2, 8)
    values[4:8] = 2
    assert count_above_background(values).count == 4


@pytest.fixture(scope="module")
def rest(recordings):
    return next(minutes(recordings / "rest/eegmmidb", development=False))


@pytest.mark.parametrize("change", [*NO_SOURCE, "4 dipoles"])
def test_on_real_rest_the_count_follows_the_sources_and_nothing_else(rest, change):
    changed = replace(rest, data=(NO_SOURCE | SOURCES)[change](rest, np.random.default_rng(0)))
    before, after = (SourceAnalysis(each).counts.recommended for each in (rest, changed))
    assert not before.has_floor
    if change in SOURCES:
        assert 2 <= after.count - before.count <= 6
    else:
        assert abs(after.count - before.count) <= 1
        assert after.range[0] <= before.count <= after.range[1]


def test_real_eeg_is_never_taken_for_noise(recordings):
    (path,) = (recordings / "ssvep/exoskeleton/subject12").glob("*_raw.fif")
    found = SourceAnalysis(read_recording(path)).counts.recommended
    assert (found.has_floor, found.n_components) == (False, 8)
    assert found.range[0] >= 1
    assert found.range[1] >= 2


def test_components_are_limited_by_rank_and_samples():
    assert components_to_fit(12, 102, 20_000) == 24
    assert components_to_fit(30, 102, 20_000) == 46
    assert components_to_fit(2, 19, 20_000) == 19
    assert components_to_fit(12, 102, 200) == 10


def test_a_dense_background_is_not_counted_up_to_the_limit_of_the_search():
    design = {"sfreq": 125.0, "n_trains": 5, "rest_seconds": 0.0, "rank": 64}
    found = SourceAnalysis(simulate_demo("flicker", 15, design)).counts.recommended
    assert found.range[1] < 64 // 3
