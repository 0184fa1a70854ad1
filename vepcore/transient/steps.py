"""From slow stimuli to their response, peaks and sources, one cached step at a time."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.arrays import FloatArray
from vepcore.design.choices import transient_changes
from vepcore.erp.components import decompose
from vepcore.erp.derivations import Derivation
from vepcore.erp.resampling import noise_averages
from vepcore.errors import InputError
from vepcore.prepare import pass_band
from vepcore.recording import Recording
from vepcore.settings.transient import Preset, TransientSettings
from vepcore.transient.peaks import N_DRAWS, Measured, Wave, measure_peaks
from vepcore.transient.response import difference_p, response_p, response_window, smoothing_operator
from vepcore.transient.sites import Sites, largest_site, named_sites
from vepcore.transient.sources import (
    Components,
    Evoked,
    evoked_directions,
    judge_components,
    pool_evoked,
)
from vepcore.transient.sweeps import Sweeps, choose_conditions, cut_sweeps

__all__ = ["Trace", "TransientSteps"]

T = TypeVar("T")

_FEWEST_FOR_ERROR, _ERROR_STEPS = 8, 9


@dataclass(frozen=True, eq=False)
class Trace:
    """One condition, or the difference of two, on one derivation.

    Attributes
    ----------
    condition : str
    derivation : Derivation
    wave : Wave
    peaks : tuple of Measured
    """

    condition: str
    derivation: Derivation
    wave: Wave
    peaks: tuple[Measured, ...]


class TransientSteps(Analysis):
    """Sweeps → test → derivations → peaks → evoked sources → peaks on those alone."""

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
        for peak in [main] if self.sought.clinical else self.sought.peaks:
            if (
                peak.window[1] > times[-1] + 1.5 * (times[1] - times[0])
                or peak.window[0] < times[0]
            ):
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

    @property
    def p_values(self) -> tuple[float | None, ...]:
        """Of a response in each condition, Bonferroni-corrected for their number."""

        def compute() -> tuple[float, ...]:
            # A channel that was chosen for its response is no evidence of one.
            weights = self._weights if self.sites.n_searched == 1 else self._weights[:0]
            return tuple(
                min(1.0, len(self.conditions) * response_p(x, weights, each.blocks, self._rng(0)))
                for x, each in zip(self._smoothed, self.conditions, strict=True)
            )

        return (None,) * len(self.conditions) if self.is_averaged else self._step("test", compute)

    @property
    def responding(self) -> tuple[bool | None, ...]:
        """For each condition; None where it cannot be tested."""
        return tuple(None if p is None else p <= self._erp.significance for p in self.p_values)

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

    def _wave(self, condition: int, sweeps: Sweeps, trials: FloatArray) -> Wave:
        n_draws = 0 if self.is_averaged else N_DRAWS
        noise = noise_averages(trials, sweeps.blocks, self._rng(1, condition), n_draws)
        return Wave(self.times, trials.mean(axis=0), noise, len(sweeps.blocks) - 1)

    def _unfound(self, why: str) -> tuple[Measured, ...]:
        return tuple(Measured(peak, why) for peak in self.sought.peaks)

    @property
    def traces(self) -> tuple[tuple[Trace, ...], ...]:
        """The peaks of the data as recorded, by derivation and then by condition."""

        def trace(index: int, derivation: Derivation) -> Trace:
            sweeps = self.conditions[index]
            wave = self._wave(index, sweeps, self.trials(index, derivation))
            if self.responding[index] is False:
                return Trace(sweeps.name, derivation, wave, self._unfound("There is no response."))
            peaks = measure_peaks(wave, self.sought, self.sites.n_searched)
            return Trace(sweeps.name, derivation, wave, peaks)

        indices, derivations = range(len(self.conditions)), self.sites.derivations
        return self._step(
            "traces", lambda: tuple(tuple(trace(i, d) for i in indices) for d in derivations)
        )

    @property
    def leading(self) -> int:
        """The derivation that leads the answer: the first on which the main peak is most found."""
        main = self.sought.main
        return int(np.argmax([sum(t.peaks[main].found for t in each) for each in self.traces]))

    @property
    def difference_p(self) -> float | None:
        """Of a difference between two conditions, on any of the derivations."""
        if len(self.conditions) != 2 or self.is_averaged:
            return None
        blocks = [each.blocks for each in self.conditions]
        return self._step(
            "difference test",
            lambda: difference_p([self._weights @ x for x in self._smoothed], blocks, self._rng(2)),
        )

    @property
    def differences(self) -> tuple[Trace, ...]:
        """The first condition less the second on each derivation; none unless there are two.

        A clinical peak's name means nothing on a difference wave, so those are not looked for.
        """

        def trace(first: Trace, second: Trace) -> Trace:
            wave, p = first.wave - second.wave, self.difference_p
            if self.sought.clinical:
                peaks: tuple[Measured, ...] = ()
            elif p is not None and p > self._erp.significance:
                peaks = self._unfound("The conditions do not differ.")
            else:
                peaks = measure_peaks(wave, self.sought)
            return Trace(f"{first.condition} − {second.condition}", first.derivation, wave, peaks)

        if len(self.conditions) != 2:
            return ()
        return self._step("differences", lambda: tuple(trace(*each) for each in self.traces))

    def _evoked(self) -> Evoked:
        return pool_evoked(self._smoothed, [each.blocks for each in self.conditions], self._rng(3))

    @property
    def _directions(self) -> Components:
        verdict = (bool(self.responds), self._erp.significance)
        return self._step("directions", lambda: evoked_directions(self._evoked(), *verdict))

    @property
    def n_evoked(self) -> int | None:
        """How many independent patterns over the channels the response has."""
        return None if self.is_averaged else int(self._directions.is_vep.sum())

    @property
    def components(self) -> Components | None:
        """None for averages, which hold no noise to set components against."""
        if self.is_averaged:
            return None
        if self._erp.components == "evoked":
            return self._directions
        return self._step("ica", self._independent_components, "Fitting ICA")

    def _independent_components(self) -> Components:
        filtered, first = self.filtered, self.conditions[0].epochs
        starts = np.unique(np.concatenate([each.epochs.starts for each in self.conditions]))
        epochs = replace(first, starts=starts, is_target=np.ones(len(starts), dtype=bool))
        top = pass_band(self._erp.filter, filtered.sfreq)[1]
        with self.cache.queue():
            fit = decompose(filtered, epochs, top, seed=self.settings.seed).decomposition
        verdict = (bool(self.responds), self._erp.significance)
        return judge_components(fit.patterns, fit.unmixing, self._evoked(), *verdict)

    @property
    def vep_averages(self) -> FloatArray | None:
        """`averages` of the VEP components alone; None if there are none."""
        components = self.components
        if components is None or not components.is_vep.any():
            return None
        return components.projector @ self.averages

    def on_components(self, trace: Trace) -> Trace | None:
        """A trace again, on the VEP components alone.

        They were fitted to these sweeps, so resampling them would understate the errors: there
        are none, and only the peaks that were found as recorded are measured.
        """
        averages = self.vep_averages
        if averages is None:
            return None
        names = [each.name for each in self.conditions]
        waves = trace.derivation.weights(averages.shape[1]) @ averages
        mean = (
            waves[names.index(trace.condition)]
            if trace.condition in names
            else -np.diff(waves, axis=0)[0]
        )
        wave = Wave(self.times, mean, np.empty((0, len(mean))))
        again = zip(trace.peaks, measure_peaks(wave, self.sought), strict=False)
        return replace(trace, wave=wave, peaks=tuple(b if a.found else a for a, b in again))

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
