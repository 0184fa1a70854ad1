import numpy as np
import pytest

from tests.order.mixing import counts_of, mixture
from vepcore.order import find_spikes
from vepcore.order.published.noise_covariance import (
    fourier_noise,
    residual_noise,
    thresholded_noise,
)
from vepcore.order.published.spiked import bulk_threshold, group_by_radius, population_values

TRUTH = [20, 17, 10, 7]


def demonstration(seed):
    scales = np.sqrt(np.repeat([*TRUTH, 1], [20, 10, 40, 30, 200]))[:, None]
    data = scales * np.random.default_rng(seed).standard_normal((300, 6000))
    return np.linalg.eigvalsh(data @ data.T / 6000)[::-1]


def test_the_papers_demonstration_is_recovered():
    found = [find_spikes(demonstration(seed), 6000) for seed in range(20)]
    assert {each.n_spikes for each in found} == {100}
    assert sum(each.population.tolist() == pytest.approx(TRUTH, rel=0.05) for each in found) >= 18


def test_epsilon_and_delta_overrule():
    values = demonstration(0)
    assert [find_spikes(values, 6000, epsilon=e * values[0]).n_groups for e in (0.2, 0.3)] == [4, 3]
    assert find_spikes(values, 6000, delta=14).n_spikes == 30


@pytest.mark.parametrize("grouping", ["gaussian", "uniform", "t"])
def test_the_search_is_seeded_and_a_matter_of_chance(grouping):
    values = demonstration(0)
    radii = [
        find_spikes(values, 6000, grouping, seed=seed).epsilon for seed in (0, 0, *range(1, 9))
    ]
    assert radii[0] == radii[1]
    assert {0.1, 0.2, 0.3, 0.4} >= {round(radius / values[0], 6) for radius in radii}
    assert len(set(radii)) > 1


def test_the_steps_worked_by_hand():
    values = np.array([10, 9, 5, 1.3, 1.2, 1.0])
    assert bulk_threshold(values) == 1.3
    assert group_by_radius(values[:3], 1.0).tolist() == [2, 1]
    s = (3 / 30 - 1) / 5 + (1 / (2 - 5) + 1 / (1 - 5)) / 30
    assert population_values(np.array([5.0, 2, 1]), 30, np.array([1])) == pytest.approx([-1 / s])


def test_noise_alone_has_no_spike():
    found = counts_of(mixture([])).estimate("spe")
    assert found.count == 0
    assert "does not apply" in found.caveat


def test_the_noise_estimates_find_each_channels_variance():
    rng = np.random.default_rng(0)
    scales = rng.uniform(0.5, 2, (64, 1))
    tone = np.sin(2 * np.pi * 0.05 * np.arange(8000))
    counts = counts_of(scales * (rng.standard_normal((64, 8000)) + 3 * tone))
    spectrum = counts.spectrum
    found = (fourier_noise(counts.segments), residual_noise(spectrum), thresholded_noise(spectrum))
    for covariance in found:
        assert covariance.diagonal() == pytest.approx(scales[:, 0] ** 2, rel=0.12)


def test_thresholding_keeps_large_correlations_and_stays_positive():
    covariance = thresholded_noise(counts_of(mixture([], "chain", 16)).spectrum)
    assert abs(covariance[5, 6]) > 0.1 > 1e-9 > abs(covariance[5, 9])
    assert np.linalg.eigvalsh(covariance)[0] > 0


@pytest.mark.parametrize("noise", ["fourier", "residual", "thresholding"])
def test_whitening_removes_uneven_noise(noise):
    data = mixture([9, 6, 4], "lognormal average", tones=True)
    assert counts_of(data, noise=noise).estimate("spe").count == 3
    assert counts_of(data, noise="none").estimate("spe").count > 3


def test_measured_noise_rescues_the_other_estimators():
    data, rest = mixture([9, 6, 4], "grid"), mixture([], "grid", n_samples=20_000, seed=1)
    assert counts_of(data, rest, noise="measured").estimate("mdl").count > 20
    assert counts_of(data, rest, noise="measured", whiten=True).estimate("mdl").count == 3
