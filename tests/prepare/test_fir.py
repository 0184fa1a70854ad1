import subprocess
import sys

import mne
import numpy as np
import pytest
from scipy import ndimage

from vepcore.prepare import fir
from vepcore.prepare.filtering import _design, pass_band
from vepcore.settings import FilterSettings


@pytest.mark.parametrize("sfreq", [125.0, 160.0, 256.0, 600.615, 1000.0])
@pytest.mark.parametrize("band", [(2, 45), (0, 30), (0.1, 100), (1, 100), (12, 15), (3, 4.5)])
@pytest.mark.parametrize("notch", [0.0, 50.0])
def test_the_kernel_is_mnes(sfreq, band, notch):
    settings = FilterSettings(band=band, notch=notch)
    low, high = pass_band(settings, sfreq)
    theirs = mne.filter.create_filter(None, sfreq, low or None, high, verbose="error")
    if notch and high >= 45:
        edges = {"l_freq": 50.625, "h_freq": 49.375}
        widths = {"l_trans_bandwidth": 0.5, "h_trans_bandwidth": 0.5}
        stop = mne.filter.create_filter(None, sfreq, **edges, **widths, verbose="error")
        theirs = np.convolve(theirs, stop)
    assert np.abs(fir.difference(_design(settings, sfreq)[0], theirs)).max() < 1e-12


@pytest.mark.parametrize("n_samples", [1, 2, 7, 60, 4096, 4097, 20_011])
@pytest.mark.parametrize("n_taps", [1, 31, 801])
def test_convolution_in_blocks_is_the_direct_one_on_mirrored_rows(n_samples, n_taps):
    rng = np.random.default_rng(0)
    rows, kernel = rng.standard_normal((2, n_samples)), rng.standard_normal(n_taps)
    expected = ndimage.convolve1d(rows, kernel, mode="mirror")
    np.testing.assert_allclose(fir.convolve(rows, kernel), expected, atol=1e-10)


def test_the_analyses_load_no_slow_package_that_they_may_not_need():
    code = "import sys, vepcore.vep, vepcore.p300, vepcore.transient; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.signal", "scipy.stats", "pandas", "sklearn", "matplotlib"} & set(loaded)
