import numpy as np
import pytest

from vepcore.vep.low_bins import low_bins


@pytest.mark.parametrize(("n", "highest"), [(12000, 40), (1000, 3), (997, 3), (64, 0), (100, 30)])
def test_they_are_those_of_the_whole_transform(n, highest):
    rng = np.random.default_rng(0)
    data = rng.standard_normal((6, n + 9)).astype(np.float32)[:, 9:]
    carrier = np.exp(2j * np.pi * rng.random(n)).astype(np.complex64)
    bins = np.arange(-highest, highest + 1)
    expected = np.fft.fft(data.astype(float) * carrier)[:, bins]
    assert low_bins(data, carrier, bins) == pytest.approx(expected, abs=2e-5 * np.sqrt(n))
