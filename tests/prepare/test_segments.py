import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vepcore.prepare import Segments, eigenspectrum
from vepcore.prepare.spans import intersect, subtract

DATA = np.arange(200.0).reshape(2, 100)
SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6).map(
    lambda pairs: np.array(pairs, dtype=np.int64).reshape(-1, 2)
)


def covered(spans):
    return [sample for start, stop in spans for sample in range(start, stop)]


@given(SPANS, SPANS)
def test_span_operations_agree_with_sets(a, b):
    assert covered(intersect(a, b)) == sorted(set(covered(a)) & set(covered(b)))
    assert covered(subtract(a, b)) == sorted(set(covered(a)) - set(covered(b)))


def test_windows_do_not_drift_or_straddle():
    segments = Segments(DATA, np.array([[0, 14], [50, 53], [60, 64]]), 1.0)
    assert segments.windows(4, 10 / 3).spans[:, 0].tolist() == [0, 3, 7, 10, 60]


def test_split_cuts_a_segment_to_make_equal_parts():
    first, second = Segments(DATA, np.array([[0, 10], [50, 80]]), 1.0).split(2)
    assert first.spans.tolist() == [[0, 10], [50, 60]]
    assert second.spans.tolist() == [[60, 80]]


def test_project_thins_each_segment_from_its_own_start():
    out = Segments(DATA, np.array([[1, 6], [10, 14]]), 10.0).project(np.array([[1.0, 0]]), 2)
    assert [segment[0].tolist() for segment in out] == [[1, 3, 5], [10, 12]]
    assert out.sfreq == 5


@pytest.mark.parametrize("offset", [0.3, 1e6])
def test_eigenvalues_are_numpys_on_the_chosen_samples(offset):
    data = np.random.default_rng(0).standard_normal((5, 30_000)) + offset
    spectrum = eigenspectrum(Segments(data, np.array([[0, 9000], [20_000, 29_000]]), 1.0))
    expected = np.cov(np.hstack([data[:, :9000], data[:, 20_000:29_000]]), bias=True)
    np.testing.assert_allclose(spectrum.values, np.linalg.eigvalsh(expected)[::-1], rtol=1e-9)
