from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vepcore.study.statistics import clusters, difference, holm

# Student's sleep data, with the figures that R's t.test prints for them.
FIRST = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])
SECOND = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])


def test_paired_values_give_the_textbook_interval_and_the_exact_p():
    found = difference(FIRST, SECOND, paired=True)
    interval = found.difference, found.difference_low, found.difference_high
    assert interval == pytest.approx((1.58, 0.7001, 2.4599), abs=1e-4)
    assert found.d == pytest.approx(4.0621 / np.sqrt(10), abs=1e-4)
    flipped = np.abs(np.array(list(product([1, -1], repeat=10))) @ (FIRST - SECOND))
    assert found.p_value == (flipped > 15.8 - 1e-9).mean() == 4 / 1024
    tails = stats.nct.cdf(4.0621, 9, np.array([found.d_low, found.d_high]) * np.sqrt(10))
    assert tails == pytest.approx([0.975, 0.025], abs=1e-4)


def test_groups_give_welchs_interval_and_cohens_d():
    found = difference(FIRST, SECOND, paired=False)
    assert (found.difference_low, found.difference_high) == pytest.approx(
        (-0.2055, 3.3655), abs=1e-4
    )
    assert found.d == pytest.approx(1.8608 * np.sqrt(2 / 10), abs=1e-4)
    assert found.p_value == pytest.approx(0.08, abs=0.01)
    apart = difference(FIRST[:3] + 100, SECOND[:3], paired=False)
    assert apart.p_value == apart.least_p == 0.1


@given(st.sampled_from([1e-13, 1.0, 1e6]), st.booleans())
def test_neither_the_unit_nor_the_order_changes_a_test(scale, paired):
    plain = difference(FIRST[:6], SECOND[:6], paired)
    swapped = difference(scale * SECOND[:6], scale * FIRST[:6], paired)
    assert (-swapped.d, -swapped.d_high) == pytest.approx((plain.d, plain.d_low), abs=1e-4)
    assert swapped.p_value == plain.p_value


@pytest.mark.parametrize("paired", [True, False])
def test_values_that_do_not_vary_have_no_effect_size(paired):
    found = difference(np.ones(4), np.ones(4), paired)
    assert np.isnan(found.d)
    assert (found.difference, found.p_value) == (0, 1)


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("paired", [True, False])
def test_a_cluster_is_found_where_waveforms_differ(paired):
    first, second = np.random.default_rng(0).normal(size=(2, 10, 60))
    assert all(each.p_value > 0.05 for each in clusters(first, second, paired))
    first[:, 20:30] += 3
    best = clusters(first, second, paired)[0]
    assert (best.first, best.last) == pytest.approx((20, 29), abs=1)
    assert best.p_value < 0.01
