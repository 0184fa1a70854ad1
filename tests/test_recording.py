from dataclasses import replace

import numpy as np
import pytest

from tests.planting import recording_of
from vepcore.errors import InputError
from vepcore.recording import Events


def test_events_are_sorted_and_counted_in_natural_order():
    events = Events.of([30, 10, 20, 40], ["10", "rt", "2", "-1"])
    assert events.codes.tolist() == ["rt", "2", "10", "-1"]
    assert list(events.counts()) == ["-1", "2", "10", "rt"]


def test_select_takes_lists_and_short_names_but_no_ambiguous_ones():
    events = Events.of([1, 2, 3, 4], ["Stimulus/S  1", "a,b", "left/x", "right/x"])
    assert events.select("s1, left/x").onsets.tolist() == [1, 3]
    assert events.select("a,b").onsets.tolist() == [2]
    with pytest.raises(InputError, match=r"No event has the code 'x'\. Choose from"):
        events.select("x")


def test_one_changed_sample_changes_the_digest():
    recording = recording_of(np.zeros((4, 200_000)))
    edited = recording.data.copy()
    edited[2, 123_456] = 1e-30
    assert replace(recording, data=edited).digest != recording.digest
    assert replace(recording, data=recording.data.copy()).digest == recording.digest
