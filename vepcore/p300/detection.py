"""Cross-validated detection of targets in single epochs, before and after each strategy."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.erp.epochs import FEWEST_EPOCHS, Epochs
from vepcore.errors import InputError
from vepcore.p300.classifiers import CLASSIFIERS, score_epochs
from vepcore.recording import Recording
from vepcore.steps import Progress, silent

__all__ = ["DATA_NAMES", "FALSE_ALARMS", "Detection", "Score", "contiguous_folds", "detect_targets"]

DATA_NAMES = {"untouched": "Untouched", "remove": "Artifacts removed", "keep": "P300 kept"}
FALSE_ALARMS = np.linspace(0, 1, 201)

# What the classifiers see, in seconds after the stimulus.
_SEEN = (0.0, 0.8)
# An epoched file does not say which epochs overlapped. At a speller's pace this many can.
_HIDDEN_NEIGHBOURS = 7

Cleaners = Callable[[Epochs], dict[str, FloatArray]]
"""From training epochs to a channel-to-channel matrix for each key of `DATA_NAMES`."""


@dataclass(frozen=True, eq=False)
class Score:
    """One classifier on one kind of data.

    Attributes
    ----------
    data, classifier : str
        Keys of `DATA_NAMES` and `CLASSIFIERS`.
    fold_aucs : tuple of float
    hits : ndarray
        The ROC curve: the hit rate at each of `FALSE_ALARMS`, averaged over folds.
    """

    data: str
    classifier: str
    fold_aucs: tuple[float, ...]
    hits: FloatArray

    @property
    def auc(self) -> float:
        return float(np.mean(self.fold_aucs))

    @property
    def sd(self) -> float:
        return float(np.std(self.fold_aucs, ddof=1))


@dataclass(frozen=True, eq=False)
class Detection:
    scores: tuple[Score, ...]

    @property
    def best(self) -> Score:
        return max(self.scores, key=lambda score: score.auc)

    def of(self, data: str, classifier: str = "lda") -> Score:
        return next(s for s in self.scores if (s.data, s.classifier) == (data, classifier))


def contiguous_folds(
    epochs: Epochs, n_folds: int, epoched: bool = False
) -> list[tuple[IntArray, IntArray]]:
    """Training and test indices. No training epoch shares a sample with a test epoch.

    Test sets are consecutive stretches. If one would lack a class, as in a file sorted by class,
    each class is cut into stretches by itself.
    """
    if not epochs.n_nontargets:
        raise InputError("Detecting targets needs non-targets too. Name their event code.")
    order, labels = np.arange(len(epochs)), epochs.is_target
    tests = np.array_split(order, n_folds)
    if not all(_has_both(labels[test], 1) for test in tests):
        halves = (np.array_split(order[labels == side], n_folds) for side in (True, False))
        tests = [np.sort(np.concatenate(pair)) for pair in zip(*halves, strict=True)]
    neighbours = min(_HIDDEN_NEIGHBOURS, len(epochs) // 50) if epoched else 0
    folds: list[tuple[IntArray, IntArray]] = []
    for test in tests:
        apart = _distance(epochs.starts, epochs.starts[test]) >= len(epochs.times)
        train = order[apart & (_distance(order, test) > neighbours)]
        if not (_has_both(labels[test], 1) and _has_both(labels[train], FEWEST_EPOCHS)):
            raise InputError(
                f"{epochs.n_targets} targets and {epochs.n_nontargets} non-targets are too few for "
                f"{n_folds} folds. Use fewer folds or more runs."
            )
        folds.append((train, test))
    return folds


def _has_both(is_target: BoolArray, fewest: int) -> bool:
    """Whether `is_target`, shape (n_epochs,), holds at least `fewest` of each class."""
    return bool(min(is_target.sum(), (~is_target).sum()) >= fewest)


def _distance(values: IntArray, ascending: IntArray) -> FloatArray:
    """Distance from each of `values`, shape (n_values,), to the nearest of `ascending`."""
    fenced = np.concatenate([[-np.inf], ascending, [np.inf]])
    above = np.searchsorted(fenced, values)
    return np.asarray(np.minimum(fenced[above] - values, values - fenced[above - 1]))


def detect_targets(
    filtered: Recording,
    epochs: Epochs,
    cleaners: Cleaners,
    n_folds: int = 5,
    progress: Progress = silent,
) -> Detection:
    """Score every classifier on every kind of data. `cleaners` sees the training epochs only."""
    folds = contiguous_folds(epochs, n_folds, filtered.epoch_tmin is not None)
    seen = epochs.inside(_SEEN)
    trimmed = replace(epochs, starts=epochs.starts + seen.argmax(), times=epochs.times[seen])
    curves: dict[tuple[str, str], list[tuple[float, FloatArray]]] = {}
    for number, (train, test) in enumerate(folds):
        progress(number / n_folds, f"Detecting targets: fold {number + 1} of {n_folds}")
        for data, matrix in cleaners(epochs.select(train)).items():
            trials = trimmed.take(matrix @ filtered.data)
            known, unknown = trials[train], trials[test]
            for name in CLASSIFIERS:
                scores = score_epochs(name, known, epochs.is_target[train], unknown, filtered.sfreq)
                curves.setdefault((data, name), []).append(_roc(epochs.is_target[test], scores))
    progress(1.0, "Detecting targets: done")
    return Detection(
        tuple(
            Score(*key, tuple(auc for auc, _ in rocs), np.mean([hits for _, hits in rocs], axis=0))
            for key, rocs in curves.items()
        )
    )


def _roc(is_target: BoolArray, scores: FloatArray) -> tuple[float, FloatArray]:
    """The AUC, and the hit rates at `FALSE_ALARMS`. Both inputs have shape (n_epochs,)."""
    from sklearn.metrics import auc, roc_curve

    false_alarms, hits, _ = roc_curve(is_target, scores)
    return float(auc(false_alarms, hits)), np.interp(FALSE_ALARMS, false_alarms, hits)
