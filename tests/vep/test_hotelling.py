import numpy as np
import pytest
from scipy import stats

from vepcore.vep.hotelling import combine_harmonics, detectable_snr, p_of_line


def noise(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def test_one_signal_is_the_f_test_by_hand():
    line = np.array([3, 1, 1j, -1, -1j]).reshape(1, 5, 1)
    assert p_of_line(line) == pytest.approx(stats.f.sf(9, 2, 8))


@pytest.mark.parametrize("shape", [(1, 25, 20), (8, 5, 6)])
def test_p_values_are_uniform_in_mixed_noise_with_fewer_dimensions_tested(shape):
    rng = np.random.default_rng(0)
    mixing = noise(rng, shape[2], shape[2])
    p_values = np.array([p_of_line(noise(rng, *shape) @ mixing) for _ in range(1500)])
    assert stats.kstest(p_values, "uniform").statistic < 0.04
    assert 0.012 < (p_values < 0.025).mean() < 0.038


@pytest.mark.parametrize("n", [2, 5, 22])
def test_combined_harmonics_hold_their_level(n):
    draws = np.random.default_rng(n).random((6000, n))
    combined = np.array([combine_harmonics(p_values) for p_values in draws])
    assert (combined < 0.025).mean() == pytest.approx(0.025, abs=0.006)


def test_silent_harmonics_cost_little_and_weak_ones_add_up():
    assert combine_harmonics(np.array([1e-4, 0.5, 0.5, 0.5, 0.5])) < 5e-4
    assert combine_harmonics(np.full(10, 0.03)) < 0.001


def test_a_line_of_the_detectable_size_is_found_four_times_in_five():
    rng = np.random.default_rng(0)
    lines = noise(rng, 600, 1, 41, 5)
    lines[:, 0, 0, 0] += np.sqrt(detectable_snr(1, 41, 5, 0.01))
    assert np.mean([p_of_line(line) < 0.01 for line in lines]) == pytest.approx(0.8, abs=0.05)
