"""Every count of one recording, computed when it is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.order.estimate import Estimate
from vepcore.order.estimators import ESTIMATORS, Estimator, criterion_forms, mixing_form
from vepcore.order.evidence import Evidence
from vepcore.order.published.criteria import lmax_sweep
from vepcore.prepare import eigenspectrum
from vepcore.settings.count import Penalty
from vepcore.steps import Progress, StepCache, silent

__all__ = ["CountsOverTime", "SourceCounts"]

_WINDOW_CACHE_BYTES = 20e6
# Over three hours at the default step.
_MOST_WINDOWS = 20_000


@dataclass(frozen=True, eq=False)
class CountsOverTime:
    """One estimator's count in each window.

    Attributes
    ----------
    label : str
    times : ndarray, shape (n_windows,)
        The middle of each window, in seconds from the start of the recording.
    counts : ndarray, shape (n_windows,)
        NaN where the estimator has no answer.
    """

    label: str
    times: FloatArray
    counts: FloatArray


class SourceCounts(Evidence):
    """How many sources some segments hold, by every method. It takes `Evidence`'s parameters."""

    def estimate(self, key: str) -> Estimate:
        """The answer of one of the `ESTIMATORS`."""
        return _estimator(key)(self)

    def estimates(self, keys: Iterable[str] = ESTIMATORS) -> tuple[Estimate, ...]:
        """The answers of all estimators, or of the named ones."""
        return tuple(self.estimate(key) for key in keys)

    def forms(self, penalty: Penalty | None = None) -> tuple[Estimate, ...]:
        """One criterion, by default the chosen one: classical, on the true rank, and at Lmax."""
        return tuple(form(self) for form in criterion_forms(penalty or self.settings.penalty))

    def mixing_estimates(
        self,
        patterns: FloatArray,
        fit_seconds: float = 0.0,
        penalties: Iterable[Penalty] = ("aic", "mdl", "edc", "bic"),
    ) -> tuple[Estimate, ...]:
        """The mixing form of the criteria, each charged the time of the fit.

        Parameters
        ----------
        patterns : ndarray, shape (n_channels, Lmax)
            Of an ICA fit whose sources have unit variance.
        """
        found = (mixing_form(penalty, patterns)(self) for penalty in penalties)
        return tuple(replace(each, seconds=each.seconds + fit_seconds) for each in found)

    def against_lmax(self, penalty: Penalty) -> IntArray:
        """The Lmax form's estimate for Lmax = 2 … rank."""
        values = self.values[: self.spectrum.rank]
        name = ("against Lmax", self.values_key, penalty)
        return self.step(name, lambda: lmax_sweep(values, penalty)).result

    def over_time(
        self, key: str = "spe", moving: bool = False, progress: Progress = silent
    ) -> CountsOverTime:
        """One estimator in windows that lie side by side, or that move by the settings' step."""
        estimator = _estimator(key)
        # The penalty only chooses a curve to show, and Lmax matters to its own forms alone.
        lmax = self.settings.lmax if estimator.family == "Lmax" else None
        name = (
            "over time",
            key,
            moving,
            replace(self.settings, penalty="aic", lmax=lmax),
            self.seed,
        )

        def compute() -> CountsOverTime:
            with self.cache.queue(progress):
                return self._in_windows(estimator, moving, progress)

        return self.step(name, compute).result

    def _in_windows(self, estimator: Estimator, moving: bool, progress: Progress) -> CountsOverTime:
        sfreq = self.segments.sfreq
        length = round(min(self.settings.window * sfreq, self.segments.n_samples + 1))
        windows = self.segments.windows(
            max(length, 2), max(self.settings.step * sfreq, 1) if moving else None
        )
        if length < 2 or not len(windows):
            raise InputError(
                f"A window of {self.settings.window:g} s does not suit these data. Choose from "
                f"{2 / sfreq:.2g} to {self.segments.lengths.max() / sfreq:.3g} s."
            )
        if len(windows) > _MOST_WINDOWS:
            raise InputError(
                f"{len(windows):,} windows are too many; the limit is {_MOST_WINDOWS:,}. Lengthen "
                f"the {'step' if moving else 'window'}."
            )
        cache = StepCache(_WINDOW_CACHE_BYTES)
        counts = np.full(len(windows), np.nan)
        for index, span in enumerate(windows.spans):
            progress(index / len(windows), f"Counting in window {index + 1} of {len(windows)}")
            window = windows.at(span)
            if not np.ptp(window.data[:, span[0] : span[1]], axis=1).any():
                continue
            spectrum = eigenspectrum(window, self.spectrum.rank)
            evidence = Evidence(
                window, spectrum, self.settings, seed=self.seed, noise=self.noise, cache=cache
            )
            evidence.noise_key = self.noise_key
            count = estimator(evidence).count
            counts[index] = np.nan if count is None else count
        return CountsOverTime(estimator.label, windows.spans.mean(axis=1) / sfreq, counts)


def _estimator(key: str) -> Estimator:
    if key not in ESTIMATORS:
        raise InputError(f"There is no estimator {key!r}. Choose from {', '.join(ESTIMATORS)}.")
    return ESTIMATORS[key]
