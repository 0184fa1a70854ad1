import mne
import numpy as np
import pytest

from tests.planting import recording_of
from vepcore.errors import InputError
from vepcore.prepare import filter_recording
from vepcore.prepare.filtering import decimation_factor
from vepcore.settings import FilterSettings

NOISE = np.random.default_rng(0).standard_normal((2, 15_000))


def test_agrees_with_mnes_band_pass_and_notch():
    ours = filter_recording(recording_of(NOISE, 250.0), FilterSettings()).data
    theirs = mne.filter.filter_data(NOISE, 250.0, 2, 45, verbose=False)
    theirs = mne.filter.notch_filter(theirs, 250.0, 50, verbose=False)
    np.testing.assert_allclose(ours[:, 2000:-2000], theirs[:, 2000:-2000], atol=1e-9)


def test_nothing_leaks_across_a_gap():
    data = NOISE.copy()
    data[:, :1000] = 1e9
    cut = recording_of(data, 250.0, spans=np.array([[1000, 15_000]]))
    alone = recording_of(NOISE[:, 1000:], 250.0)
    filtered = [filter_recording(recording, FilterSettings()).data for recording in (cut, alone)]
    np.testing.assert_allclose(filtered[0][:, 1000:], filtered[1], atol=1e-12)


def test_a_low_rate_moves_the_band_and_drops_the_notch_with_notes():
    notes = " ".join(filter_recording(recording_of(NOISE, 64.0), FilterSettings()).notes)
    assert "ends at 28.8 Hz" in notes
    assert "notch is left out" in notes
    with pytest.raises(InputError, match="Lower the band"):
        filter_recording(recording_of(NOISE, 4.0), FilterSettings())


def test_thinning_keeps_the_band_under_nyquist():
    assert [decimation_factor(rate, 45) for rate in (100, 250, 1000)] == [1, 2, 8]
    assert decimation_factor(1000, None) == 1


def test_many_short_epochs_are_filtered_like_one():
    starts = np.arange(0, 15_000, 100)
    epochs = recording_of(NOISE, 250.0, spans=np.column_stack([starts, starts + 100]))
    together = filter_recording(epochs, FilterSettings()).data[:, 300:400]
    alone = filter_recording(recording_of(NOISE[:, 300:400], 250.0), FilterSettings()).data
    np.testing.assert_allclose(together, alone, atol=1e-12)


@pytest.mark.parametrize("length", [2, 7, 100])
def test_a_kernel_longer_than_its_stretch_is_applied_in_full(length):
    kernel = mne.filter.create_filter(None, 250.0, 0.5, 20, verbose=False)
    mirrored = np.pad(NOISE[0, :length], len(kernel) // 2, mode="reflect")
    short = recording_of(NOISE[:, :length], 250.0)
    ours = filter_recording(short, FilterSettings(band=(0.5, 20))).data[0]
    np.testing.assert_allclose(ours, np.convolve(mirrored, kernel, "valid"), atol=1e-12)


def test_a_filter_of_many_millions_of_samples_is_refused():
    with pytest.raises(InputError, match="too long"):
        filter_recording(recording_of(NOISE, 1e6), FilterSettings())


@pytest.mark.parametrize(("mains", "n_epochs"), [(50, 100), (60, 1)])
def test_the_mains_leave_short_epochs_and_the_response_stays(mains, n_epochs):
    times, starts = np.arange(125) / 250, 125 * np.arange(n_epochs)
    spans, settings = np.column_stack([starts, starts + 125]), FilterSettings(band=(1, 100))
    peak = 10 * np.exp(-(((times - 0.2) / 0.012) ** 2) / 2)
    hum = 30 * np.sin(2 * np.pi * mains * times + 1)
    with_hum, without = (
        filter_recording(
            recording_of(np.tile(wave, (2, n_epochs)), 250.0, spans=spans, epoch_tmin=-0.1),
            settings,
        ).data
        for wave in (peak + hum, peak)
    )
    np.testing.assert_allclose(with_hum, without, atol=0.05)
