from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.samples import listing, make_raw, microvolts, noted, pulses, with_columns
from vepcore.errors import InputError
from vepcore.io import as_recording


def line(*values, idle=0):
    trigger = np.full(2500, float(idle))
    trigger[100 : 100 + len(values)] = values
    return trigger


@pytest.mark.parametrize(
    ("values", "events"),
    [
        ((1, 3, 3), [(100, "3")]),
        ((1, 3, 7, 7, 7, 6, 4), [(100, "7")]),
        ((-1, 0, 1, 0, -1), [(100, "-1"), (102, "1"), (104, "-1")]),
        ((2, 2), [(100, "2")]),
        ((1, 2), [(100, "1"), (101, "2")]),
        ((5, 5, 5, 2, 2, 2), [(100, "5"), (103, "2")]),
        ((1, 1, 1, 9, 9, 9, 1, 1, 1), [(100, "1"), (103, "9")]),
        ((0.99998, 0, 2.00003), [(100, "1"), (102, "2")]),
        ((8.57, 0, 12), [(100, "8.57"), (102, "12")]),
        ((np.nan, 4, np.nan), [(101, "4")]),
    ],
)
def test_trigger_lines(values, events):
    assert listing(with_columns({"Trigger": line(*values)})) == events


def test_a_line_may_rest_at_another_value():
    assert listing(with_columns({"Trigger": line(3, 255, 4, idle=255)})) == [(100, "3"), (102, "4")]
    assert listing(with_columns({"Trigger": line(65283, idle=65280)})) == [(100, "3")]


def test_a_mask_keeps_the_low_bits():
    assert listing(with_columns({"Status": line(258, 0, 512)}, marker_mask=255)) == [(100, "2")]


@given(
    slots=st.sets(st.integers(0, 240), min_size=1, max_size=60),
    width=st.integers(1, 8),
    first=st.integers(0, 10**6),
)
def test_pulses_come_back_whatever_the_first_sample(slots, width, first):
    onsets = sorted(10 * slot for slot in slots)
    codes = [1 + onset % 7 for onset in onsets]
    raw = make_raw(stim=pulses(onsets, codes, width=width), first_samp=first)
    assert listing(as_recording(raw)) == list(zip(onsets, map(str, codes), strict=True))


@pytest.mark.parametrize("date", [None, datetime(2020, 1, 1, tzinfo=UTC)])
def test_annotations_stay_aligned_in_a_cropped_recording(date):
    data = microvolts()
    data[0, 1500] = 90
    raw = make_raw(data=data, first_samp=777).set_meas_date(date)
    raw.set_annotations(mne.Annotations([6, 6], [0.4, 0.4], ["go", "go"])).crop(2)
    recording = as_recording(raw)
    assert listing(recording) == [(int(recording.data[0].argmax()), "go")] == [(1000, "go")]
    assert recording.events.durations.tolist() == [100]
    assert noted(recording, "1 doubled marker")


def test_an_on_off_column_gives_both_states_and_trials_can_be_relabelled():
    led = pulses([250, 1000, 1750], 1, width=500)
    events = with_columns({"x": led}).events
    assert events.codes.tolist() == list("0101010")
    assert events.durations.tolist() == [250, 500] * 3 + [250]
    cycled = with_columns({"x": led}, cycle_labels=("15 Hz", "12 Hz")).events
    assert cycled.select("15 Hz").onsets.tolist() == [250, 1750]
    assert cycled.select("12 Hz").durations.tolist() == [500]
    assert with_columns({"x": led}, marker_mode="pulses").events.counts() == {"1": 3}


def test_onsets_from_one_column_and_codes_from_another():
    columns = {"a": pulses([100, 200, 300], 1, width=20), "b": pulses([200], 1, width=20)}
    recording = with_columns(columns, markers="a", marker_codes="b")
    assert listing(recording) == [(100, "0"), (200, "1"), (300, "0")]
    assert with_columns(columns, markers="a,b").events.counts() == {"a/1": 3, "b/1": 1}
    assert not len(with_columns(columns, markers="none").events)


def test_a_photodiode_is_thresholded_when_named():
    diode = pulses([300, 900, 1400], 500, width=25) + microvolts(1, seed=3)[0]
    recording = with_columns({"Photo": diode}, markers="Photo")
    assert recording.events.onsets.tolist() == [300, 900, 1400]


def test_labels_lock_to_the_following_marker():
    trigger = pulses([100, 116, 200, 216, 2400], [7, 9, 8, 9, 7])
    recording = with_columns({"Trigger": trigger}, lock_to="9")
    assert sorted(listing(recording)) == [(116, "7"), (116, "9"), (216, "8"), (216, "9")]
    assert noted(recording, "typically by 64 ms; 1 with no 9 of their own left out")
    only = with_columns({"Trigger": trigger}, lock_to="9", lock_codes="8")
    assert only.events.select("7").onsets.tolist() == [100, 2400]
    with pytest.raises(InputError, match="No event has the code '5'"):
        with_columns({"Trigger": trigger}, lock_to="5")
