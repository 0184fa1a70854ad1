"""Lines, windows, scores and the region of interest, against values worked by hand."""

import numpy as np
import pytest

from vepcore.vep.harmonics import Harmonics
from vepcore.vep.tagging.lines import tag_lines
from vepcore.vep.tagging.region import region_of_interest
from vepcore.vep.tagging.scores import neighbour_bins, scores
from vepcore.vep.tagging.windows import common_length, whole_cycles


def test_a_harmonic_of_two_tags_is_the_faster_ones_and_no_intermodulation_term():
    lines = tag_lines([1.2, 6.0], Harmonics((0.5, 45), count=7), order=3, bin_width=0.02)
    assert [each.harmonic for each in lines if each.response == "f1"] == [1, 2, 3, 4, 6, 7]
    assert {each.response for each in lines} == {"f1", "f2"}


def test_intermodulation_terms_are_named_and_leave_out_the_mains():
    lines = tag_lines([7.0, 12.0], Harmonics((1, 45), count=3, mains=31.0), 3, 0.1)
    terms = {each.response: each.frequency for each in lines if each.harmonic is None}
    assert terms == {"f2-f1": 5, "f1+f2": 19, "2f1-f2": 2, "2f1+f2": 26, "2f2-f1": 17}


@pytest.mark.parametrize(
    ("most", "tags", "length"),
    [
        (1000, [13], 1000),
        (1100, [10], 1100),
        (1110, [10], 1100),
        (1000, [7.5, 12], 1000),
        (1260, [15, 15.4], 1250),
        (100, [1.2], 0),
    ],
)
def test_a_window_holds_whole_cycles_of_every_tag(most, tags, length):
    assert whole_cycles(most, tags, 250.0) == length


def test_a_long_window_gives_up_a_few_cycles_for_a_fast_length():
    # 6007 is prime, and 6000 is 2⁴ · 3 · 5³.
    assert whole_cycles(6007 * 25, [10.0], 250.0) == 6000 * 25


@pytest.mark.parametrize(
    ("lengths", "length"),
    [
        ([1000] * 7 + [999] * 3, 999),
        ([1000] * 8 + [300, 200], 1000),
        ([8000, 4000], 8000),
        ([1000, 600, 600, 600], 600),
    ],
)
def test_a_few_cut_trials_do_not_shorten_the_others(lengths, length):
    assert common_length(np.array(lengths)) == length


def test_neighbours_skip_the_adjacent_bins_and_other_lines():
    is_noise = np.ones(20, dtype=bool)
    is_noise[[0, 7, 10]] = False
    bins = neighbour_bins(is_noise, count=2, skipped=1)
    assert bins[10].tolist() == [6, 8, 12, 13]
    assert bins[3].tolist() == [1, 5, 6, 8]
    assert bins[19].tolist() == [14, 15, 16, 17]


def test_scores_by_hand():
    found = scores(np.array([8.0, 0.0]), np.array([[1.0, 2, 3], [0, 0, 0]]))
    assert [values[0] for values in found.values()] == [8, 6, 4, 6]
    assert np.isnan([found["snr"][1], found["z"][1]]).all()


def test_the_region_is_occipital_or_hindmost_or_everything():
    unplaced = np.full((4, 3), np.nan)
    assert region_of_interest(["Cz", "EEG O1-Ref", "poz", "P8"], unplaced, None).tolist() == [1, 2]
    assert region_of_interest(["a", "b", "c", "d"], unplaced, None).tolist() == [0, 1, 2, 3]
    row = np.column_stack([np.zeros(30), np.linspace(0.1, -0.1, 30), np.zeros(30)])
    assert region_of_interest(list(map(str, range(30))), row, None).tolist() == [*range(21, 30)]


def test_refining_a_tag_keeps_its_harmonics():
    for refined in (8.97, 9.03):
        lines = tag_lines([refined], Harmonics((2, 45)), 1, 0.25, nominal=[9.001])
        assert [each.frequency for each in lines] == pytest.approx(refined * np.arange(1, 6))
