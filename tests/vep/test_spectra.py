import numpy as np
import pytest
from scipy.signal import spectrogram

from vepcore.errors import InputError
from vepcore.prepare import Segments
from vepcore.vep.published.mean_spectrum import mean_spectrum
from vepcore.vep.published.visual_checks import occipital_index, peak_ratio
from vepcore.vep.timecourse import fold_period


def test_agrees_with_scipy_when_a_period_is_whole():
    data = np.random.default_rng(0).standard_normal((2, 2000))
    ours = mean_spectrum(Segments.whole(data, 100.0), 10.0, 8, 0.75, 45.0)
    frequencies, _, rows = spectrogram(
        data, 100, "hann", 80, 60, scaling="spectrum", mode="magnitude"
    )
    np.testing.assert_allclose(ours.frequencies, frequencies[:37])
    np.testing.assert_allclose(ours.amplitude, 2 * rows.mean(axis=2)[:, :37], rtol=1e-4)
    assert ours.n_rows == rows.shape[2]


@pytest.mark.parametrize("resolution", [3, 11, 40, 400])
def test_harmonics_fall_on_bins_when_a_period_is_not_whole(resolution):
    phase = 2 * np.pi * 21.73 * np.arange(5000) / 250
    sources = Segments.whole(np.array([3 * np.sin(phase) + np.cos(2 * phase)]), 250.0)
    spectrum = mean_spectrum(sources, 21.73, resolution, 0.5, 45.0)
    np.testing.assert_allclose(
        spectrum.amplitude[0, [resolution, 2 * resolution]], [3, 1], rtol=0.01
    )


def test_no_row_straddles_two_trains():
    sources = Segments(np.zeros((1, 800)), np.array([[0, 400], [400, 800]]), 100.0)
    assert mean_spectrum(sources, 10.0, 30, 0.5, 45.0).n_rows == 2
    with pytest.raises(InputError, match="R to 40 or less"):
        mean_spectrum(sources, 10.0, 41, 0.5, 45.0)


def test_the_visual_checks():
    noise = np.random.default_rng(0).standard_normal((2, 6000))
    noise[0] += np.sin(2 * np.pi * 14 * np.arange(6000) / 100)
    spectrum = mean_spectrum(Segments.whole(noise, 100.0), 7.0, 20, 0.5, 45.0)
    assert (peak_ratio(spectrum, np.array([1, 2])) > 1.5).tolist() == [True, False]
    positions = np.array([[0, -0.08, 0], [0, 0.08, 0], [0, 0.05, 0], [np.nan] * 3])
    patterns = np.array([[2.0, 1], [1, 1], [-1, 1], [9, 9]])
    np.testing.assert_allclose(occipital_index(patterns, positions), [0.8, 0.5])


def test_folding_gives_back_the_wave_locked_to_the_flash():
    delays = np.array([0.0, 0.03, 0.31])
    data = np.concatenate([np.sin(2 * np.pi * 7.3 * (d + np.arange(1000) / 100)) for d in delays])
    trials = Segments.whole(data[None], 100.0).windows(1000)
    wave = fold_period(trials, 7.3, 45.0, delays)
    np.testing.assert_allclose(wave.mean, np.sin(2 * np.pi * 7.3 * wave.times), atol=0.01)
    assert fold_period(trials, 7.3, 45.0, None).mean.max() == pytest.approx(1, abs=0.01)
