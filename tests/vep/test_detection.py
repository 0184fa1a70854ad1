"""The answer for a whole recording, on responses and look-alikes that are made here."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.planting import recording_of
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.vep import VepAnalysis
from vepcore.vep.summary import cautions, limits_sentence
from vepcore.vep.sweep import analyse_sweep

RATE = 200.0
PATTERN, OTHER = np.array([[1, 0.8, 0.5, 0.2, 0, 0], [0, 0.2, -0.4, 0.5, 1, 0.6]])


def clock(seconds):
    return np.arange(round(seconds * RATE)) / RATE


def sine(hertz, times):
    return np.sin(2 * np.pi * hertz * times)


def recorded(wave, events=None, other=0.0, seed=0, **fields):
    """`wave` and `other` in µV at their patterns, in mixed noise of about 3 µV."""
    rng = np.random.default_rng(seed)
    noise = (np.eye(6) + 0.3 * rng.standard_normal((6, 6))) @ rng.laplace(0, 2, (6, len(wave)))
    data = noise + np.outer(PATTERN, wave) + np.outer(OTHER, other + 0 * wave)
    return recording_of(1e-6 * data, RATE, events, **fields)


def analyse(recording, frequency=None, rest=None, **changes):
    return VepAnalysis(recording, Settings().updated(changes | {"vep.frequency": frequency}), rest)


def flashes(start, stop, hertz):
    return np.round(np.arange(start, stop - 1e-9, 1 / hertz) * RATE)


def blocks(times, seconds=4):
    """Whether each sample lies in a block of flicker, and the blocks of flicker and rest."""
    starts = np.arange(0, len(times), round(seconds * RATE))
    events = Events.of(starts, np.resize(["flicker", "rest"], len(starts)), round(seconds * RATE))
    return times % (2 * seconds) < seconds, events


def test_the_phase_finds_what_power_cannot_and_idle_ends_do_not_weaken_it():
    times = clock(70)
    wave = 0.3 * sine(7.5, times - 5) * ((times >= 5) & (times < 65))
    analysis = analyse(recorded(wave, Events.of(flashes(5, 65, 7.5), "1")))
    alone = analysis.updated({"conditions.use_rest": False})
    assert analysis.rest is not None
    assert alone.rest is None
    assert analysis.p_response == alone.p_response < 0.001
    assert analysis.detection.phase_locked


def test_a_slow_flicker_is_found_by_its_higher_harmonics():
    times = clock(40)
    wave = sum(0.25 * sine(2 * harmonic, times) for harmonic in range(4, 10))
    analysis = analyse(recorded(wave, Events.of(flashes(0, 40, 2), "1")))
    assert analysis.responds
    assert len(analysis.detection.harmonics) == 22
    assert not analysis.updated({"vep.n_harmonics": 3}).responds


@pytest.mark.parametrize("locked", [True, False])
def test_trials_of_half_a_second_at_regular_starts(locked):
    times = clock(60)
    shifts = 0 if locked else np.random.default_rng(1).random(60).repeat(200)
    wave = (0.8 if locked else 3) * sine(18, times + shifts) * (times % 1 < 0.5)
    trials = {"conditions.stim_event": "1", "conditions.window": (0, 0.5)}
    analysis = analyse(recorded(wave, Events.of(200 * np.arange(60), "1")), 18, **trials)
    assert analysis.responds
    assert analysis.detection.phase_locked == locked


def test_a_line_at_the_given_frequency_wins_over_a_stronger_neighbour():
    times = clock(40)
    analysis = analyse(recorded(sine(15, times), other=4 * sine(15.4, times)), 15)
    assert analysis.detection.frequency == pytest.approx(15, abs=0.005)
    assert analysis.components.patterns[:, analysis.is_vep].argmax() in (0, 1)


@pytest.mark.parametrize("hertz", [None, 60])
def test_a_tag_at_60_hz_that_rest_lacks_widens_the_band(hertz):
    times = clock(48)
    shown, events = blocks(times)
    analysis = analyse(recorded(2 * sine(60, times) * shown, events), hertz)
    assert analysis.detection.known_frequency == pytest.approx(60, abs=0.02)
    assert analysis.vep_only().data[0, :800].std() > 1.2e-6


@pytest.mark.parametrize(("stated", "microvolts"), [(None, 10), (60, 1), (None, 0.6)])
def test_the_mains_are_no_third_harmonic(stated, microvolts):
    info = mne.create_info([f"ch{i}" for i in range(6)], RATE, "eeg")
    info["line_freq"] = stated
    analysis = analyse(recorded(microvolts * sine(60, clock(30)), info=info), 20)
    assert not analysis.responds
    assert limits_sentence(analysis).startswith("Tested: 20 and 40 Hz; a response under about")


def test_a_response_of_the_size_that_none_states_is_found():
    times = clock(20)
    size = 1e6 * analyse(recorded(0 * times), 13).detection.detectable
    assert 0.3 < size < 1.5
    found = [analyse(recorded(size * sine(13, times), seed=s), 13).responds for s in range(10)]
    assert sum(found) >= 8


def test_a_line_that_is_as_strong_at_rest_does_not_count():
    line = sine(17, clock(30))
    analysis = analyse(recorded(line), 17, recorded(line, seed=1))
    assert not analysis.responds
    assert "17.00 Hz does not count: it is about as strong at rest" in " ".join(cautions(analysis))
    assert analyse(recorded(4 * line), 17, recorded(line, seed=1)).responds


def test_a_search_with_no_rest_only_lists_a_lone_line():
    analysis = analyse(recorded(sine(21.3, clock(30))))
    (line,) = analysis.detection.candidates
    assert (line.frequency, line.lookalike) == (pytest.approx(21.3, abs=0.02), "unknown")
    assert not analysis.is_vep.any()
    assert analyse(recorded(sine(21.3, clock(30)) + sine(42.6, clock(30)))).responds


@pytest.mark.parametrize("hertz", [None, 3.6, 1.16])
def test_the_heartbeat_is_no_flicker(hertz):
    times = clock(60)
    beats = np.cumsum(np.random.default_rng(0).normal(1 / 1.2, 0.015, 75))
    pulse = 12 * np.exp(-(((times[:, None] - beats) / 0.03) ** 2)).sum(axis=1)
    detection = analyse(recorded(pulse), hertz).detection
    assert not detection.responds
    assert detection.candidates[0].lookalike == "heartbeat"


def in_trials(lines, seconds, n_trials):
    """Trials "on" of `lines`, as (Hz, µV), each with a new phase."""
    length = round(seconds * RATE)
    lags = np.random.default_rng(0).uniform(0, 10, n_trials).repeat(length)
    wave = sum(size * sine(hertz, np.arange(len(lags)) / RATE + lags) for hertz, size in lines)
    return recorded(wave, Events.of(length * np.arange(n_trials), "on", length))


@pytest.mark.parametrize("seconds", [1, 2, 2.7, 3, 5, 7])
@pytest.mark.parametrize("hertz", [12, 15])
def test_the_side_lobes_of_a_strong_response_are_no_heartbeat(seconds, hertz):
    trials = in_trials([(hertz, 20)], seconds, 12)
    detection = analyse(trials, hertz, **{"conditions.stim_event": "on"}).detection
    assert detection.responds
    assert detection.finding.lookalikes[0] is None


def test_an_oddballs_harmonics_do_not_make_its_base_a_heartbeat():
    trials = in_trials([(hertz, 1.5) for hertz in (2.4, 3.6, 4.8, 6, 7.2)], 10, 5)
    chosen = {"conditions.stim_event": "on", "vep.other_frequencies": [1.2]}
    assert analyse(trials, 6, **chosen).responds


def test_a_weak_slow_flicker_needs_no_triggers():
    wave = sum(0.3 * sine(1.2 * harmonic, clock(40)) for harmonic in (1, 2, 3))
    assert analyse(recorded(wave), 1.2).responds


def test_a_device_at_one_high_harmonic_is_no_slow_flicker():
    detection = analyse(recorded(sine(32.4, clock(40))), 1.2).detection
    assert not detection.responds
    assert detection.candidates[0].lookalike == "unknown"


@pytest.mark.parametrize(("planted", "silent"), [(10, 15), (15, 10)])
def test_a_harmonic_of_two_trigger_streams_is_evidence_for_neither(planted, silent):
    times, left, right = clock(20), flashes(0, 20, 10), flashes(0, 20, 15)
    events = Events.of(np.r_[left, right], ["L"] * len(left) + ["R"] * len(right))
    recording = recorded(sine(planted, times) + sine(30, times), events)
    assert analyse(recording, planted).responds
    assert not analyse(recording, silent).responds
    rows = analyse(recording).stated_design.conditions
    assert [(row.code, round(row.frequency)) for row in rows] == [("L", 10), ("R", 15)]


@pytest.mark.parametrize("hertz", [None, 10])
def test_epochs_with_a_transient_response_hold_no_flicker(hertz):
    times, starts = clock(56), 140 * np.arange(80)
    since = times % 0.7 - 0.3
    wave = 8 * sine(9, since) * np.exp(-((since / 0.05) ** 2))
    spans = np.column_stack([starts, starts + 140])
    epochs = recorded(wave, Events.of(starts + 40, "1"), spans=spans, epoch_tmin=-0.2)
    analysis = analyse(epochs, hertz)
    assert analysis.conditions.block is None
    assert not analysis.responds


def test_dropped_frames_leave_one_flicker_with_all_its_data():
    rng = np.random.default_rng(0)
    intervals = (3 + (rng.random((6, 100)) < rng.uniform(0, 0.08, (6, 1)))) / 60
    onsets = (1 + 7 * np.arange(6)[:, None] + intervals.cumsum(axis=1)).ravel()
    times = clock(44)
    since = times - onsets[(np.searchsorted(onsets, times) - 1).clip(min=0)]
    wave = 0.5 * sine(20, since) * ((since > 0) & (since < 0.05))
    analysis = analyse(recorded(wave, Events.of(np.round(onsets * RATE), "1")))
    (block,) = analyse_sweep(analysis).blocks
    assert block.frequency == pytest.approx(20, abs=0.03)
    assert analysis.stimulation.duration > 30
    assert analysis.responds
    assert analysis.detection.phase_locked


@pytest.mark.parametrize("oddball", [0, 0.5])
def test_the_base_of_an_oddball_stream_is_no_evidence_for_the_oddball(oddball):
    times, onsets = clock(50), flashes(0, 50, 6)
    events = Events.of(onsets, np.where(np.arange(300) % 5 == 4, "odd", "base"))
    recording = recorded(
        2 * sine(6, times), events, oddball * (sine(2.4, times) + sine(3.6, times))
    )
    assert analyse(recording, 1.2).responds == bool(oddball)
    assert analyse(recording, 6).responds


@pytest.mark.parametrize("second", [0, 1])
def test_sources_are_counted_and_each_components_snr_is_that_of_its_unmixing(second):
    times = clock(40)
    recording = recorded(1.5 * sine(12, times), other=second * 1.5 * sine(12, times + 1 / 48))
    analysis = analyse(recording, 12)
    assert analysis.n_evoked == analysis.is_vep.sum() == 1 + second
    power = np.abs(np.fft.rfft(analysis.components.unmixing @ analysis.filtered.data)) ** 2
    snr = power[:, 480] / np.c_[power[:, 444:480], power[:, 481:517]].mean(axis=1)
    np.testing.assert_allclose(analysis.response.snr[:, 0], snr, rtol=0.2, atol=0.3)
    assert (analysis.response.p_value[analysis.is_vep] < 1e-6).all()
    assert (analysis.response.p_value[~analysis.is_vep] > 0.025).all()


def test_a_bad_stretch_does_not_break_the_phase():
    spans = np.array([[0, 2710], [3033, 5150], [5419, 8000]])
    analysis = analyse(recorded(0.5 * sine(11, clock(40)), spans=spans), 11)
    assert analysis.responds
    assert analysis.detection.phase_locked


@settings(max_examples=5)
@given(st.permutations(range(6)), st.sampled_from([-1e-7, 1e6]))
def test_unit_order_and_sign_do_not_change_the_p_value(order, factor):
    recording = recorded(0.5 * sine(11, clock(20)))
    changed = replace(recording, data=factor * recording.data[order])
    assert analyse(changed, 11).p_response == pytest.approx(
        analyse(recording, 11).p_response, rel=0.01
    )


def test_a_strong_slow_flicker_in_three_seconds_has_too_few_bins_but_an_answer():
    times = clock(3.2)
    analysis = analyse(recorded(3000 * sine(0.5, times), other=3000 * sine(1.5, times)), 0.5)
    assert analysis.responds
    assert np.isfinite(analysis.response.snr).all()


def test_a_search_does_not_take_a_high_line_that_comes_and_goes_for_a_response():
    times = clock(40)
    wandering = np.sin(
        2 * np.pi * 44 * times + 0.05 * np.random.default_rng(0).normal(size=8000).cumsum()
    )
    quiet = recorded(0 * times, seed=1)
    assert not analyse(recorded(2 * wandering), None, quiet).responds
    assert analyse(recorded(2 * sine(44, times)), None, quiet).responds
