import numpy as np
import pytest

from vepcore.erp.derivations import parse_derivation
from vepcore.erp.extrema import drops, highest_maximum, value_at
from vepcore.errors import InputError

TIMES = np.arange(8.0)


def test_a_parabola_is_recovered_and_a_slope_is_no_peak():
    waves = np.array([5 - (TIMES - 3.3) ** 2, TIMES])
    when = highest_maximum(waves, TIMES, 1, 6)
    np.testing.assert_allclose(when, [3.3, np.nan])
    np.testing.assert_allclose(value_at(waves, TIMES, when), [5, np.nan])


def test_drops_look_to_one_side_each():
    before, after = drops(np.array([-9, 1, 2, 5, 4, 3, -9, 0.0]), TIMES, 2)
    assert (before[3], after[3]) == (4, 2)


@pytest.mark.parametrize(
    ("text", "channels", "weights"),
    [
        ("oz", ("Fz", "EEG Oz-REF"), [0, 1]),
        ("Oz-Fz", ("EEG Fz-REF", "EEG Oz-REF"), [-1, 1]),
        ("O1+O2−Fz", ("O1", "O2", "Fz"), [0.5, 0.5, -1]),
        ("Oz-Fz", ("EEG Oz-Fz", "Oz-Cz"), [1, 0]),
        ("Oz-Fz", ("Fz-Oz",), [-1]),
        ("ch-1-ch-2", ("ch-1", "ch-2"), [1, -1]),
    ],
)
def test_derivations(text, channels, weights):
    assert parse_derivation(text, channels).weights(len(channels)).tolist() == weights


@pytest.mark.parametrize(
    ("text", "channels", "message"),
    [
        ("Oz-Fz", ("Oz", "Cz"), "no channel"),
        ("Oz-Oz", ("Oz",), "against itself"),
        ("Oz-Fz", ("Oz-Pz", "Fz-Cz"), "different references"),
    ],
)
def test_a_derivation_that_cannot_be_formed_is_refused(text, channels, message):
    with pytest.raises(InputError, match=message):
        parse_derivation(text, channels)
