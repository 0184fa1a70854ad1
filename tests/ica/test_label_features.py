import warnings

import mne
import numpy as np
import pytest

from vepcore.ica.label_features import network_inputs

iclabel = pytest.importorskip("mne_icalabel.iclabel")
CAPS = {
    "whole head": ["Fp1", "Fp2", "F7", "Fz", "F8", "T7", "Cz", "T8", "P9", "Pz", "P8", "Iz"],
    "crown": ["C3", "Cz", "C4", "CPz", "P3"],
}


@pytest.mark.parametrize(
    ("cap", "sfreq", "n_times"),
    [
        ("whole head", 250.0, 250),
        ("whole head", 125.0, 400),
        ("crown", 600.615, 600),
        ("crown", 64.0, 130),
        ("crown", 200.0, 450),
    ],
)
def test_the_features_are_those_of_mne_icalabel(cap, sfreq, n_times):
    rng = np.random.default_rng(0)
    info = mne.create_info(CAPS[cap], sfreq, "eeg").set_montage("colin27_1005")
    positions = np.array([channel["loc"][:3] for channel in info["chs"]])
    maps = rng.standard_normal((len(positions), 2))
    sources = rng.standard_normal((20, 2, n_times)).cumsum(axis=-1)
    if sfreq > 120:
        # A notch at the mains, which the spectrum must fill.
        spectra, hertz = np.fft.rfft(sources), np.fft.rfftfreq(n_times, 1 / sfreq)
        sources = np.fft.irfft(spectra * (np.abs(hertz - 50) > 0.9), n_times)
    ica = mne.preprocessing.ICA(method="infomax")
    ica.info, ica.ch_names, ica.current_fit = info, info["ch_names"], "epochs"
    ica.n_components_, ica.pca_explained_variance_ = 1, np.ones(1)
    ica.unmixing_matrix_ = np.eye(1)

    ours = network_inputs(positions, maps, sources, sfreq)
    for index in ([0], [1]):
        ica.pca_components_ = np.linalg.pinv(maps[:, index])
        epochs = mne.EpochsArray(1e-6 * maps[:, index] * sources[:, index], info)
        with warnings.catch_warnings(action="ignore"):
            theirs = iclabel.get_iclabel_features(epochs, ica)
        for own, expected in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(own[..., index], expected, atol=1e-5)
