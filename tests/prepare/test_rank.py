import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vepcore.io import read_recording
from vepcore.prepare import Segments, eigenspectrum, filter_recording
from vepcore.prepare.rank import find_rank
from vepcore.settings import FilterSettings, ReadSettings


def rank_of(data):
    spectrum = eigenspectrum(Segments.whole(np.asarray(data, dtype=float), 250.0))
    return find_rank(spectrum.values, spectrum.n_samples, vectors=spectrum.vectors)


def ranks_without_header(recording):
    filtered = filter_recording(recording, FilterSettings())
    return [eigenspectrum(Segments.of(each)).rank for each in (recording, filtered)]


def mixed(n_channels, n_sources, amplitude, seed=0, n_samples=2500):
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((n_channels, n_sources)) @ rng.laplace(
        size=(n_sources, n_samples)
    )
    return amplitude * sources + rng.standard_normal((n_channels, n_samples))


@pytest.mark.parametrize(
    ("name", "picks", "rank"),
    [
        ("meg/sample_audvis_trunc_raw_sss.fif", "mag", 69),
        ("meg/sample_audvis_trunc_raw_sss.fif", "grad", 69),
        ("meg/test_move_anon_erm_regIn_raw_sss.fif", "mag", 72),
        ("meg/test_move_anon_erm_raw.fif", "mag", 102),
        ("ssvep/ssvepy_64ch/example-epo.fif", None, 57),
        ("p300/bi2012/subject_01_session_01.npz", None, 16),
        ("formats/eeglab_data.set", None, 30),
    ],
)
def test_real_ranks_follow_from_the_cliff_alone(recordings, name, picks, rank):
    recording = read_recording(recordings / name, ReadSettings(picks=picks))
    assert ranks_without_header(recording) == [rank, rank]


def test_a_transient_of_volts_is_no_cliff_and_hides_none(recordings):
    with np.load(recordings / "p300/bi2012/subject_01_session_01.npz") as stored:
        assert rank_of(stored["data"].T) == 16


@pytest.mark.parametrize("n_channels", [4, 8, 64])
@pytest.mark.parametrize("limit", ["auto", (-3200, 3200)])
def test_an_average_reference_survives_edf(tmp_path, n_channels, limit):
    data = 1e-5 * mixed(n_channels, 3, 1.0)
    raw = mne.io.RawArray(data - data.mean(axis=0), mne.create_info(n_channels, 250, "eeg"))
    mne.export.export_raw(tmp_path / "average.edf", raw, physical_range=limit)
    assert ranks_without_header(read_recording(tmp_path / "average.edf")) == [n_channels - 1] * 2


def test_the_eigenvectors_reveal_an_average_reference_under_coarse_rounding():
    data = 2 * mixed(32, 3, 1.0)
    assert rank_of(np.round(data - data.mean(axis=0))) == 31
    assert rank_of(np.round(data)) == 32


@pytest.mark.parametrize(("n_channels", "n_sources"), [(8, 1), (8, 4), (64, 8), (102, 40)])
@pytest.mark.parametrize("amplitude", [10, 100, 1000])
def test_strong_sources_over_weak_noise_are_no_cliff(n_channels, n_sources, amplitude):
    assert rank_of(mixed(n_channels, n_sources, amplitude)) == n_channels


@given(kept=st.integers(1, 32), exponent=st.integers(-14, 6), seed=st.integers(0, 99))
def test_float32_remnants_are_lost_in_any_unit(kept, exponent, seed):
    basis = np.linalg.qr(np.random.default_rng(seed).standard_normal((32, kept)))[0]
    data = basis @ basis.T @ mixed(32, 4, 5.0, seed) * 10.0**exponent
    assert rank_of(data.astype(np.float32)) == kept


def test_flat_and_copied_channels_add_nothing():
    data = mixed(8, 2, 3.0)
    assert rank_of(np.vstack([data, data[:1], np.zeros((1, 2500))])) == 8


def test_the_header_and_the_samples_set_limits():
    assert find_rank(np.ones(10), 1000, header_rank=7) == 7
    assert rank_of(mixed(64, 2, 3.0, n_samples=20)) == 19
