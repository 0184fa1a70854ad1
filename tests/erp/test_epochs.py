from dataclasses import replace

import mne
import numpy as np
import pytest

from tests.p300.small import epochs_of, oddball, recording_of
from vepcore.design.oddball import Codes, choose_codes, guess_codes
from vepcore.erp.epochs import find_epochs, peak_to_peak, reject_abnormal
from vepcore.errors import InputError
from vepcore.recording import Events

CODES = Codes("T", "N")


def test_epochs_equal_those_of_mne():
    recording = oddball()
    epochs = find_epochs(recording, CODES, (-0.2, 1.0))
    raw = mne.io.RawArray(recording.data, mne.create_info(4, 100.0, "eeg"), verbose="error")
    events = np.column_stack([recording.events.onsets, np.tile([0, 1], (300, 1))])
    theirs = mne.Epochs(raw, events, None, -0.2, 0.99, baseline=(None, -0.01), verbose="error")
    np.testing.assert_allclose(epochs.times, theirs.times)
    np.testing.assert_allclose(epochs.take(recording.data, True), theirs.get_data(), atol=1e-18)
    assert epochs.n_targets == 60


def test_epochs_that_cross_an_end_or_a_gap_are_left_out_and_counted():
    onsets = [5, 20, 100, 400, 401, 560, 900, 901]
    spans = np.array([[0, 500], [550, 1000]])
    recording = recording_of(np.zeros((1, 1000)), onsets, "T", spans=spans)
    epochs = find_epochs(recording, Codes("T"), (-0.2, 1.0))
    assert (epochs.starts + 20).tolist() == [20, 100, 400, 900]
    assert "4 epoch(s)" in epochs.notes[0]


def test_a_doubled_marker_counts_once_and_a_contradicted_one_not_at_all():
    onsets = [100, 100, 200, 300, 400, 400, 500, 600, 700]
    recording = recording_of(np.zeros((1, 1000)), onsets, list("TTTTTNNNN"))
    epochs = find_epochs(recording, CODES, (0, 0.5))
    assert epochs.starts.tolist() == [100, 200, 300, 500, 600, 700]
    assert epochs.is_target.tolist() == [True] * 3 + [False] * 3


def test_an_epoched_file_is_trimmed_and_never_read_past_an_epoch():
    starts = 90 * np.arange(5)
    spans = np.column_stack([starts, starts + 90])
    data = np.tile(np.arange(-10.0, 80), (1, 5))
    recording = recording_of(data, starts + 10, "T", spans=spans, epoch_tmin=-0.1)
    for limits, first, last in (((-0.2, 1.0), -10, 79), ((0.0, 0.5), 0, 49)):
        trials = 1e6 * find_epochs(recording, Codes("T"), limits).take(recording.data)
        np.testing.assert_allclose(trials[:, 0], np.tile(np.arange(first, last + 1), (5, 1)))


def test_overlapping_epochs_give_each_sample_once():
    epochs = replace(epochs_of([1, 1, 1], n_times=4), starts=np.array([0, 2, 10]))
    assert epochs.columns().tolist() == [0, 1, 2, 3, 4, 5, 10, 11, 12, 13]


def test_large_and_flat_epochs_are_rejected_in_any_unit():
    data = np.tile(np.sin(np.arange(1000.0)), (3, 1)) * [[1], [50], [0]]
    data[0, 250] = 20
    data[1, 700:800] = 3
    epochs = epochs_of([1] * 10)
    for scale in (1e-13, 1.0, 1e4):
        accepted = reject_abnormal(epochs, peak_to_peak(scale * data, epochs), 4)
        assert set(epochs.starts) - set(accepted.starts) == {200, 700}
    swings = peak_to_peak(data[:1], epochs)
    assert [len(reject_abnormal(epochs, swings, *rule)) for rule in ((0, 0), (0, 5))] == [10, 9]
    with pytest.raises(InputError, match="Raise the rejection threshold"):
        reject_abnormal(epochs, swings, 0, 0.5)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({"Target": 10, "NonTarget": 10}, ("Target", "NonTarget")),
        ({"infrequent": 10, "frequent": 40}, ("infrequent", "frequent")),
        ({"1": 100, "2": 20, "start": 1}, ("2", "1")),
        ({"1": 50, "2": 48}, None),
        ({"1": 100, "2": 20, "3": 20}, None),
    ],
)
def test_codes_are_guessed_only_for_an_oddball(counts, expected):
    codes = np.repeat(list(counts), list(counts.values()))
    guess = guess_codes(Events.of(np.arange(len(codes)), codes))
    assert (guess and (guess.target, guess.nontarget)) == expected


def test_bad_codes_are_refused():
    with pytest.raises(InputError, match="both target and non-target"):
        find_epochs(oddball(), Codes("T", "N,T"), (0, 1))
    with pytest.raises(InputError, match="no events"):
        choose_codes(Events.of(), None, None)
    with pytest.raises(InputError, match="Name a target"):
        choose_codes(oddball().events, None, "N")
