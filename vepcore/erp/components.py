"""ICA of the epochs, and how its two algorithms compare."""

from dataclasses import dataclass
from importlib import import_module

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.erp.epochs import Epochs
from vepcore.ica import Decomposition, cosines, fit_ica
from vepcore.ica.libraries import load_picard
from vepcore.prepare import Eigenspectrum, Segments, eigenspectrum
from vepcore.prepare.filtering import decimation_factor
from vepcore.recording import Recording
from vepcore.settings.p300 import P300Method, Strategy
from vepcore.steps import Progress, silent

__all__ = ["Components", "MethodComparison", "cleaning_matrix", "compare_methods", "decompose"]

_MOST_COMPONENTS = 32
# The usual rule for Infomax: this many independent samples for each entry of the unmixing matrix.
_SAMPLES_PER_WEIGHT = 20
_FEWEST_SAMPLES, _MOST_SAMPLES = 10_000, 100_000
# ICA spends a component on every large one-off event that rejection let through, so this share of
# the samples, the most outlying, is left out. Blinks and muscle recur, and are still learnt.
_OUTLIER_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Components:
    """A decomposition, with the eigenvalues of the samples it was fitted on."""

    decomposition: Decomposition
    spectrum: Eigenspectrum

    @property
    def variance_shares(self) -> FloatArray:
        return self.decomposition.variance_shares(self.spectrum)


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """Picard and Infomax on the same samples.

    Attributes
    ----------
    partners : ndarray, shape (n_components,)
        For each of Picard's components, the index of Infomax's that is paired with it.
    map_cosines, correlations : ndarray, shape (n_components,)
        Absolute cosine of each pair's maps, and absolute correlation of its time courses.
    """

    picard: Decomposition
    infomax: Decomposition
    partners: IntArray
    map_cosines: FloatArray
    correlations: FloatArray


def decompose(
    recording: Recording,
    epochs: Epochs,
    max_frequency: float | None = None,
    method: P300Method = "picard",
    n_components: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Components:
    """ICA of the samples in `epochs`, each once, with no baseline taken off.

    `max_frequency`, the upper edge of the filter in Hz, tells how many samples are independent.
    """
    columns = epochs.columns()
    n_independent = len(columns) // decimation_factor(recording.sfreq, max_frequency)
    n_used = min(len(columns), int(np.clip(n_independent, _FEWEST_SAMPLES, _MOST_SAMPLES)))
    # ICA ignores the order of samples, so an evenly spread subset serves.
    chosen = columns[np.linspace(0, len(columns) - 1, n_used).astype(np.int64)]
    samples = Segments.whole(recording.data[:, chosen], recording.sfreq)
    samples = _without_outliers(samples, eigenspectrum(samples, recording.header_rank))
    spectrum = eigenspectrum(samples, recording.header_rank)
    supported = max(2, int(np.sqrt(n_independent / _SAMPLES_PER_WEIGHT)))
    n = n_components or min(spectrum.rank, supported, _MOST_COMPONENTS)
    # Loaded now, so that a second of loading is not counted as the algorithm's time.
    if method == "picard":
        load_picard()
    else:
        import_module("mne.preprocessing.infomax_")
    return Components(
        fit_ica(samples, spectrum, n, method=method, seed=seed, progress=progress), spectrum
    )


def _without_outliers(samples: Segments, spectrum: Eigenspectrum) -> Segments:
    """Drop the samples at the greatest Mahalanobis distance."""
    whitener = (spectrum.vectors / np.sqrt(spectrum.values))[:, : spectrum.rank].T
    distances = ((whitener @ (samples.data - spectrum.mean[:, None])) ** 2).sum(axis=0)
    ordinary = distances <= np.quantile(distances, 1 - _OUTLIER_SHARE)
    return Segments.whole(samples.data[:, ordinary], samples.sfreq)


def cleaning_matrix(
    decomposition: Decomposition, strategy: Strategy, chosen: tuple[int, ...]
) -> FloatArray:
    """Channels to channels: only the `chosen` components (from 0), or everything but them.

    Removing is a subtraction, so what ICA did not model stays in the data.
    """
    projector = decomposition.projector(list(chosen))
    return projector if strategy == "keep" else np.eye(len(projector)) - projector


def compare_methods(picard: Components, infomax: Components) -> MethodComparison:
    """Pair the two sets of components one to one, by their time courses."""
    from scipy.optimize import linear_sum_assignment

    first, second = picard.decomposition, infomax.decomposition
    correlations = np.abs(first.unmixing @ picard.spectrum.covariance @ second.unmixing.T)
    pairs = linear_sum_assignment(correlations, maximize=True)
    maps = cosines(first.patterns, second.patterns)
    return MethodComparison(first, second, pairs[1], maps[pairs], correlations[pairs].clip(max=1))
