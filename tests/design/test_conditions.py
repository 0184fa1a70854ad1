import numpy as np
import pytest

from tests.planting import recording_of
from vepcore.design.conditions import find_conditions
from vepcore.design.flash_trains import find_blocks
from vepcore.errors import InputError
from vepcore.recording import Events
from vepcore.settings import ConditionSettings

DATA = np.zeros((1, 10_000))
CUES = recording_of(DATA, 100.0, Events.of([1000, 3000, 5000, 9800], ["4", "1", "4", "4"]))


def train(start, frequency, n=40):
    return start + np.round(np.arange(n) * 100 / frequency)


def flashes(*trains):
    return recording_of(DATA, 100.0, Events.of(np.concatenate(trains), "1"))


def test_windows_after_events_end_with_the_data():
    found = find_conditions(CUES, ConditionSettings("4", "1", (1, 5)))
    assert found.stimulation.tolist() == [[1100, 1500], [5100, 5500], [9900, 10_000]]
    assert found.rest.tolist() == [[3100, 3500]]


def test_overlapping_windows_count_no_sample_twice():
    found = find_conditions(CUES, ConditionSettings("4", None, (0, 45)))
    assert found.stimulation.tolist() == [[1000, 5000], [5000, 9500], [9800, 10_000]]
    mostly = find_conditions(CUES, ConditionSettings("4", None, (0, 85)))
    assert mostly.stimulation.tolist() == [[1000, 9800], [9800, 10_000]]


def test_a_window_ends_where_the_next_starts():
    found = find_conditions(CUES, ConditionSettings("4,1", None, (0, 20.01)))
    assert found.stimulation[:3].tolist() == [[1000, 3000], [3000, 5000], [5000, 7001]]


def test_trains_give_frequency_stimulation_and_rest():
    found = find_conditions(flashes(train(2000, 7.3), train(2700, 7.3)))
    assert found.block.frequency == pytest.approx(7.3, abs=0.003)
    assert found.stimulation.tolist() == [[2000, 2548], [2700, 3248]]
    assert found.rest.tolist() == [[0, 2000], [3348, 10_000]]


def test_the_frequency_chooses_a_block_and_other_blocks_are_not_rest():
    recording = flashes(train(1000, 10), train(3000, 5))
    found = find_conditions(recording, frequency=5.1)
    assert found.stimulation.tolist() == [[3000, 3800]]
    assert found.rest.tolist() == [[0, 1000], [1500, 3000], [3900, 10_000]]
    assert "2 flicker frequencies" in find_conditions(recording).notes[0]
    with pytest.raises(InputError, match=r"Choose from 5\.00, 10\.00 Hz"):
        find_conditions(recording, frequency=7)


def test_a_change_of_rate_without_a_pause_is_two_blocks():
    events = Events.of(np.r_[train(0, 10), train(400, 12.5)], "1")
    assert [round(block.frequency, 1) for block in find_blocks(events, 100.0)] == [10, 12.5]


def test_a_lost_trigger_does_not_change_the_frequency():
    (block,) = find_blocks(Events.of(np.delete(train(0, 8), 20), "1"), 100.0)
    assert block.frequency == pytest.approx(8, abs=0.01)


def test_jittered_events_are_not_flicker():
    onsets = np.cumsum(np.random.default_rng(0).uniform(40, 80, 150))
    assert find_conditions(flashes(onsets)).block is None


def test_a_window_stays_inside_its_own_epoch():
    events, spans = Events.of([100, 600], ["a", "b"]), np.array([[0, 500], [500, 1000]])
    epochs = recording_of(DATA[:, :1000], 100.0, events, spans=spans, epoch_tmin=-1.0)
    assert find_conditions(epochs, ConditionSettings("a", "b")).rest.tolist() == [[600, 1000]]
    assert find_conditions(epochs, ConditionSettings("a", None, (-3, 9))).stimulation.tolist() == [
        [0, 500]
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (ConditionSettings("4"), "Give the window"),
        (ConditionSettings("9", window=(0, 1)), r"Choose from 1 \(1×\), 4 \(3×\)"),
        (ConditionSettings("4", "4", (0, 1)), "No rest is left"),
        (ConditionSettings("4", window=(500, 501)), "No stimulation lies inside"),
        (ConditionSettings(window=(0, 1)), "Name the stimulation event"),
    ],
)
def test_impossible_conditions_name_the_fix(settings, message):
    with pytest.raises(InputError, match=message):
        find_conditions(CUES, settings)


def test_an_on_off_marker_needs_no_settings():
    events = Events.of([0, 300, 1000], ["0", "1", "0"], [300, 700, 9000])
    found = find_conditions(recording_of(DATA, 100.0, events))
    assert (found.stimulation.tolist(), len(found.rest)) == ([[300, 1000]], 2)


def test_a_scrap_of_quiet_is_not_taken_for_rest():
    assert not len(find_conditions(flashes(train(250, 10, n=970))).rest)


def test_an_oddball_sequence_is_not_flicker():
    codes = np.where(np.random.default_rng(0).uniform(size=490) < 1 / 6, "target", "standard")
    assert (
        find_conditions(recording_of(DATA, 100.0, Events.of(20 * np.arange(490), codes))).block
        is None
    )
