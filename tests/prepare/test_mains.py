import mne
import numpy as np
import pytest

from tests.planting import recording_of
from vepcore.prepare import filter_recording
from vepcore.prepare.mains import find_mains
from vepcore.settings import FilterSettings

TIMES = np.arange(10_000) / 250
NOISE = np.random.default_rng(0).standard_normal((4, len(TIMES)))


def with_line(hertz, on=True, **fields):
    return recording_of(NOISE + on * np.sin(2 * np.pi * hertz * TIMES), 250.0, **fields)


@pytest.mark.parametrize("hertz", [50, 59.95])
def test_a_line_that_never_stops_is_the_mains_and_is_notched_by_default(hertz):
    assert find_mains(with_line(hertz)) == round(hertz)
    left = filter_recording(with_line(hertz), FilterSettings(band=(1, 100))).data
    assert np.abs(left @ np.sin(2 * np.pi * hertz * TIMES)).max() < 0.02 * len(TIMES) / 2


def test_noise_and_a_flicker_that_pauses_are_not_the_mains():
    assert find_mains(with_line(60, False)) is None
    assert find_mains(with_line(60, TIMES % 10 < 6)) is None


def test_the_file_is_believed_and_a_set_notch_is_kept():
    info = mne.create_info(4, 250.0, "eeg")
    info["line_freq"] = 60
    assert find_mains(with_line(50, info=info)) == 60
    kept = filter_recording(with_line(60), FilterSettings(band=(1, 100), notch=50)).data
    assert kept.var() > 1.2
