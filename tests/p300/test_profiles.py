import numpy as np
import pytest
from scipy.signal import periodogram

from vepcore.p300.profiles import _periodogram


@pytest.mark.parametrize("n_times", [100, 101])
def test_the_periodogram_is_scipys(n_times):
    windows = np.random.default_rng(0).standard_normal((3, 2, n_times)) + 5
    pairs = zip(_periodogram(windows, 250.0), periodogram(windows, 250.0, "hann"), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-12)
