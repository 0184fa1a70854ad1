"""Averages of epochs, with their standard errors."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray

__all__ = ["Average", "Erp", "average", "erp_image", "erp_of"]

_IMAGE_ROWS, _IMAGE_SMOOTHING = 100, 0.05


@dataclass(frozen=True, eq=False)
class Average:
    """A mean waveform and its standard error, each of shape (..., n_times), over `n` members."""

    mean: FloatArray
    sem: FloatArray
    n: int

    def __sub__(self, other: "Average") -> "Average":
        return Average(self.mean - other.mean, np.hypot(self.sem, other.sem), min(self.n, other.n))

    def band(self, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Student's confidence interval at each time by itself."""
        from scipy.special import stdtrit

        reach = stdtrit(max(self.n - 1, 1), (1 + level) / 2) * self.sem
        return self.mean - reach, self.mean + reach


@dataclass(frozen=True, eq=False)
class Erp:
    """The two classes' averages; `nontarget` is None if there are only targets."""

    target: Average
    nontarget: Average | None

    @property
    def effect(self) -> Average:
        """Target minus non-target, or the target average if there are no non-targets."""
        return self.target if self.nontarget is None else self.target - self.nontarget


def average(members: FloatArray) -> Average:
    """Mean and standard error of `members`, shape (n_members, ...), in their unit.

    One member alone has a standard error of zero.
    """
    n = len(members)
    return Average(members.mean(axis=0), members.std(axis=0, ddof=min(n - 1, 1)) / np.sqrt(n), n)


def erp_of(trials: FloatArray, is_target: BoolArray) -> Erp:
    """The averages of `trials`, shape (n_epochs, ...)."""
    return Erp(average(trials[is_target]), None if is_target.all() else average(trials[~is_target]))


def erp_image(trials: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A moving average down `trials`, shape (n_trials, n_times), in at most 100 rows.

    Returns each row's middle trial, counted from 1, and the rows.
    """
    n = len(trials)
    width = max(1, round(_IMAGE_SMOOTHING * n))
    firsts = np.unique(np.linspace(0, n - width, _IMAGE_ROWS).astype(int))
    return firsts + (width + 1) / 2, np.array([trials[i : i + width].mean(axis=0) for i in firsts])
