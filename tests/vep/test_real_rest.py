"""A quick part of `benchmarks.vep_rest`, on people that the method was not developed on."""

from collections import Counter

import numpy as np

from benchmarks.rest_planting import halves, rest_recordings
from benchmarks.vep_rest import count_outcomes, null_outcomes, planted_outcomes


def test_real_rest_raises_hardly_an_alarm(recordings):
    (recording,) = rest_recordings(recordings, "eegmat/Subject01*")
    alarms = [alarm for _, alarm in null_outcomes(halves(recording)[0], (15.0,))]
    assert len(alarms) == 16
    assert sum(alarms) <= 1


def test_planted_responses_are_found_as_often_as_by_the_usual_tests(recordings):
    (recording,) = rest_recordings(recordings, "eegmat/Subject03*")
    outcomes = planted_outcomes(recording, np.random.default_rng(0), (0.4, 0.8, 1.6))
    found = Counter(name for name, hit in outcomes if hit and name.endswith("all"))
    assert found["vepcore, flash triggers, all"] == max(found.values()) >= 2


def test_planted_dipoles_are_counted_in_64_channels(recordings):
    (recording,) = rest_recordings(recordings, "eegmmidb/S002R01*")
    outcomes = count_outcomes(recording, np.random.default_rng(0), (10.0,), 1)
    assert [hit for name, hit in outcomes if name.startswith("exact")] == [True] * 3
