import numpy as np
import pytest

from vepcore.recording import Truth
from vepcore.vep.published.angular import compare_stable, compare_with_rest, min_angular_distance
from vepcore.vep.scoring import Reference, Score, planted_reference


def at(*degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def test_phi_by_hand_whatever_the_sign_and_scale():
    np.testing.assert_allclose(
        min_angular_distance(-5 * at(0, 45, 90), at(0)), [0, 0.5, 1], atol=1e-7
    )


def test_tau_is_the_largest_distance_between_the_halves():
    angles = compare_with_rest(at(54), at(0, 90), at(0, 9), at(0, 36))
    assert (angles.tau, angles.phi_min[0]) == pytest.approx((0.3, 0.4))


def test_unstable_components_do_not_set_the_stable_tau():
    at_rest, stability = [at(0, 50), at(0, 40), at(9, 90)], [np.array([0.95, 0.4])] * 3
    angles = compare_stable(at(54), at_rest, stability)
    assert (angles.tau, angles.phi_min[0]) == pytest.approx((0.1, 0.6))
    assert compare_stable(at(54), at_rest, [np.zeros(2)] * 3) is None


def test_the_papers_table_iii():
    def marked(*numbers):
        return np.isin(np.arange(1, 24), numbers)

    score = Reference(marked(1, 4, 6, 8, 12, 16), 6).score(marked(1, 2, 4, 6, 12, 23))
    assert score == Score(4, 2, 2)
    assert score.f1 == pytest.approx(2 / 3)


def test_a_planted_source_that_no_component_isolates_is_a_miss():
    truth = Truth(np.eye(4)[:, :2], ("a", "b"), np.array([True, True]))
    patterns = np.array([[1.0, 0, 0], [0, 0.5, 0], [0, 1, 0], [0, 0, 1]])
    reference = planted_reference(patterns, np.linalg.pinv(patterns), truth)
    assert reference.score(np.array([True, True, False])) == Score(1, 1, 1)
