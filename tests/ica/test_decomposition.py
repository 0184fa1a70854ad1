import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import FastICA

from tests.planting import mixture
from vepcore.errors import InputError
from vepcore.ica import cosines, fit_ica, to_mne_ica, whiten
from vepcore.ica.algorithms import solve
from vepcore.ica.fastica import fastica
from vepcore.ica.whitening import sphere
from vepcore.prepare import Segments, eigenspectrum

METHODS = ["fastica", "picard", "infomax"]


def amari(unmixing, mixing):
    product = np.abs(unmixing @ mixing)
    excess = sum((product.sum(axis) / product.max(axis) - 1).sum() for axis in (0, 1))
    return excess / (2 * len(product) * (len(product) - 1))


@pytest.mark.parametrize("method", METHODS)
def test_recovers_sub_and_super_gaussian_sources(method):
    segments, spectrum, mixing = mixture(1)
    fit = fit_ica(segments, spectrum, 4, method=method)
    assert fit.converged
    assert 1 < fit.n_iter < 500
    assert amari(fit.unmixing, mixing) < 0.03
    np.testing.assert_allclose((fit.unmixing @ segments.data).std(axis=1), 1, atol=1e-3)
    np.testing.assert_allclose(fit.unmixing @ fit.patterns, np.eye(4), atol=1e-9)
    assert (np.diff(np.linalg.norm(fit.patterns, axis=0)) <= 0).all()
    assert (fit.patterns.max(axis=0) >= -fit.patterns.min(axis=0)).all()


@pytest.mark.parametrize("method", METHODS)
def test_running_out_of_iterations_is_reported(method):
    fit = fit_ica(*mixture(1)[:2], 4, method=method, max_iter=2)
    assert (fit.converged, fit.stop, fit.n_iter) == (False, "limit", 2)


def test_the_kernel_takes_scikit_learns_steps():
    segments, spectrum, _ = mixture(2)
    samples = sphere(whiten(segments, spectrum, 4).samples)[0]
    start = np.random.default_rng(0).standard_normal((4, 4))
    oracle = FastICA(whiten=False, w_init=start).fit(samples.T.astype(float))
    ours = fastica(samples, start, 200, patience=200)
    assert ours.n_iter == oracle.n_iter_
    np.testing.assert_allclose(ours.weights, oracle.components_, atol=1e-4)


@pytest.mark.parametrize("method", ["fastica", "picard"])
def test_counting_a_sample_twice_is_the_same_as_copying_it(method):
    samples = whiten(*mixture(2)[:2], 4).samples
    repeats = 1 + np.arange(samples.shape[1]) // 700 % 3
    copied = solve(samples.repeat(repeats, axis=1), method, np.random.default_rng(0), 200, 36)
    counted = solve(samples, method, np.random.default_rng(0), 200, 36, repeats=repeats)
    np.testing.assert_allclose(counted.weights, copied.weights, atol=1e-4)


def test_gaussian_directions_end_the_search_without_passing_for_convergence():
    segments, spectrum, mixing = mixture(3, n_channels=24, noise=0.3)
    fit = fit_ica(segments, spectrum, 24)
    assert (fit.stop, fit.converged) == ("gaussian", False)
    assert cosines(mixing, fit.patterns).max(axis=1).min() > 0.99


@given(st.permutations(range(8)), st.sampled_from([1e-15, 1, 1e6]), st.sampled_from([-1, 1]))
def test_unit_order_and_sign_of_channels_change_nothing(order, unit, sign):
    segments, spectrum, _ = mixture(4)
    changed = Segments.whole(sign * unit * segments.data[order], 100.0)
    patterns = fit_ica(changed, eigenspectrum(changed), 4).patterns
    np.testing.assert_allclose(
        patterns / unit, fit_ica(segments, spectrum, 4).patterns[order], atol=1e-4
    )


def test_thinned_fastica_keeps_the_covariance_cut_to_its_rank():
    segments, spectrum, _ = mixture(5, n_samples=40_000)
    assert whiten(segments, spectrum, 4, max_frequency=5).samples.shape == (4, 10_000)
    patterns = fit_ica(segments, spectrum, 4, max_frequency=5).patterns
    np.testing.assert_allclose(np.linalg.eigvalsh(patterns.T @ patterns)[::-1], spectrum.values[:4])


def test_more_components_than_the_rank_are_refused():
    segments, spectrum, _ = mixture(6, noise=0)
    with pytest.raises(InputError, match=r"rank 4\. Choose from 1 to 4"):
        fit_ica(segments, spectrum, 5)


def test_mne_applies_the_exported_ica_alike():
    segments, spectrum, _ = mixture(7)
    fit = fit_ica(segments, spectrum, 4)
    raw = mne.io.RawArray(segments.data, mne.create_info(8, 100.0, "eeg"), verbose=False)
    ica = to_mne_ica(fit, spectrum, raw.info)
    centred = segments.data - fit.mean[:, None]
    np.testing.assert_allclose(ica.get_sources(raw).get_data(), fit.unmixing @ centred, atol=1e-9)
    cleaned = ica.apply(raw.copy(), exclude=[1], verbose=False).get_data()
    np.testing.assert_allclose(cleaned, segments.data - fit.projector([1]) @ centred, atol=1e-9)


def test_a_slow_infomax_tells_its_passes(monkeypatch):
    monkeypatch.setattr("vepcore.ica.algorithms._SECONDS_BETWEEN_REPORTS", 0)
    told = []
    fit_ica(*mixture(1)[:2], 4, method="infomax", max_iter=4, progress=lambda *a: told.append(a))
    assert [fraction for fraction, _ in told] == [0.25, 0.5, 0.75, 1.0]
    assert told[1][1].startswith("Infomax, pass 2 of at most 4")


@pytest.mark.parametrize(("sfreq", "n_kept"), [(250.0, 8000), (500.0, 4000), (1000.0, 2000)])
def test_a_short_recording_is_thinned_to_what_its_band_can_use(sfreq, n_kept):
    segments = Segments.whole(np.random.default_rng(0).standard_normal((3, 8000)), sfreq)
    assert whiten(segments, eigenspectrum(segments), 3, 45).samples.shape == (3, n_kept)
