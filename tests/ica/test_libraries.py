import numpy as np
import picard

from vepcore.ica import libraries


def test_picard_is_the_packages_own_function():
    assert libraries.load_picard().__code__ == picard.picard.__code__


def test_the_network_gives_what_mne_icalabel_gives(monkeypatch):
    rng = np.random.default_rng(0)
    inputs = [rng.uniform(-1, 1, (*shape, 1, 3)) for shape in ((32, 32), (1, 100), (1, 100))]
    ours = libraries.run_iclabel(*inputs)
    monkeypatch.setattr(libraries, "_network", lambda: None)
    assert ours.shape == (3, 7)
    np.testing.assert_allclose(ours, libraries.run_iclabel(*inputs), atol=1e-6)
