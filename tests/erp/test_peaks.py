import numpy as np
import pytest
from scipy import stats

from tests.p300.small import epochs_of, site_of
from vepcore.erp.averages import average
from vepcore.erp.peaks import half_area_latency, measure
from vepcore.errors import InputError

TIMES = np.arange(100) / 100


def bump(latency, width=0.04):
    return np.exp(-(((TIMES - latency) / width) ** 2) / 2)


def test_the_peak_lies_on_the_mean_of_the_channels():
    waves = np.array([2 * bump(0.26, 0.02), 4 * bump(0.42, 0.02)])
    found = measure(np.tile(waves, (5, 1, 1)), epochs_of([1] * 5), site_of(2))
    assert (found.amplitude.value, found.latency.value) == pytest.approx((2, 420))
    assert found.channel_latencies == pytest.approx((260, 420))


def test_the_papers_peak_is_found_on_each_channel_and_then_averaged():
    waves = np.array([2 * bump(0.3) + 9 * bump(0.9), 4 * bump(0.46)])
    found = measure(np.tile(waves, (5, 1, 1)), epochs_of([1] * 5), site_of(2), peak_of="paper")
    assert (found.amplitude.value, found.latency.value) == pytest.approx((3, 380))
    assert found.mean_amplitude.value == pytest.approx(waves[:, 20:56].mean())
    assert found.flags == (
        "The latency mixes different waves: the peaks are on Fz at 300 ms and Cz at 460 ms.",
    )


def test_the_difference_takes_away_what_every_stimulus_evokes():
    epochs = epochs_of([1, 0] * 4)
    trials = (8 * bump(0.25, 0.01) - 3 * epochs.is_target[:, None] * bump(0.4))[:, None]
    found = measure(trials, epochs, site_of(sign=-1), "difference")
    assert (found.amplitude.value, found.latency.value) == pytest.approx((-3, 400))
    assert found.area_latency.value == pytest.approx(400, abs=0.1)
    assert measure(trials, epochs, site_of()).latency.value == pytest.approx(250)
    with pytest.raises(InputError, match="needs non-targets"):
        measure(trials, epochs_of([1] * 8), site_of(), "difference")


def test_half_area_latency_by_hand():
    waves = np.array([[0, 1, 1, 0], [-5, 3, 1, -5], [-1, -1, -1, -1.0]])
    expected = [15, 5 + 10 * 2 / 3, np.nan]
    np.testing.assert_allclose(half_area_latency(waves, 10.0 * np.arange(4)), expected)


def test_a_wave_outside_the_window_is_flagged():
    found = measure(np.tile(bump(0.6), (5, 1, 1)), epochs_of([1] * 5), site_of())
    assert found.on_edge == ("Fz",)
    assert "edge" in found.flags[0]


def sessions(height, n_sessions):
    rng = np.random.default_rng(1)
    noise = rng.standard_normal((n_sessions, 60, 1, 104))
    smooth = sum(noise[..., i : i + 100] for i in range(5))
    return [measure(height * bump(0.38) + s, epochs_of([1] * 60), site_of()) for s in smooth]


def test_each_sme_is_the_spread_over_repeated_sessions():
    repeats = sessions(3, 60)
    for name in ("amplitude", "latency", "mean_amplitude", "area_latency"):
        scores = [getattr(each, name) for each in repeats]
        spread = np.std([score.value for score in scores], ddof=1)
        assert np.mean([score.sme for score in scores]) == pytest.approx(spread, rel=0.3)
    assert not any(each.within_noise for each in repeats)


def test_noise_alone_is_flagged_about_nineteen_times_in_twenty():
    assert 0.88 <= np.mean([each.within_noise for each in sessions(0, 100)]) < 1


def test_the_band_is_students_interval():
    members = np.random.default_rng(0).standard_normal((7, 3))
    expected = stats.ttest_1samp(members, 0).confidence_interval()
    np.testing.assert_allclose(average(members).band(), expected)
