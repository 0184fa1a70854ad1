"""Two sets of subjects' values compared, by SciPy's and MNE's statistics.

References
----------
Holm (1979). A simple sequentially rejective multiple test procedure.

Maris and Oostenveld (2007). Nonparametric statistical testing of EEG- and MEG-data.

Welch (1947). The generalization of ‘Student's’ problem when several different population variances
are involved.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io.quiet import quiet

__all__ = ["Cluster", "Difference", "clusters", "difference", "holm"]

_RESAMPLES, _CLUSTER_RESAMPLES = 9999, 2048
_TAILS = np.array([0.975, 0.025])


@dataclass(frozen=True)
class Difference:
    """The first mean minus the second, with 95 % intervals. NaN where the values do not vary.

    Attributes
    ----------
    d : float
        Cohen's d: over the SD of the differences if paired (d_z), and else over the pooled SD.
    p_value, least_p : float
        Two-sided, by permutation; and the smallest that so many subjects can give.
    """

    n_first: int
    n_second: int
    mean_first: float
    mean_second: float
    difference: float
    difference_low: float
    difference_high: float
    d: float
    d_low: float
    d_high: float
    p_value: float
    least_p: float


@dataclass(frozen=True)
class Cluster:
    """Neighbouring samples, both ends included, at which two waveforms differ."""

    first: int
    last: int
    p_value: float


def difference(first: FloatArray, second: FloatArray, paired: bool, seed: int = 0) -> Difference:
    """Of one value per subject, shape (n_subjects,); each side needs two or more.

    The interval of the difference is Student's if `paired` and else Welch's, and that of d is from
    the noncentral t distribution. The permutation test is exact if 9,999 resamples allow it.
    """
    from scipy import special, stats

    n, m, change = len(first), len(second), first.mean() - second.mean()
    data: list[FloatArray]
    if paired:
        spread, freedom, size = (first - second).std(ddof=1), n - 1, float(n)
        data, kind, statistic, least = [first - second], "samples", _size_of_mean, 2.0 ** (1 - n)
    else:
        freedom, size = n + m - 2, n * m / (n + m)
        spread = np.sqrt((n * first.var() + m * second.var()) / freedom)
        data, kind, statistic = [first, second], "independent", _size_of_t  # type: ignore[assignment]
        least = (2 if n == m else 1) / comb(n + m, n)
    low = high = d = d_low = d_high = np.nan
    with quiet(), np.errstate(all="ignore"):
        if spread > 1e-12 * np.abs(np.r_[first, second]).max():
            test = stats.ttest_rel if paired else partial(stats.ttest_ind, equal_var=False)
            (low, high), d = test(first, second).confidence_interval(), change / spread
            d_low, d_high = special.nctdtrinc(freedom, _TAILS, d * np.sqrt(size)) / np.sqrt(size)
        p_value = stats.permutation_test(
            data,
            statistic,
            permutation_type=kind,
            vectorized=True,
            n_resamples=_RESAMPLES,
            alternative="greater",
            random_state=seed,
        ).pvalue
    values = (first.mean(), second.mean(), change, low, high, d, d_low, d_high, p_value, least)
    return Difference(n, m, *map(float, values))


def _size_of_mean(differences: FloatArray, axis: int) -> FloatArray:
    return np.asarray(np.abs(differences.mean(axis=axis)))


def _size_of_t(first: FloatArray, second: FloatArray, axis: int) -> FloatArray:
    """|t| of Welch, which keeps the test near its level where the groups' spreads differ."""
    variance = sum(each.var(axis=axis, ddof=1) / each.shape[axis] for each in (first, second))
    change = np.abs(first.mean(axis=axis) - second.mean(axis=axis))
    return np.asarray(change / np.sqrt(np.maximum(variance, 1e-200)))


def holm(p_values: Sequence[float]) -> FloatArray:
    """Adjusted by Holm's step-down method, so that they hold together."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.asarray(stepped.clip(max=1)[np.argsort(order)])


def clusters(first: FloatArray, second: FloatArray, paired: bool, seed: int = 0) -> list[Cluster]:
    """MNE's cluster permutation test of waveforms, shape (n_subjects, n_times); best first."""
    from mne import stats

    test = stats.permutation_cluster_1samp_test if paired else stats.permutation_cluster_test
    data = first - second if paired else [first, second]
    with quiet(), np.errstate(all="ignore"):
        _, found, p_values, _ = test(
            data, n_permutations=_CLUSTER_RESAMPLES, rng=seed, out_type="indices", verbose="error"
        )
    samples = [np.arange(first.shape[1])[each] for each in found]
    every = (
        Cluster(int(s[0]), int(s[-1]), float(p)) for s, p in zip(samples, p_values, strict=True)
    )
    return sorted(every, key=lambda cluster: cluster.p_value)
