import mne
import numpy as np
import pytest

from tests.io.samples import make_raw, microvolts, noted
from vepcore.errors import InputError
from vepcore.io import as_recording
from vepcore.settings import ReadSettings


def read(data, **settings):
    return as_recording(data, ReadSettings(sfreq=250, **settings))


def settling():
    return microvolts(n_samples=7500) + 1e5 * np.exp(-np.arange(7500) / 60)


def test_a_start_up_transient_is_left_out_unless_told_otherwise():
    recording = read(settling())
    ((start, stop),) = recording.spans
    # It falls to the signal's range, 50 µV, after 60 ln(2000) = 456 samples.
    assert 456 <= start <= 700
    assert stop == 7500
    assert noted(recording, "start-up transient")
    assert read(settling(), skip_start=0).spans.tolist() == [[0, 7500]]
    assert read(settling(), skip_start=4).spans.tolist() == [[1000, 7500]]


def test_blinks_and_one_settling_channel_are_no_transient():
    blinks = microvolts(n_samples=7500)
    for onset in (20, 2000, 4100, 6500):
        blinks[:, onset : onset + 80] += 1500 * np.hanning(80)
    one = np.vstack([microvolts(3, 7500), settling()[:1]])
    assert read(blinks).spans.tolist() == read(one).spans.tolist() == [[0, 7500]]


def test_one_second_is_enough():
    assert read(microvolts(n_samples=250)).spans.tolist() == [[0, 250]]


def test_missing_values_and_dropouts_are_left_out():
    data = microvolts()
    data[1, 500:600], data[:, 1000:1500], data[0, 2000] = np.nan, 0.0, np.inf
    recording = read(data)
    assert recording.spans.tolist() == [[0, 500], [600, 1000], [1500, 2000], [2001, 2500]]
    assert np.isfinite(recording.data).all()
    assert noted(recording, "missing values: 0.404 s in 2 stretches")
    assert np.isnan(data[1, 500])


def test_a_channel_that_is_mostly_missing_goes_instead_of_the_time():
    data = microvolts()
    data[2, 300:] = np.nan
    recording = read(data)
    assert (recording.channels, recording.spans.tolist()) == (("1", "2", "4"), [[0, 2500]])


def test_bad_marks_and_boundaries_shape_the_spans_and_are_no_events():
    raw = make_raw(first_samp=1000)
    raw.set_annotations(mne.Annotations([2, 5, 6], [1, 0, 0], ["BAD_cough", "boundary", "go"]))
    recording = as_recording(raw)
    assert recording.spans.tolist() == [[0, 500], [750, 1250], [1250, 2500]]
    assert recording.events.counts() == {"go": 1}
    assert as_recording(raw, ReadSettings(keep_bad_spans=True)).spans[0].tolist() == [0, 1250]


def test_an_epoch_with_missing_values_goes_with_its_event():
    data = microvolts().reshape(4, 5, 500).transpose(1, 0, 2).copy()
    data[1, 0, 7] = np.nan
    recording = read(data, epoch_tmin=-0.2)
    assert recording.spans[:, 0].tolist() == [0, 1000, 1500, 2000]
    assert recording.events.onsets.tolist() == [50, 1050, 1550, 2050]


def test_nothing_usable_is_refused():
    with pytest.raises(InputError, match="No usable stretch"):
        read(microvolts(), skip_start=60)
