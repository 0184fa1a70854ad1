from dataclasses import replace

import numpy as np
import pytest
from scipy.cluster.hierarchy import cut_tree
from sklearn.metrics import adjusted_rand_score

from tests.planting import mixture
from vepcore.ica import fit_whitened, icasso, match_patterns, repeatability, whiten
from vepcore.ica.embedding import similarity_map
from vepcore.ica.icasso import cluster_quality, r_index
from vepcore.ica.split_half import split_half
from vepcore.ica.surrogate import gaussian_surrogate
from vepcore.plots.stability import similarity_figure
from vepcore.prepare import Segments, eigenspectrum
from vepcore.settings import StabilitySettings

SIMILARITY = np.array(
    [[1, 0.9, 0.1, 0.3], [0.9, 1, 0.2, 0.2], [0.1, 0.2, 1, 0.6], [0.3, 0.2, 0.6, 1]]
)


@pytest.fixture(scope="module")
def planted():
    segments, spectrum, mixing = mixture(0, n_sources=5, n_channels=16, noise=0.2)
    whitened = whiten(segments, spectrum, 10)
    return whitened, icasso(whitened), mixing


def test_iq_and_r_index_by_hand():
    np.testing.assert_allclose(cluster_quality(SIMILARITY, np.array([0, 0, 1, 1]))[0], [0.7, 0.4])
    assert r_index(SIMILARITY, np.array([0, 0, 1, 1])) == pytest.approx((0.1 / 0.8 + 0.4 / 0.8) / 2)


def test_a_singleton_is_not_stable():
    assert cluster_quality(SIMILARITY, np.array([0, 0, 1, 2]))[0].tolist()[1:] == [0, 0]


def test_planted_sources_are_the_compact_clusters(planted):
    _, stability, mixing = planted
    _, components, cosine = match_patterns(mixing, stability.centrotypes.patterns)
    assert cosine.min() > 0.99
    assert stability.iq[components].min() > 0.9
    assert np.flatnonzero(stability.counts().compact).tolist() == sorted(components)
    assert stability.counts(StabilitySettings(compact_iq=1, dense_similarity=0.95)).range == (1, 5)


@pytest.mark.parametrize(("n_sources", "n_components"), [(3, 3), (3, 6), (6, 10), (8, 16)])
def test_the_range_holds_the_true_count(n_sources, n_components):
    segments, spectrum, _ = mixture(n_components, n_sources, 16, noise=0.2)
    low, high = icasso(whiten(segments, spectrum, n_components)).counts().range
    assert low == n_sources <= high


def test_clusters_that_noise_would_give_are_not_dense(planted):
    stability = planted[1]
    assert stability.counts().range[1] <= 7
    assert replace(stability, noise_similarity=0.0).counts().range[1] == 10


def test_the_surrogate_is_white_gaussian_and_keeps_the_spectrum():
    rng = np.random.default_rng(0)
    slow = np.cumsum(rng.laplace(size=(3, 8004)), axis=1)
    segments = Segments.whole(slow[:, 4:] - slow[:, :-4], 100.0)
    noise = gaussian_surrogate(whiten(segments, eigenspectrum(segments), 3), 2).samples
    np.testing.assert_allclose(np.cov(noise), np.eye(2), atol=1e-3)
    assert np.mean(noise**4) == pytest.approx(3, abs=0.25)
    assert np.mean(noise[:, 1:] * noise[:, :-1]) == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(("n_sources", "n_components"), [(0, 2), (0, 4), (0, 12), (3, 4), (5, 12)])
def test_independent_halves_reproduce_the_planted_sources_only(n_sources, n_components):
    segments, spectrum, _ = mixture(1, max(n_sources, 1), 16, noise=0.2 if n_sources else 1e3)
    whitened = whiten(segments, spectrum, n_components)
    found = sorted(split_half(whitened, seed=seed).count for seed in range(9))
    # The one direction that the sources leave over is fixed by them. Where they leave a few, some
    # of those agree by chance, and which do depends on the start.
    expected = n_sources + (n_components == n_sources + 1)
    assert found[0] == expected
    assert found[4] <= expected + (n_sources > 0)


def test_the_map_joins_the_estimates_of_compact_clusters(planted):
    stability = planted[1]
    drawn = similarity_figure(stability, similarity_map(stability), stability.counts())
    strong = [trace for trace in drawn.data if (trace.name or "").startswith("Similarity")][-1]
    assert np.isnan(strong.x).sum() >= 5 * 25


def test_clusters_are_scipys_and_hold_their_centrotypes(planted):
    stability = planted[1]
    assert adjusted_rand_score(stability.labels, cut_tree(stability.linkage, 10)[:, 0]) == 1
    assert stability.labels[stability.centres].tolist() == list(range(10))


@pytest.mark.parametrize("resampling", ["starts", "bootstrap"])
def test_runs_are_seeded_and_report_progress(planted, resampling):
    told = []
    first = icasso(planted[0], 4, resampling=resampling, progress=lambda f, _: told.append(f))
    assert told[:4] == [n / 8 for n in range(1, 5)]
    assert told[-1] == 1
    assert (first.weights == icasso(planted[0], 4, resampling=resampling).weights).all()
    assert not np.allclose(first.weights[:10], first.weights[10:20])


def test_the_map_draws_compact_clusters_smaller(planted):
    stability = planted[1]
    points, compact = similarity_map(stability).points, stability.counts().compact
    spread = np.array([points[stability.labels == c].std(axis=0).sum() for c in range(10)])
    assert spread[compact].max() < spread[~compact].min()


def test_quick_repeatability_ranks_the_planted_sources_first(planted):
    whitened, _, mixing = planted
    fit = fit_whitened(whitened)
    value, real = repeatability(fit, whitened), match_patterns(mixing, fit.patterns)[1]
    assert value[real].min() > 0.98 > np.delete(value, real).max()
