import numpy as np
import pytest

from vepcore.prepare import Segments
from vepcore.vep.resolution import suited_resolution


def trials(*seconds):
    ends = np.cumsum([170 * each for each in seconds])
    return Segments(np.zeros((1, ends[-1])), np.column_stack([np.r_[0, ends[:-1]], ends]), 170.0)


@pytest.mark.parametrize(
    ("during", "rest", "expected"),
    [
        (trials(*[3] * 8), None, 51),
        (trials(120), None, 68),
        (trials(*[4] * 7, 1, 2), None, 68),
        (trials(*[4] * 8), trials(2, 2), 34),
        (trials(6, 6), None, 34),
        (trials(*[1] * 30), None, 20),
    ],
)
def test_a_row_is_a_trial_unless_that_is_too_long_or_leaves_too_few(during, rest, expected):
    assert suited_resolution(during, rest, 17.0) == expected
