"""Three single-trial classifiers, each fitted on some epochs and scoring others.

References
----------
Barachant et al. (2012). Multiclass brain-computer interface classification by Riemannian geometry.

Ledoit and Wolf (2004). A well-conditioned estimator for large-dimensional covariance matrices.

Rivet et al. (2009). xDAWN algorithm to enhance evoked potentials: application to brain-computer
interface.
"""

from typing import Any

import numpy as np

from vepcore.arrays import BoolArray, FloatArray

__all__ = ["CLASSIFIERS", "score_epochs"]

CLASSIFIERS = {"lda": "Shrinkage LDA", "svm": "Linear SVM", "xdawn": "xDAWN + tangent space"}

# Seconds per bin: 20 Hz for the linear classifiers, and 60 Hz for covariances.
_COARSE_BIN, _FINE_BIN = 0.05, 1 / 60
_XDAWN_FILTERS = 2
# Keeps every epoch's covariance invertible, however few components the data have.
_SHRINKAGE = 0.05


def score_epochs(
    classifier: str, train: FloatArray, is_target: BoolArray, test: FloatArray, sfreq: float
) -> FloatArray:
    """A score for each `test` epoch that is higher for likely targets.

    Parameters
    ----------
    train, test : ndarray, shape (n_epochs, n_channels, n_times)
        Of any rank and unit.
    """
    scale = train.std() or 1.0
    seconds = _FINE_BIN if classifier == "xdawn" else _COARSE_BIN
    train, test = (_bin_means(trials, seconds * sfreq) / scale for trials in (train, test))
    axes = _occupied_axes(train)
    if classifier == "xdawn" or len(axes) < train.shape[1]:
        train, test = axes @ train, axes @ test
    if classifier != "xdawn":
        train, test = train.reshape(len(train), -1), test.reshape(len(test), -1)
    model = _model(classifier, train.shape[1]).fit(train, is_target.astype(int))
    return np.asarray(model.decision_function(test))


def _bin_means(trials: FloatArray, width: float) -> FloatArray:
    """Means of `trials`, shape (..., n_times), in bins of about `width` samples: (..., n_bins)."""
    n_times = trials.shape[-1]
    n_bins = int(np.clip(round(n_times / width), 1, n_times))
    edges = np.linspace(0, n_times, n_bins + 1).astype(int)
    return np.add.reduceat(trials, edges[:-1], axis=-1) / np.diff(edges)


def _occupied_axes(trials: FloatArray) -> FloatArray:
    """Principal axes of the channels with any variance, shape (rank, n_channels)."""
    centred = trials - trials.mean(axis=(0, 2), keepdims=True)
    values, vectors = np.linalg.eigh(np.tensordot(centred, centred, axes=([0, 2], [0, 2])))
    return vectors[:, values >= 1e-7 * values[-1]].T


def _model(classifier: str, n_inputs: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import LinearSVC

    if classifier == "lda":
        return LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    if classifier == "svm":
        svm = LinearSVC(C=1 / n_inputs, class_weight="balanced", dual=False)
        return make_pipeline(StandardScaler(), svm)

    from pyriemann.estimation import Shrinkage, XdawnCovariances
    from pyriemann.tangentspace import TangentSpace

    # Each class gets filters of its own, unless there is only one signal to filter.
    covariances = XdawnCovariances(
        nfilter=min(_XDAWN_FILTERS, n_inputs),
        classes=None if n_inputs > 1 else [1],
    )
    regression = LogisticRegression(class_weight="balanced", max_iter=1000)
    return make_pipeline(covariances, Shrinkage(_SHRINKAGE), TangentSpace(), regression)
