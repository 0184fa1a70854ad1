"""The peaks of each condition and of their difference, as cached steps."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.derivations import Derivation
from vepcore.erp.resampling import noise_averages
from vepcore.text import in_words
from vepcore.transient.peaks import N_DRAWS, Measured, Wave, difference_peaks, response_peaks
from vepcore.transient.response import difference_p
from vepcore.transient.response_steps import ResponseSteps
from vepcore.transient.sweeps import Sweeps

__all__ = ["PeakSteps", "Trace"]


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


class PeakSteps(ResponseSteps):
    """Averages → peaks → the difference of two conditions."""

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
            if flat := self.flat_channels(index, derivation):
                why = f"It cannot be measured, as there is no signal on {in_words(flat)}."
                return Trace(sweeps.name, derivation, wave, self._unfound(why))
            if self.responding[index] is False:
                return Trace(sweeps.name, derivation, wave, self._unfound("There is no response."))
            peaks = response_peaks(wave, self.sought, self.sites.n_searched)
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

    def _is_alive(self, derivation: Derivation) -> bool:
        return not any(self.flat_channels(i, derivation) for i in range(len(self.conditions)))

    @property
    def difference_p(self) -> float | None:
        """Of a difference between two conditions, on any derivation that is alive in both."""
        weights = self._weights[[self._is_alive(each) for each in self.sites.derivations]]
        if len(self.conditions) != 2 or self.is_averaged or not len(weights):
            return None
        blocks = [each.blocks for each in self.conditions]
        return self._step(
            "difference test",
            lambda: difference_p([weights @ x for x in self._smoothed], blocks, self._rng(2)),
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
            elif not self._is_alive(first.derivation):
                peaks = self._unfound("An electrode has no signal in one condition.")
            elif p is not None and p > self._erp.significance:
                peaks = self._unfound("The conditions do not differ.")
            else:
                peaks = difference_peaks(wave, self.sought)
            return Trace(f"{first.condition} − {second.condition}", first.derivation, wave, peaks)

        if len(self.conditions) != 2:
            return ()
        return self._step("differences", lambda: tuple(trace(*each) for each in self.traces))
