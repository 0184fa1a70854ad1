"""The last steps of a transient VEP: its evoked sources, and the peaks on those alone."""

from dataclasses import replace

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.components import decompose
from vepcore.prepare import pass_band
from vepcore.transient.peak_steps import PeakSteps, Trace
from vepcore.transient.peaks import Wave, measure_peaks
from vepcore.transient.sources import (
    Components,
    Evoked,
    evoked_directions,
    judge_components,
    pool_evoked,
)

__all__ = ["TransientSteps"]


class TransientSteps(PeakSteps):
    """Peaks → evoked sources → components → peaks on those alone."""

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
        # With the signs and windows that were settled on as recorded.
        sought = replace(self.sought, peaks=tuple(m.peak for m in trace.peaks) or self.sought.peaks)
        again = zip(trace.peaks, measure_peaks(wave, sought), strict=False)
        return replace(trace, wave=wave, peaks=tuple(b if a.found else a for a, b in again))
