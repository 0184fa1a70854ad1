"""What is exported fits the user's own files."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.io.samples import NAMES, listing, make_raw, pulses, read
from vepcore.io import as_recording, to_mne, write_fif
from vepcore.prepare import filter_recording
from vepcore.settings import FilterSettings, ReadSettings, Settings
from vepcore.vep import SourceAnalysis


def test_the_ica_applies_to_the_users_raw_whatever_the_order_of_the_picks():
    rng = np.random.default_rng(0)
    raw = make_raw(data=rng.normal(size=(4, 4)) @ rng.laplace(0, 5, (4, 2500)))
    changes = {"read.picks": "Pz,O1,Oz,O2", "filter.enabled": False, "ica.n_components": 3}
    analysis = SourceAnalysis.of(raw, settings=Settings().updated(changes))
    assert analysis.recording.channels == ("Pz", "O1", "Oz", "O2")
    ica = analysis.to_mne_ica()
    ours, theirs = (
        ica.apply(each, exclude=[0], verbose="error").get_data(list(NAMES))
        for each in (to_mne(analysis.recording), raw.copy())
    )
    assert_allclose(theirs, ours, atol=1e-12)
    assert ica.ch_names == list(NAMES)
    pattern = dict(
        zip(analysis.filtered.channels, analysis.decomposition.patterns[:, 0], strict=True)
    )
    match = np.corrcoef(ica.get_components()[:, 0], [pattern[name] for name in NAMES])
    assert abs(match[0, 1]) == pytest.approx(1)


def test_the_first_sample_and_the_band_are_in_the_header(tmp_path):
    raw = make_raw(stim=pulses([100], 4), first_samp=5000)
    raw.set_annotations(mne.Annotations([2], [1], "rest"))
    filtered = filter_recording(as_recording(raw), FilterSettings(band=(2.0, 40.0)))
    saved = mne.io.read_raw_fif(write_fif(filtered, tmp_path / "a_raw.fif"), verbose="error")
    assert mne.find_events(saved, shortest_event=1, verbose="error").tolist() == [[5100, 0, 4]]
    assert listing(read(tmp_path / "a_raw.fif")) == [(100, "4"), (500, "rest")]
    assert (saved.info["highpass"], saved.info["lowpass"]) == (2, 40)


@pytest.mark.parametrize(("bads", "n_projectors"), [(("O1",), 0), (None, 1)])
def test_epochs_with_an_active_projector_read_back_unchanged(bads, n_projectors, tmp_path):
    raw = make_raw().set_eeg_reference(projection=True, verbose="error")
    epochs = mne.make_fixed_length_epochs(raw, 1, preload=True, proj=True, verbose="error")
    recording = as_recording(epochs, ReadSettings(bads=bads))
    saved = mne.read_epochs(write_fif(recording, tmp_path / "a-epo.fif"), verbose="error")
    assert_allclose(np.hstack(saved.get_data()), recording.data, atol=1e-11)
    assert len(saved.info["projs"]) == n_projectors
