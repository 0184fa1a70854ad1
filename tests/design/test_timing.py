import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.planting import recording_of
from vepcore.design.conditions import find_conditions
from vepcore.design.labels import frequencies_in, is_rest
from vepcore.design.timing import propose_from_timing
from vepcore.recording import Events
from vepcore.settings import ConditionSettings

SFREQ = 100.0


def marked(*events, **fields):
    """From (seconds, code) or (seconds, code, duration)."""
    onsets = [round(SFREQ * event[0]) for event in events]
    durations = [round(SFREQ * event[2]) if event[2:] else 0 for event in events]
    found = Events.of(onsets, [event[1] for event in events], durations)
    return recording_of(np.zeros((2, max(onsets) + 2000)), SFREQ, found, **fields)


def rows(recording):
    found = propose_from_timing(recording).summary()["conditions"]
    return {row["code"]: (row["role"], row["frequency"], row["window"]) for row in found}


def train(start, hertz, seconds, code="flash"):
    return [(start + n / hertz, code) for n in range(round(seconds * hertz))]


def test_a_trial_runs_from_a_little_after_its_cue_to_the_next():
    recording = marked(*((5 * n, "abc"[n % 3]) for n in range(12)))
    assert rows(recording) == dict.fromkeys("abc", ("flicker", None, [0.8, 5.0]))
    assert propose_from_timing(recording).paradigm == "unknown"


def test_markers_of_every_trial_give_the_window_and_are_no_conditions():
    events = [(0, "begin")]
    for n in range(12):
        t = 3 + 7 * n
        events += [(t, str(101 + n % 3)), (t + 0.5, "7"), (t + 5.5, "8")]
    found = rows(marked(*events))
    assert found["101"] == ("flicker", None, [1.2, 5.5])
    assert {found[code][0] for code in ("begin", "7", "8")} == {"ignore"}


def test_on_and_off_have_windows_of_their_own():
    events = [e for n in range(6) for e in ((10 * n, "LED on"), (10 * n + 6, "LED off"))]
    found = rows(marked(*events))
    assert found == {"LED on": ("flicker", None, [0.9, 6.0]), "LED off": ("rest", None, [0.6, 4.0])}


@pytest.mark.parametrize("pause", [2.0, 4.0, 7.0])
def test_a_code_that_marks_start_and_end_gives_one_trial(pause):
    starts = [(5 + (4 + pause) * n, "1234"[n % 4]) for n in range(8)]
    events = [e for t, code in starts for e in ((t, code), (t + 4, code))]
    bracket = [(starts[-1][0] + 6, "1")] if pause != 4 else []
    recording = marked(*events, *bracket)
    assert rows(recording) == dict.fromkeys("1234", ("flicker", None, [0.0, 4.0]))
    spans = find_conditions(recording, ConditionSettings("2", window=(0, 2))).stimulation
    assert (spans[:, 0] / SFREQ).tolist() == [starts[1][0], starts[5][0]]
    unpaired = ConditionSettings("2", window=(0, 2), pair_markers=False)
    assert len(find_conditions(recording, unpaired).stimulation) == 4


@given(st.integers(0, 2**31), st.sampled_from([0.0, 0.3, 2.0]), st.integers(1, 4))
def test_trials_that_only_follow_one_another_are_not_paired(seed, jitter, n_codes):
    rng = np.random.default_rng(seed)
    onsets = np.cumsum(4 + jitter * rng.uniform(size=24))
    codes = rng.integers(n_codes, size=24).astype(str)
    assert propose_from_timing(marked(*zip(onsets, codes, strict=True))).notes == ()


def test_trains_of_flashes_take_the_code_that_announces_them():
    events = []
    for n, (hertz, code) in enumerate([(10, "slow"), (20, "fast")] * 2):
        events += [(10 * n, code), *train(10 * n + 1, hertz, 5, "diode")]
    assert rows(marked(*events)) == {
        "diode": ("ignore", None, None),
        "slow": ("flicker", pytest.approx(10), None),
        "fast": ("flicker", pytest.approx(20), None),
    }


def test_a_periodic_oddball_is_two_flickers_and_a_random_one_a_p300():
    times = np.arange(400) / 5
    periodic = [(t, "standard" if n % 5 else "oddball") for n, t in enumerate(times)]
    found = rows(marked(*periodic))
    assert (found["standard"][1], found["oddball"][1]) == pytest.approx((5, 1))
    rare = np.random.default_rng(0).uniform(size=400) < 0.15
    for names in (("1", "2"), ("standard", "oddball")):
        recording = marked(*((t, names[int(r)]) for t, r in zip(times, rare, strict=True)))
        assert [rows(recording)[name][0] for name in names] == ["nontarget", "target"]
        assert propose_from_timing(recording).analysis == "p300"


def test_slow_stimuli_are_transient_and_answers_are_not():
    assert propose_from_timing(marked(*train(1, 2, 50))).analysis == "erp"
    rng = np.random.default_rng(0)
    onsets = np.cumsum(rng.uniform(0.7, 0.9, 60))
    stimuli = [(t, ("face", "house")[n % 2]) for n, t in enumerate(onsets)]
    found = rows(marked(*stimuli, *((t + 0.4, "button") for t in onsets[::3])))
    assert [role for role, _, _ in found.values()] == ["ignore", "transient", "transient"]


def test_labels_give_the_frequencies_and_what_is_no_flicker():
    events = [(0, "Eyes closed"), (20, "PHOTO 12Hz", 8), (35, "PHOTO 7,5 Hz", 8), (50, "rest", 9)]
    assert rows(marked(*events)) == {
        "Eyes closed": ("ignore", None, None),
        "PHOTO 12Hz": ("flicker", 12, [0, 8]),
        "PHOTO 7,5 Hz": ("flicker", 7.5, [0, 8]),
        "rest": ("rest", None, [0, 9]),
    }


@pytest.mark.parametrize(
    ("label", "frequencies"),
    [
        ("Stimulus/13hz", (13,)),
        ("stim_8.57Hz_left", (8.57,)),
        ("15 Hz + 20 Hz", (15, 20)),
        ("freq=12", (12,)),
        ("Notch 50 Hz", ()),
        ("12 Hz off", ()),
        ("S 12", ()),
        ("0 Hz", ()),
    ],
)
def test_frequencies_in_labels(label, frequencies):
    assert frequencies_in(label) == frequencies


def test_names_of_rest():
    assert all(map(is_rest, ["Rest", "stim_off", "0 Hz", "no flicker", "0"]))
    assert not any(map(is_rest, ["forest", "offer", "10", "12 Hz"]))


@pytest.mark.parametrize(("first", "expected"), [(1, [None] * 3), (8, [8, 9, 10])])
def test_numbers_that_count_from_one_are_no_frequencies(first, expected):
    found = rows(marked(*((5 * n, f"freq_{first + n % 3}") for n in range(12))))
    assert [found[f"freq_{first + n}"][:2] for n in range(3)] == [("flicker", f) for f in expected]
