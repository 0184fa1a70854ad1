import numpy as np
import pytest

from vepcore.vep.spatial_filters import best_filter, held_out, line_snr


@pytest.mark.parametrize("shape", [(1, 73, 12), (8, 9, 12)])
def test_a_fitted_filter_flatters_noise_unless_it_is_held_out(shape):
    rng = np.random.default_rng(0)
    lines = rng.standard_normal((80, *shape)) + 1j * rng.standard_normal((80, *shape))
    fitted = [line_snr(line @ best_filter([line]).T) for line in lines]
    unseen = [line_snr(held_out([line], best_filter)[0]) for line in lines]
    assert np.mean(fitted) > 3
    assert 0.6 < np.mean(unseen) < 1.6
