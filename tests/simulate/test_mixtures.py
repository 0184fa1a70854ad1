import numpy as np
import pytest

from vepcore.errors import InputError
from vepcore.simulate.mixtures import Mixture, neighbour_mixing, simulate_mixture


def noise_of(*kinds):
    return simulate_mixture(Mixture(0, noise=kinds, duration=10)).data


def test_a_source_has_the_stated_amplitude_over_one_channels_noise():
    recording = simulate_mixture(Mixture(1, "meg", amplitude=(3, 3), duration=20))
    along = recording.truth.patterns[:, 0] @ recording.data
    assert along.var() / np.median(recording.data.var(axis=1)) == pytest.approx(10, rel=0.08)
    assert (recording.unit, len(recording.channels), recording.simulated) == ("T", 102, True)


def test_each_kind_of_noise_is_what_it_says():
    assert np.ptp(np.log2(noise_of().std(axis=1))) < 0.2
    assert 1.7 < np.ptp(np.log2(noise_of("uneven").std(axis=1))) < 2.2
    assert np.linalg.eigvalsh(np.corrcoef(noise_of("correlated")))[-1] > 3
    assert np.abs(noise_of("average-referenced").mean(axis=0)).max() < 1e-18
    power = (np.abs(np.fft.rfft(noise_of("band-passed"))) ** 2).mean(axis=0)
    assert power[800:].max() < 1e-3 * power[200]


def test_rank_is_lost_as_asked():
    mixture = Mixture(3, noise=("average-referenced",), duration=2, rank=40)
    assert np.linalg.matrix_rank(simulate_mixture(mixture).data) == 40


def test_the_seed_fixes_the_data():
    first, again, other = (simulate_mixture(Mixture(duration=1), seed).data for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_neighbours_share_half():
    line = np.array([[0, 0, 0], [1, 0, 0], [3, 0, 0], [7, 0, 0.0]])
    assert neighbour_mixing(line, 2)[0].tolist() == [0.5, 0.25, 0.25, 0]


def test_an_unknown_noise_is_refused():
    with pytest.raises(InputError, match="noise from uneven"):
        Mixture(noise=("pink",))
