"""What is a brain channel, and what may give events, by its values."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.samples import NAMES, listing, make_raw, microvolts, noted, pulses, with_columns
from vepcore.io import as_recording

NOISE = microvolts(1, seed=9)[0]
COUNT = np.arange(2500)
FLASHES = list(range(500, 2000, 21))
SENSORS = {
    "clock stamped in packets": 1.7e12 + COUNT // 3 * 12,
    "clock that jitters": 1.7e9 + COUNT / 250 + NOISE / 1000,
    "counter of packets": COUNT // 3 % 256,
    "counter that falls": 5000 - COUNT,
    "accelerometer, held": (9810 + 5 * NOISE[::5]).round().repeat(5),
    "accelerometer, zeros between": np.where(COUNT % 10, 0, (NOISE / 4).round() * 0.002 + 1),
    "accelerometer in counts": np.where(COUNT % 10, 0, NOISE.round()),
    "saturated": np.minimum(187500, 187500 + 9 * (NOISE + 17)),
    "saturated in counts": np.minimum(32767, 32767 + (NOISE + 20).round()),
    "from rail to rail": np.where(COUNT // 400 % 2, 187500.0, -187500.0),
}


@pytest.mark.parametrize("sensor", SENSORS)
def test_other_sensors_are_no_brain_channels_and_give_no_events(sensor):
    recording = with_columns({"x": SENSORS[sensor]})
    assert (recording.channels, listing(recording)) == (NAMES, [])


@pytest.mark.parametrize("name", ["PHOTIC-REF", "Light", "MOT.Q0", "ax", "Strobe", "CNT"])
def test_names_of_other_sensors(name):
    assert with_columns({name: NOISE}).channels == NAMES


@pytest.mark.parametrize("name", ["PHOTIC-REF", "X1"])
def test_a_stimulator_gives_the_flashes(name):
    recording = with_columns({name: pulses(FLASHES, 1000) + NOISE / 10})
    assert recording.channels == NAMES
    assert recording.events.onsets.tolist() == FLASHES


def test_blinks_spikes_and_a_strong_response_are_no_stimulator():
    blinks = np.convolve(pulses(range(100, 2400, 200), 600), np.hanning(75), "same")
    spikes = pulses(range(50, 2450, 120), np.linspace(100, 900, 20))
    odd = {"a": NOISE + blinks, "b": NOISE + spikes, "c": NOISE + 200 * np.sin(COUNT / 3)}
    assert with_columns(odd).channels == (*NAMES, *odd)


def test_a_saturated_electrode_leaves_the_annotations_alone():
    data = np.vstack([microvolts(), SENSORS["saturated"]])
    raw = make_raw([*NAMES, "T7"], data).set_annotations(mne.Annotations([2], 1, "flicker"))
    recording = as_recording(raw)
    assert (recording.channels, listing(recording)) == (NAMES, [(500, "flicker")])
    assert noted(recording, "T7 (saturated")


@pytest.mark.parametrize(
    "line",
    [
        (NOISE / 25).round(),
        (NOISE / 4).round(),
        (NOISE > 15) * 1.0,
        (NOISE / 20).round() * 0.00244141,
        (NOISE > 28) * 0.00030518,
        np.convolve(NOISE, np.ones(4) / 40, "same").round(),
    ],
    ids=["last bit", "several bits", "floating", "volts", "rare", "filtered"],
)
def test_noise_on_an_idle_trigger_line_gives_no_events(line):
    recording = as_recording(make_raw(stim=line))
    assert listing(recording) == []
    assert noted(recording, "STI 014: only noise")


@given(
    period=st.floats(2.1, 60),
    jitter=st.sampled_from([0, 0.2]),
    n_codes=st.integers(1, 12),
    seed=st.integers(0, 99),
)
def test_fast_or_jittered_triggers_are_no_noise(period, jitter, n_codes, seed):
    rng = np.random.default_rng(seed)
    steps = period * (1 + jitter * rng.uniform(0, 1, int(1900 / period)))
    onsets = np.cumsum(steps).astype(int)
    codes = rng.integers(1, (n_codes if period > 4 else 1) + 1, len(onsets))
    recording = as_recording(make_raw(stim=pulses(onsets, codes)))
    assert recording.events.onsets.tolist() == onsets.tolist()


def test_pulses_stand_out_of_a_lines_noise():
    line = pulses(FLASHES, 3.3, width=3) + (NOISE / 20).round() * 0.00244141
    assert as_recording(make_raw(stim=line)).events.onsets.tolist() == FLASHES


def test_a_code_modulated_flicker_is_no_noise():
    frames = np.random.default_rng(0).integers(0, 2, 625).repeat(4)
    rises = np.flatnonzero(np.diff(frames, prepend=0) == 1)
    assert as_recording(make_raw(stim=frames)).events.onsets.tolist() == rises.tolist()


@pytest.mark.parametrize("status", [65280 + 65536 * (COUNT < 1200), 2**20 * (COUNT // 600 % 2)])
def test_status_bits_are_not_part_of_the_codes(status):
    line = status + pulses([100, 900, 1500, 2000], [1, 2, 1, 2], width=3)
    assert as_recording(make_raw(stim=line)).events.counts() == {"1": 2, "2": 2}


@pytest.mark.parametrize("name", ["STI 014", "STI014"])
def test_the_summed_line_is_not_one_of_its_bits(name):
    codes = pulses([100, 500, 900], [1, 2, 3], width=3).astype(int)
    recording = with_columns({"STI 001": codes & 1, "STI 002": codes >> 1, name: codes})
    assert listing(recording) == [(100, "1"), (500, "2"), (900, "3")]
