from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.order.mixing import SFREQ, counts_of, mixture
from vepcore.errors import InputError
from vepcore.order import SourceCounts
from vepcore.prepare import Segments, eigenspectrum
from vepcore.settings import CountSettings
from vepcore.steps import StepCache


def test_lmax_and_the_penalty_redo_no_slow_step():
    base, cache = counts_of(mixture([9, 5], n_channels=16)), StepCache()
    first, second = (
        SourceCounts(base.segments, base.spectrum, settings, cache=cache, key="data")
        for settings in (CountSettings(), CountSettings(lmax=5, penalty="c3"))
    )
    assert first.recommended is second.recommended
    assert first.spikes().result is second.spikes().result
    assert first.estimate("minka").curve is second.estimate("minka").curve
    assert (first.lmax, second.lmax) == (16, 5)


def test_known_failures_are_put_in_words():
    short = counts_of(mixture([9], n_samples=40))
    assert "Fewer samples than channels" in short.estimate("mdl").caveat
    assert short.estimate("minka").count is None
    few = counts_of(mixture([9, 8, 7, 6], n_channels=4))
    assert all("Too few channels" in each.caveat for each in few.estimates(["aic", "aic_lmax"]))
    missing = counts_of(mixture([9], n_channels=8), noise="measured").estimate("spe")
    assert missing.count is None
    assert "no measured noise" in missing.caveat


@given(
    n_channels=st.integers(1, 6),
    n_samples=st.integers(2, 40),
    noise=st.sampled_from(["residual", "fourier", "thresholding", "none"]),
    flat=st.booleans(),
)
def test_every_estimator_answers_on_the_smallest_data(n_channels, n_samples, noise, flat):
    data = np.vstack([mixture([5], "", n_channels, n_samples), np.zeros((int(flat), n_samples))])
    for found in counts_of(data, noise=noise).estimates():
        assert found.caveat if found.count is None else 0 <= found.count <= len(data)


@pytest.mark.parametrize("key", ["spe_spikes", "auto"])
def test_counts_over_time_follow_a_change(key):
    data = np.hstack([mixture([20] * k, n_channels=24, n_samples=1500) for k in (1, 3)])
    apart = counts_of(data).over_time(key)
    assert apart.times.tolist() == [1, 3, 5, 7, 9, 11]
    assert apart.counts.tolist() == [1, 1, 1, 3, 3, 3]
    moving = counts_of(data).over_time(key, moving=True)
    assert np.diff(moving.times) == pytest.approx(0.6)
    assert (moving.counts[0], moving.counts[-1]) == (1, 3)


def test_windows_stay_inside_trials_and_pass_over_flat_ones():
    data = mixture([20], n_channels=8, n_samples=int(10 * SFREQ))
    data[:, 1000:1600] = 0
    whole = counts_of(data)
    trials = replace(whole.segments, spans=np.array([[0, 700], [1000, 1600], [2000, 2400]]))
    found = SourceCounts(trials, whole.spectrum).over_time("mdl")
    assert found.times.tolist() == [1, 5]
    assert np.array_equal(found.counts, [1, np.nan], equal_nan=True)


def test_bad_requests_name_the_fix():
    counts = counts_of(mixture([], n_channels=4, n_samples=250))
    with pytest.raises(InputError, match=r"Choose from 0\.008 to 1 s"):
        counts.over_time()
    with pytest.raises(InputError, match="Choose from auto"):
        counts.estimate("best")
    with pytest.raises(InputError, match="at most 1"):
        CountSettings(epsilon=2)


@pytest.mark.parametrize(
    ("settings", "words"),
    [(CountSettings(step=1e-9), "too many"), (CountSettings(window=1e308), "does not suit")],
)
def test_windows_are_bounded(settings, words):
    segments = Segments.whole(np.random.default_rng(0).standard_normal((4, 22_000)), SFREQ)
    with pytest.raises(InputError, match=words):
        SourceCounts(segments, eigenspectrum(segments), settings).over_time("aic", moving=True)
