"""How far each frequency stands above its neighbours, trial by trial, and what that is worth.

A trial's score at a frequency is u = k·ln(1 + SNR/k), where SNR is its power over the mean of k
neighbouring bins. Where there is only noise with a smooth spectrum, u is exactly exponential with
mean 1, so a sum over trials has a known distribution.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from vepcore.arrays import FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.prepare import Segments

__all__ = [
    "MIN_TRIALS",
    "Lines",
    "line_covariances",
    "measure_lines",
    "p_above",
    "p_of_peak",
    "trial_length",
]

MIN_TRIALS = 3
_WANTED_TRIALS = 6
_SHORTEST, _LONGEST = 0.9, 8.0
_OVERSAMPLING = 4
_FIRST_SIDE, _SIDE_BAND = 2, 1.5
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Lines:
    """Means over trials, each of shape (n_sources, n_bins); bin i is at i × `step` Hz.

    Attributes
    ----------
    score, score_variance : ndarray
        Mean and variance of u.
    power, floor : ndarray
        At the bin and beside it, scaled so that a sinusoid shows its variance.
    """

    step: float
    n_trials: int
    score: FloatArray
    score_variance: FloatArray
    power: FloatArray
    floor: FloatArray

    @property
    def snr(self) -> FloatArray:
        return self.power / self.floor

    @property
    def excess(self) -> FloatArray:
        """The power above the floor."""
        return self.power - self.floor

    def flanks(self) -> "Lines":
        """At each bin, the trials of the two nearest bins that a steady line does not reach."""
        shift = _FIRST_SIDE * _OVERSAMPLING

        def beside(values: FloatArray) -> FloatArray:
            padded = np.pad(values, [(0, 0), (shift, shift)], mode="reflect")
            return (padded[:, : -2 * shift] + padded[:, 2 * shift :]) / 2

        means = (self.score, self.score_variance, self.power, self.floor)
        return Lines(self.step, 2 * self.n_trials, *map(beside, means))


def trial_length(*conditions: Segments) -> int:
    """The length in samples, at most 8 s, that shows a spectral line best in all conditions.

    Long trials sharpen the line and many steady the test: the evidence grows as length² × number.
    """
    sfreq = conditions[0].sfreq
    longest = round(_LONGEST * sfreq)
    lengths = np.unique(np.concatenate([condition.lengths for condition in conditions]))
    pieces = -(-lengths[:, None] // longest) + np.arange(2 * _WANTED_TRIALS)
    options = np.unique(lengths[:, None] // pieces)
    options = options[options >= _SHORTEST * sfreq]
    counts = np.array([(c.lengths // options[:, None]).sum(axis=1) for c in conditions])
    for needed in (_WANTED_TRIALS, MIN_TRIALS):
        enough = (counts >= needed).all(axis=0)
        if enough.any():
            return int(
                options[enough][np.argmax(options[enough] ** 2 / (1 / counts[:, enough]).sum(0))]
            )
    have = " and ".join(
        f"{condition.duration:.1f} s of {name} in {len(condition)} stretch(es)"
        for name, condition in zip(("stimulation", "rest"), conditions, strict=False)
    )
    raise InputError(
        f"Too little data for a verdict: {have}. Each condition needs at least {MIN_TRIALS} "
        "unbroken seconds, and 30 s is better: widen the window or record more."
    )


def measure_lines(sources: Segments, length: int, max_frequency: float) -> Lines:
    """Cut into trials of `length` samples, and score every frequency up to `max_frequency` Hz."""
    trials = sources.windows(length)
    n_fft = _OVERSAMPLING * length
    step = sources.sfreq / n_fft
    bins = np.arange(min(int(max_frequency / step) + 2, n_fft // 2 + 1))
    sides = np.abs(bins + _OVERSAMPLING * _side_bins(length, sources.sfreq)[:, None])
    sides = np.minimum(sides, n_fft - sides)
    taper = _taper(length)
    sums = np.zeros((4, sources.n_channels, len(bins)))
    for trial in trials:
        power = np.abs(fft.rfft((trial - trial.mean(axis=1, keepdims=True)) * taper, n_fft)) ** 2
        floor = power[:, sides].mean(axis=1) + _TINY
        score = len(sides) * np.log1p(power[:, bins] / floor / len(sides))
        sums += score, score**2, power[:, bins], floor
    score, square, power, floor = sums / len(trials)
    variance = (square - score**2) * len(trials) / (len(trials) - 1)
    return Lines(step, len(trials), score, variance, power, floor)


def line_covariances(
    sources: Segments, length: int, lines: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """`Lines.power` and `Lines.floor` between sources, at exactly `lines` Hz.

    Returns
    -------
    power, floor : ndarray, shape (n_lines, n_sources, n_sources)
    """
    cycles = lines[:, None] / sources.sfreq + np.r_[0, _side_bins(length, sources.sfreq)] / length
    basis = np.exp(-2j * np.pi * np.outer(np.arange(length), cycles)) * _taper(length)[:, None]
    trials = sources.windows(length)
    spectra = np.stack([(trial - trial.mean(axis=1, keepdims=True)) @ basis for trial in trials])
    spectra = spectra.reshape(len(trials), sources.n_channels, *cycles.shape).transpose(2, 3, 1, 0)
    cross = (spectra @ spectra.conj().mT).real / len(trials)
    return cross[:, 0], cross[:, 1:].mean(axis=1)


def _side_bins(length: int, sfreq: float) -> IntArray:
    """The neighbours of a line, from the second bin on, where the line itself has ended."""
    offsets = np.arange(max(3, round(_SIDE_BAND * length / sfreq))) + _FIRST_SIDE
    return np.r_[-offsets, offsets]


def _taper(length: int) -> FloatArray:
    """Nearly flat: a steady response fills the trial, and Hann would waste a third of it."""
    from scipy.signal.windows import tukey

    taper = tukey(length, 0.25)
    return np.asarray(taper * np.sqrt(2) / taper.sum())


def p_of_peak(lines: Lines) -> FloatArray:
    """The chance of scores this high where there is no spectral peak."""
    return np.asarray(special.gammaincc(lines.n_trials, lines.n_trials * lines.score).clip(_TINY))


def p_above(stimulation: Lines, rest: Lines) -> FloatArray:
    """The chance of scores this far above those of `rest`, where the two do not differ.

    An F test on the ratio of the means. A rhythm that comes in bursts scatters more than an
    exponential does, and the degrees of freedom shrink to match.
    """
    both = (stimulation, rest)
    scatter = sum((c.n_trials - 1) * c.score_variance / (c.score**2 + _TINY) for c in both)
    dispersion = np.maximum(scatter / (stimulation.n_trials + rest.n_trials - 2), 1.0)
    ratio = stimulation.score / (rest.score + _TINY)
    freedom = [2 * condition.n_trials / dispersion for condition in both]
    return np.asarray(special.fdtrc(*freedom, ratio).clip(_TINY))
