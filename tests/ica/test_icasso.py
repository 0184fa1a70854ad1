import numpy as np
import pytest
from scipy.cluster.hierarchy import cut_tree
from sklearn.metrics import adjusted_rand_score

from tests.planting import mixture
from vepcore.ica import fit_whitened, icasso, match_patterns, repeatability, whiten
from vepcore.ica.embedding import similarity_map
from vepcore.ica.icasso import cluster_quality, r_index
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


def test_clusters_are_scipys_and_hold_their_centrotypes(planted):
    stability = planted[1]
    assert adjusted_rand_score(stability.labels, cut_tree(stability.linkage, 10)[:, 0]) == 1
    assert stability.labels[stability.centres].tolist() == list(range(10))


@pytest.mark.parametrize("resampling", ["starts", "bootstrap"])
def test_runs_are_seeded_and_report_progress(planted, resampling):
    told = []
    first = icasso(planted[0], 4, resampling=resampling, progress=lambda f, _: told.append(f))
    assert told == [0.25, 0.5, 0.75, 1]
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
