import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.p300 import shuffled
from tests.p300.small import epochs_of, oddball
from tests.p300.test_analysis import SETTINGS
from vepcore.errors import InputError
from vepcore.p300 import P300Analysis
from vepcore.p300 import steps as wiring
from vepcore.p300.detection import FALSE_ALARMS, contiguous_folds


@given(st.integers(10, 120), st.integers(2, 6), st.booleans())
def test_every_epoch_is_tested_once_and_shares_no_sample_with_its_training(step, n, by_class):
    labels = np.arange(400) < 80 if by_class else np.arange(400) % 5 == 0
    epochs = epochs_of(labels, step=step)
    folds = contiguous_folds(epochs, n)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(400))
    for train, test in folds:
        assert not set(epochs.select(train).columns()) & set(epochs.select(test).columns())
        assert 0 < labels[test].sum() < len(test)
        assert by_class or np.all(np.diff(test) == 1)


def test_in_an_epoched_file_the_neighbours_of_a_test_fold_are_left_out():
    (train, test), _ = contiguous_folds(epochs_of(np.arange(400) % 5 == 0), 2, epoched=True)
    assert train[0] - test[-1] == 8


def test_too_few_or_no_nontargets_are_refused():
    with pytest.raises(InputError, match="too few for 5 folds"):
        contiguous_folds(epochs_of(np.arange(40) % 10 == 0), 5)
    with pytest.raises(InputError, match="needs non-targets"):
        contiguous_folds(epochs_of([1] * 40), 5)


def test_nothing_that_is_fitted_or_chosen_sees_the_test_epochs(monkeypatch):
    seen = {"decompose": [], "propose": [], "choose_site": []}
    for name, calls in seen.items():

        def spy(data, epochs, *rest, real=getattr(wiring, name), calls=calls):
            calls.append(epochs.starts.tolist())
            return real(data, epochs, *rest)

        monkeypatch.setattr(wiring, name, spy)
    analysis = P300Analysis(oddball(height=4), SETTINGS)
    detection = analysis.detection()
    trains = [analysis.epochs.starts[t].tolist() for t, _ in contiguous_folds(analysis.epochs, 5)]
    assert seen == dict.fromkeys(seen, trains)
    assert len(detection.scores) == 9
    for score in detection.scores:
        assert score.auc > 0.75
        assert np.trapezoid(score.hits, FALSE_ALARMS) == pytest.approx(score.auc, abs=0.01)


def test_shuffled_labels_give_chance():
    detection = shuffled(P300Analysis(oddball(n=1000), SETTINGS)).detection()
    assert [score.auc for score in detection.scores] == pytest.approx([0.5] * 9, abs=0.07)
