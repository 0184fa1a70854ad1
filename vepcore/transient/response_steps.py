"""From slow stimuli to their averages and the test of a response, one cached step at a time."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.arrays import FloatArray
from vepcore.design.choices import transient_changes
from vepcore.erp.derivations import Derivation
from vepcore.erp.resampling import noise_averages
from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.settings.transient import Preset, TransientSettings
from vepcore.transient.response import (
    flips_needed,
    response_p,
    response_window,
    smoothing_operator,
)
from vepcore.transient.sites import Sites, largest_site, named_sites
from vepcore.transient.sweeps import Sweeps, choose_conditions, cut_sweeps

__all__ = ["ResponseSteps"]

T = TypeVar("T")

_FEWEST_FOR_ERROR, _ERROR_STEPS = 8, 9
# Of a channel's swing in its liveliest condition. The cleaning's limit for a flat channel.
_FLAT = 0.01


class ResponseSteps(Analysis):
    """Sweeps → averages → derivations → test."""

    def from_design(self) -> dict[str, Any]:
        return {} if self.given.erp.events else transient_changes(self.stated_design)

    @property
    def _erp(self) -> TransientSettings:
        return self.settings.erp

    @property
    def named_channels(self) -> tuple[str, ...]:
        derivations = self._erp.channels or ()
        return (*derivations, *(part for each in derivations for part in re.split("[-−+]", each)))

    @property
    def sought(self) -> Preset:
        return self._erp.sought

    def _step(self, name: Hashable, compute: Callable[[], T], announce: str = "") -> T:
        """Beyond the filter the steps are quick, so they share one key."""
        settings = replace(self._erp, components="evoked")
        key = ("erp", name, self.filtered.digest, settings, self.settings.seed)
        return self.step(key, compute, announce)

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *stream])

    @property
    def filtered(self) -> Recording:
        return self.filtered_by(self._erp.filter)

    @property
    def notes(self) -> tuple[str, ...]:
        several = len(self.conditions) > 1
        own = [
            f"Condition {each.name}: {note}" if several else note
            for each in self.conditions
            for note in each.epochs.notes
        ]
        return (*self.filtered.notes, *own)

    @property
    def conditions(self) -> tuple[Sweeps, ...]:
        return self._step("sweeps", self._cut)

    def _cut(self) -> tuple[Sweeps, ...]:
        codes = choose_conditions(self.recording, self._erp.events)
        conditions = tuple(cut_sweeps(self.filtered, code, self._erp) for code in codes)
        if len({len(each) == 1 for each in conditions}) > 1:
            raise InputError(
                "One condition has a single epoch and another has many. Check `erp.events`."
            )
        times = conditions[0].epochs.times
        main = self.sought.peaks[self.sought.main]
        step = times[1] - times[0]
        for peak in [main] if self.sought.clinical else self.sought.peaks:
            if peak.window[1] > times[-1] + 1.5 * step or peak.window[0] < times[0] - step:
                raise InputError(
                    f"{peak.name} is looked for from {1000 * peak.window[0]:g} to "
                    f"{1000 * peak.window[1]:g} ms, but the epochs run from {1000 * times[0]:.0f} "
                    f"to {1000 * times[-1]:.0f} ms. Lengthen `erp.epoch`, or give `erp.peaks`."
                )
        return conditions

    @property
    def times(self) -> FloatArray:
        """Seconds from the stimulus, shape (n_times,)."""
        return self.conditions[0].epochs.times

    @property
    def is_averaged(self) -> bool:
        """Whether the file holds averages, so that nothing can be tested."""
        return len(self.conditions[0]) == 1

    @property
    def averages(self) -> FloatArray:
        """Shape (n_conditions, n_channels, n_times), in the unit that people read."""
        scale, data = self.filtered.display_unit[0], self.filtered.data
        return self._step(
            "averages", lambda: scale * np.array([each.average(data) for each in self.conditions])
        )

    @property
    def sites(self) -> Sites:
        def choose() -> Sites:
            pooled = np.average(self.averages, 0, [len(each) for each in self.conditions])
            main = self.sought.peaks[self.sought.main]
            named = named_sites(
                self.filtered, self._erp, self.settings.clean.reference == "recorded"
            )
            return named or largest_site(self.filtered, pooled, self.times, main)

        return self._step("sites", choose)

    @property
    def _weights(self) -> FloatArray:
        n_channels = len(self.filtered.channels)
        return np.array([each.weights(n_channels) for each in self.sites.derivations])

    @property
    def window(self) -> tuple[float, float]:
        """The seconds in which a response is looked for."""
        return response_window(self.sought, self.times)

    @property
    def _smoothed(self) -> list[FloatArray]:
        """What the tests see of each condition, shape (n_sweeps, n_channels, n_points)."""

        def compute() -> list[FloatArray]:
            operator, data = smoothing_operator(self.times, self.window), self.filtered.data
            return [
                np.stack([each.trials(row) @ operator for row in data], axis=1)
                for each in self.conditions
            ]

        return self._step("smoothed", compute)

    def flat_channels(self, condition: int, derivation: Derivation) -> list[str]:
        """Those of a derivation that are alive in another condition, and dead in this one."""
        swings = np.array([each.swings for each in self.conditions])
        flat = swings[condition] < _FLAT * swings.max(axis=0)
        return [self.filtered.channels[row] for row in derivation.used if flat[row]]

    @property
    def n_flips(self) -> int:
        return flips_needed(len(self.conditions), self._erp.significance)

    @property
    def p_values(self) -> tuple[float | None, ...]:
        """Of a response in each condition, Bonferroni-corrected for their number."""

        def compute() -> tuple[float, ...]:
            # A channel that was chosen for its response is no evidence of one.
            weights = self._weights if self.sites.n_searched == 1 else self._weights[:0]
            n, flips = len(self.conditions), self.n_flips
            return tuple(
                min(1.0, n * response_p(x, weights, each.blocks, self._rng(0), flips))
                for x, each in zip(self._smoothed, self.conditions, strict=True)
            )

        return (None,) * len(self.conditions) if self.is_averaged else self._step("test", compute)

    @property
    def responding(self) -> tuple[bool | None, ...]:
        """For each condition; None where it cannot be tested, or a dead electrode may hide it."""

        def verdict(index: int, p: float | None) -> bool | None:
            if p is not None and p <= self._erp.significance:
                return True
            dead = all(self.flat_channels(index, each) for each in self.sites.derivations)
            return None if p is None or dead else False

        return tuple(verdict(index, p) for index, p in enumerate(self.p_values))

    @property
    def p_value(self) -> float | None:
        """Of a response in any condition."""
        return min((p for p in self.p_values if p is not None), default=None)

    @property
    def responds(self) -> bool | None:
        return None if self.is_averaged else any(self.responding)

    def trials(self, condition: int, derivation: Derivation) -> FloatArray:
        """Shape (n_sweeps, n_times), in the unit that people read."""
        filtered = self.filtered
        weights = filtered.display_unit[0] * derivation.weights(len(filtered.channels))
        used = np.flatnonzero(weights)
        return self.conditions[condition].trials(weights[used] @ filtered.data[used])

    def sub_averages(self, condition: int, derivation: Derivation) -> FloatArray:
        """Of the first and the second half of the sweeps, shape (2, n_times)."""
        halves = np.array_split(self.trials(condition, derivation), 2)
        return np.array([half.mean(axis=0) for half in halves])

    def error_by_sweeps(self, condition: int, derivation: Derivation) -> FloatArray:
        """Had the recording been stopped early: the number of sweeps and the noise left.

        The noise is the RMS standard error of the average in `window`. Shape (2, n_steps).
        """
        sweeps, trials = self.conditions[condition], self.trials(condition, derivation)
        trials = trials[:, sweeps.epochs.inside(self.window)]
        steps = np.geomspace(min(_FEWEST_FOR_ERROR, len(sweeps)), len(sweeps), _ERROR_STEPS)
        counts = np.unique(steps.round().astype(int))
        noise = (
            noise_averages(trials[:n], sweeps.first(n).blocks, self._rng(4), 200) for n in counts
        )
        return np.array([counts, [np.sqrt(np.mean(each**2)) for each in noise]])
