"""Whether the sweeps hold a response: a permutation test that flips the signs of blocks of them.

With no response, a block of sweeps is as likely as its negative. Whatever the statistics use beside
the average (variances, covariances over time and channels) is the same under every flip, so the
test keeps its level whatever the noise's spectrum, tails or spatial structure.
"""

import numpy as np
from scipy.linalg import toeplitz

from vepcore.arrays import FloatArray, IntArray
from vepcore.erp.resampling import block_sums, noise_averages, p_value, random_signs
from vepcore.settings.transient import Preset

__all__ = [
    "difference_p",
    "flips_needed",
    "matched_filter",
    "response_p",
    "response_window",
    "smoothing_operator",
    "whitening",
]

N_FLIPS = 1999
# The smallest p-value that the flips can give is at least this many times under the level.
_HEADROOM = 5
# Seconds. The window starts late enough to leave out a stimulator's electrical artifact.
_USUAL_WINDOW = (0.05, 0.3)
# SD in seconds of the Gaussian under which the tests see the sweeps: a little narrower than a P100.
# It passes 88 % at 10 Hz and 12 % at 41 Hz, and is sampled at intervals of the same length.
_SMOOTHING = 0.008
# SD of a P100 under that Gaussian, √(12² + 8²) ms, in those intervals.
_PEAK_WIDTH = 1.8
_MAINS = (50.0, 60.0)
# Added to correlations before they are inverted, so that a direction which a filter, a reference or
# an earlier cleaning has emptied is not blown up to the size of the others.
_RIDGE = 0.01


def response_window(sought: Preset, times: FloatArray) -> tuple[float, float]:
    """The seconds that are tested: 50–300 ms and every peak's window, as far as `times` go."""
    ends = [*_USUAL_WINDOW, *(end for peak in sought.peaks for end in peak.window)]
    return max(min(ends), float(times[0])), min(max(ends), float(times[-1]))


def smoothing_operator(times: FloatArray, window: tuple[float, float]) -> FloatArray:
    """The matrix, shape (n_times, n_points), from a sweep to what the tests see of it.

    It removes the mains, to which periodic triggers are often locked, takes off the baseline (or
    the mean, if there is none), and smooths.
    """
    step = times[1] - times[0]
    width = max(_SMOOTHING, step / 2)
    points = np.arange(window[0], window[1] + 1e-9, max(width, step))
    operator = np.exp(-(((times[:, None] - points) / width) ** 2) / 2)
    operator /= operator.sum(axis=0)
    baseline = times < 0 if (times < 0).any() else np.ones(len(times), dtype=bool)
    operator -= (baseline / baseline.sum())[:, None]
    phases = 2 * np.pi * np.outer(times, [f for f in _MAINS if f < 0.5 / step])
    unwanted = np.column_stack([np.ones(len(times)), np.cos(phases), np.sin(phases)])
    return np.asarray(operator - unwanted @ np.linalg.lstsq(unwanted, operator, rcond=None)[0])


def matched_filter(trials: FloatArray) -> FloatArray:
    """The smoothed sweeps under the filter that best shows a P100-like peak against their noise.

    It weighs down the frequencies at which the noise is strong, such as this person's alpha. From
    shape (n_sweeps, n_rows, n_points) to the same.
    """
    points = np.arange(trials.shape[-1])
    moments = np.tensordot(trials, trials, axes=([0, 1], [0, 1]))
    lagged = np.array([np.trace(moments, lag) for lag in points]) / (np.trace(moments) or 1.0)
    peaks = toeplitz(np.exp(-((points / _PEAK_WIDTH) ** 2) / 2))
    return trials @ np.linalg.solve(toeplitz(lagged) + _RIDGE * np.eye(len(points)), peaks)


def whitening(trials: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A whitener of the channels and its inverse, each of shape (n_channels, n_channels).

    Parameters
    ----------
    trials : ndarray, shape (n_sweeps, n_channels, n_points)
    """
    moments = np.tensordot(trials, trials, axes=([0, 2], [0, 2])) / trials[:, 0].size
    sizes = np.sqrt(np.diag(moments))
    # A flat channel holds rounding errors only, which must not be scaled up.
    sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, sizes.max() or 1.0)
    values, vectors = np.linalg.eigh(moments / np.outer(sizes, sizes))
    roots = np.sqrt(values.clip(min=0) + _RIDGE)
    return (vectors / roots).T / sizes, sizes[:, None] * vectors * roots


def flips_needed(n_conditions: int, significance: float) -> int:
    """Enough for `response_p` to reach the level after its correction for the conditions."""
    return max(N_FLIPS, round(_HEADROOM * 2 * n_conditions / significance) - 1)


def response_p(
    trials: FloatArray,
    weights: FloatArray,
    blocks: IntArray,
    rng: np.random.Generator,
    n_flips: int,
) -> float:
    """The p-value of a response, Bonferroni-corrected for the two statistics that look for it.

    After the `matched_filter`, one is the largest power over time of the spatially whitened
    average, and the other the largest |t| on the derivations that were named beforehand.

    Parameters
    ----------
    trials : ndarray, shape (n_sweeps, n_channels, n_points)
    weights : ndarray, shape (n_derivations, n_channels)
        There may be none.
    blocks : ndarray, shape (n_blocks,)
    """
    signs = np.vstack([np.ones(len(blocks)), random_signs(rng, n_flips, len(blocks))])
    statistics = []
    if trials.shape[1] > 1 or not len(weights):
        matched = matched_filter(trials)
        by_time = (whitening(matched)[0] @ block_sums(matched, blocks)).transpose(2, 0, 1)
        # Through the blocks' inner products, a flip costs the same for any number of channels.
        powers = [((signs @ (each @ each.T)) * signs).sum(axis=1) for each in by_time]
        statistics.append(np.max(powers, axis=0))
    if len(weights):
        matched = matched_filter(weights @ trials).reshape(len(trials), -1)
        # The sum over the root of the sum of squares rises and falls with t.
        norms = np.linalg.norm(matched, axis=0).clip(min=np.finfo(float).tiny)
        statistics.append(np.abs(signs @ block_sums(matched, blocks) / norms).max(axis=1))
    return min(1.0, len(statistics) * min(p_value(each[0], each[1:]) for each in statistics))


def difference_p(
    trials: list[FloatArray], blocks: list[IntArray], rng: np.random.Generator
) -> float:
    """The p-value of a difference between two conditions: its largest |t|, by a wild bootstrap.

    Each condition keeps its own noise, as two eyes are recorded one after the other.

    Parameters
    ----------
    trials : two ndarrays, shape (n_sweeps, n_derivations, n_points)
    blocks : two ndarrays, shape (n_blocks,)
    """
    means, variances = [], []
    for each, starts in zip(trials, blocks, strict=True):
        noise = noise_averages(each, starts, rng, N_FLIPS)
        means.append(np.vstack([each.mean(axis=0)[None], noise]))
        # Each draw has its own variance, less by what its mean took up. Without that, a few sweeps
        # would give far too small a p-value.
        taken = np.vstack([0 * noise[:1], noise**2 * (1 - 1 / len(starts))])
        variances.append((each.var(axis=0) - taken).clip(min=0) / len(each))
    errors = np.sqrt(variances[0] + variances[1])
    t_values = np.abs(means[0] - means[1]) / np.where(errors > 0, errors, np.inf)
    largest = t_values.max(axis=(1, 2))
    return p_value(largest[0], largest[1:])
