import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA, FastICA

from tests.order.mixing import counts_of, mixture
from vepcore.order import ESTIMATORS, PENALTY_LABELS
from vepcore.order.published.criteria import criterion, lmax_criterion
from vepcore.order.published.variance import indicator_function, minka_evidence

VALUES = np.array([8.0, 4.0, 1.0])
LOG_N = np.log(100)


@pytest.mark.parametrize(
    ("penalty", "cost"),
    [
        ("aic", 5),
        ("mdl", 2.5 * LOG_N),
        ("edc", 2.5 * np.sqrt(100 * LOG_N)),
        ("bic", 10 * LOG_N),
        ("c1", 6 * 2),
        ("c2", 6 * 2 * np.log(LOG_N)),
        ("c3", 6 * LOG_N),
        ("c4", 6 * 2 * LOG_N),
        ("c5", 6 * 3 * LOG_N),
    ],
)
def test_one_source_worked_by_hand(penalty, cost):
    # The two smallest have a geometric mean of 2 and an arithmetic mean of 2.5.
    assert criterion(VALUES, 100, penalty)[1] == pytest.approx(-200 * np.log(2 / 2.5) + cost)


def test_lmax_stands_in_for_channels_and_samples():
    curve = lmax_criterion(np.array([8.0, 4.0, 1.0, 1e-9]), 3, "aic")
    assert curve[1:] == pytest.approx([-6 * np.log(2 / 2.5) + 5, 8])


def test_eif_worked_by_hand():
    expected = np.sqrt(np.array([13, 5, 1]) / 8 / 100) / np.array([3, 2, 1]) ** 1.5
    assert indicator_function(VALUES, 100) == pytest.approx(expected)


def test_pca_and_minka_agree_with_scikit_learn():
    data = mixture([9, 6, 3, 2], "lognormal", 16, 500)
    expected = [PCA(n, svd_solver="full").fit(data.T).n_components_ for n in (0.7, 0.8, 0.9, "mle")]
    found = counts_of(data).estimates(["pca70", "pca80", "pca90", "minka"])
    assert [each.count for each in found] == expected


@pytest.mark.parametrize("seed", range(12))
def test_minka_needs_no_private_name_and_agrees_near_the_threshold(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((60, 10)) * np.geomspace(3, 1, 10)
    peer = PCA("mle", svd_solver="full").fit(data).n_components_
    monkeypatch.setitem(sys.modules, "sklearn.decomposition._pca", None)
    assert minka_evidence(np.linalg.eigvalsh(np.cov(data.T))[::-1], 60).argmax() == peer


def test_in_white_noise_the_consistent_methods_are_exact():
    keys = ["mdl", "edc", "bic", "c3", "c4", "c5", "eif", "spe", "spe_spikes", "minka", "ratio"]
    assert {each.count for each in counts_of(mixture([20, 15, 10])).estimates(keys)} == {3}


def test_the_classical_criteria_stick_at_a_cliff_and_say_so():
    data = mixture([20, 15, 10])
    basis = np.linalg.qr(np.random.default_rng(1).standard_normal((64, 45)))[0]
    counts = counts_of(basis @ basis.T @ data)
    for penalty in ("aic", "mdl", "edc", "bic"):
        classical, on_rank, at_lmax = counts.forms(penalty)
        assert (classical.count, at_lmax.count) == (45, 3)
        assert on_rank.count in ((3, 4) if penalty == "aic" else (3,))
        assert "rank cliff" in classical.caveat
        assert on_rank.caveat == at_lmax.caveat == ""


def test_the_mixing_form_is_the_eigenvalue_form():
    data = mixture([20, 12, 8, 5, 3, 2, 2, 2, 2, 2], n_samples=2000)
    patterns = FastICA(10, whiten="unit-variance", random_state=0).fit(data.T).mixing_
    counts = counts_of(data, lmax=10)
    for mixing in counts.mixing_estimates(patterns):
        same = counts.estimate(mixing.key.replace("mixing", "lmax"))
        assert mixing.curve == pytest.approx(same.curve)


@pytest.mark.parametrize("penalty", PENALTY_LABELS)
def test_the_sweep_holds_each_lmax(penalty):
    data = mixture([20, 9, 4, 2], n_channels=16, n_samples=500)
    one_by_one = [counts_of(data, lmax=lmax).forms(penalty)[2].count for lmax in range(2, 17)]
    assert counts_of(data).against_lmax(penalty).tolist() == one_by_one


@given(
    seed=st.integers(0, 999),
    exponent=st.integers(-14, 6),
    noise=st.sampled_from(["residual", "fourier", "thresholding", "none"]),
    whiten=st.booleans(),
)
def test_unit_order_and_sign_change_no_estimate(seed, exponent, noise, whiten):
    rng = np.random.default_rng(seed)
    data = mixture([9, 4], "lognormal", 12, 600, seed)
    changed = rng.permutation(data) * rng.choice([-1, 1], (12, 1)) * 10.0**exponent
    first, second = (counts_of(x, noise=noise, whiten=whiten).estimates() for x in (data, changed))
    assert [each.count for each in first] == [each.count for each in second]
    assert [each.key for each in first] == list(ESTIMATORS)
