"""From a flicker recording to its VEP components, one cached step at a time."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from vepcore.analysis.components import SourceAnalysis
from vepcore.analysis.sources import Part
from vepcore.arrays import BoolArray, FloatArray
from vepcore.errors import InputError
from vepcore.ica import Decomposition, repeatability, to_mne_ica
from vepcore.io.export import mne_info
from vepcore.prepare import Segments
from vepcore.prepare.filtering import decimation_factor
from vepcore.recording import Recording
from vepcore.vep.focus import Focus, focus_response, keep_unfocused
from vepcore.vep.frequency import Candidates, choose_candidates
from vepcore.vep.gain import Gain, keep_components, snr_gain
from vepcore.vep.published.angular import STABLE, Angles, compare_stable, compare_with_rest
from vepcore.vep.published.mean_spectrum import (
    MeanSpectrum,
    longest_row,
    mean_spectrum,
    on_period_grid,
)
from vepcore.vep.published.visual_checks import occipital_index, peak_ratio
from vepcore.vep.response import Response, find_response
from vepcore.vep.scoring import Reference, planted_reference
from vepcore.vep.spectral_snr import trial_length
from vepcore.vep.verdicts import Verdicts

__all__ = ["VepSteps"]

_REST_PARTS: tuple[Part, ...] = ("rest", "first half of rest", "second half of rest")


class VepSteps(SourceAnalysis):
    """The steps that go on from the components to their spectra and verdicts."""

    @cached_property
    def response(self) -> Response:
        """The recommended test, on the components as ICA found them."""

        def compute() -> Response:
            # Too little data is better heard of before the fit than after.
            trial_length(self.stimulation, *([self.rest] if self.rest else []))
            sources = self._sources(self.decomposition, self.decomposition_key)
            return find_response(*sources, candidates, self.settings.vep)

        candidates = self._candidates
        return self.step(self._response_key, compute)

    @cached_property
    def focus(self) -> Focus:
        def compute() -> Focus:
            share, response = self.settings.vep.min_share, self.response
            if not self._focused:
                return keep_unfocused(self.decomposition, response, share)
            sources = self._sources(self.decomposition, self.decomposition_key)
            return focus_response(self.decomposition, response, *sources, share)

        return self.step(self.components_key, compute)

    @property
    def components(self) -> Decomposition:
        """What the verdicts are about: `decomposition`, with the response focused."""
        return self.focus.decomposition

    @property
    def is_vep(self) -> BoolArray:
        """The final verdict on each component."""
        recommended = self.settings.vep.rule == "recommended"
        return self.focus.carriers if recommended else self.verdicts.is_vep

    @property
    def sources(self) -> tuple[Segments, Segments | None]:
        """Time courses of `components` under stimulation and at rest, thinned to fit the band."""
        return self._sources(self.components, self.components_key)

    @property
    def resolution(self) -> int:
        """R as set, or the most that the stimulation's stretches hold."""
        return min(self.settings.spectrum.resolution, self.max_resolution)

    @property
    def max_resolution(self) -> int:
        most = longest_row(self._periodic_sources[0], self.response.frequency)
        if most < 1:
            raise InputError("The trials are shorter than one flash period. Check the frequency.")
        return most

    @cached_property
    def spectra(self) -> tuple[MeanSpectrum, MeanSpectrum | None]:
        """Mean spectra of `components` under stimulation, and at rest if it holds a row."""
        frequency, overlap = self.response.frequency, self.settings.spectrum.overlap

        def of(sources: Segments | None) -> MeanSpectrum | None:
            if sources is None or longest_row(sources, frequency) < self.resolution:
                return None
            return mean_spectrum(sources, frequency, self.resolution, overlap, self.band[1])

        key = ("spectra", self.components_key, self.resolution, overlap)
        during, before = self.step(key, lambda: tuple(map(of, self._periodic_sources)))
        assert during is not None
        return during, before

    @cached_property
    def verdicts(self) -> Verdicts:
        """All the rules. This fits ICA to the rest and its halves too, and refits them all."""
        rule, focus = self.settings.vep.rule, self.focus
        stability = self._repeatability("stimulation")
        verdicts = Verdicts(
            rule=rule,
            response=self.response,
            focus=focus,
            angles=self._angles(),
            stable_angles=self._stable_angles(),
            chosen_tau=self.settings.vep.tau,
            stability=stability,
            stable=stability >= STABLE,
            peak_ratio=peak_ratio(self.spectra[0], self.response.harmonics),
            occipital=occipital_index(self.components.patterns, self.recording.positions),
        )
        if rule not in verdicts.by_rule():
            lacking = "stable components at rest" if self.rest else "rest to compare with"
            raise InputError(
                f"The angular rule needs {lacking}. Name a rest event, supply a longer rest "
                "recording, or use the recommended rule."
            )
        return verdicts

    @property
    def reference(self) -> Reference | None:
        """What the rules are scored against: the user's ticks, or else a simulation's truth."""
        ticks, truth, components = self.settings.vep.ticks, self.recording.truth, self.components
        if ticks is not None:
            if not all(1 <= tick <= components.n_components for tick in ticks):
                raise InputError(
                    f"The ticks name a component outside 1 to {components.n_components}. Clear "
                    "them, or fit as many components as when they were made."
                )
            ticked = np.isin(np.arange(components.n_components) + 1, ticks)
            return Reference(ticked, int(ticked.sum()))
        if truth is None:
            return None
        return planted_reference(components.patterns, components.unmixing, truth)

    @property
    def gain(self) -> Gain | None:
        """What keeping only the VEP components does for the SNR; None if there are none."""
        if not self.is_vep.any():
            return None
        return self.step(
            ("gain", self.components_key, self.is_vep.tobytes()),
            lambda: snr_gain(self.stimulation, self.components, self.is_vep, self.response),
        )

    def vep_only(self) -> Recording:
        """The filtered recording with only the VEP components, projected back to the sensors."""
        return keep_components(self.filtered, self.components, self.is_vep)

    @property
    def _periodic_sources(self) -> tuple[Segments, Segments | None]:
        (during, before), frequency = self.sources, self.response.frequency
        return self.step(
            ("on period grid", self.components_key),
            lambda: (
                on_period_grid(during, frequency),
                before and on_period_grid(before, frequency),
            ),
        )

    def to_mne_ica(self) -> Any:
        """`components` as an `mne.preprocessing.ICA` whose `apply` keeps only the VEP ones."""
        others = np.flatnonzero(~self.is_vep).tolist()
        info, channels = mne_info(self.filtered), self.filtered.channels
        return to_mne_ica(
            self.components, self.spectrum, info, others, keep_residual=False, channels=channels
        )

    @property
    def _candidates(self) -> Candidates:
        block, vep = self.conditions.block, self.settings.vep
        triggered = block.frequency if block else None
        mains = self.settings.filter.notch
        return choose_candidates(vep.frequency, triggered, self.band, mains, vep.n_harmonics)

    @property
    def _response_key(self) -> Hashable:
        vep, data = self.settings.vep, (self.decomposition_key, self.data_key("rest"))
        return "response", data, self._candidates, vep.significance, vep.n_harmonics

    @property
    def _focused(self) -> bool:
        return self.settings.vep.focus and self.settings.vep.rule == "recommended"

    @property
    def components_key(self) -> Hashable:
        """Changes whenever `components` or their response do."""
        return "focus", self._response_key, self._focused, self.settings.vep.min_share

    def _sources(
        self, components: Decomposition, key: Hashable
    ) -> tuple[Segments, Segments | None]:
        step = decimation_factor(self.recording.sfreq, self.band[1])
        return self.step(
            ("sources", key, self.data_key("rest")),
            lambda: (
                self.stimulation.project(components.unmixing, step),
                self.rest.project(components.unmixing, step) if self.rest else None,
            ),
        )

    def _repeatability(self, part: Part) -> FloatArray:
        stimulation = part == "stimulation"
        if stimulation and self.settings.ica.centrotypes:
            return self.stability().iq
        fit, settings = self.fit(part=part), self.settings
        return self._job(
            ("repeatability", self._fit_key(part, fit.n_components, fit.method)),
            (part, fit.n_components),
            lambda whitened: repeatability(
                fit,
                whitened,
                seed=settings.seed,
                max_iter=settings.ica.max_iter,
            ),
            f"Refitting the {part}, to see which components are stable",
        )

    def _angles(self) -> Angles | None:
        """As published: on ICA's own patterns."""
        if self.rest is None:
            return None
        at_rest = [self.fit(part=part).patterns for part in _REST_PARTS]
        return compare_with_rest(self.decomposition.patterns, *at_rest)

    def _stable_angles(self) -> Angles | None:
        if self.rest is None:
            return None
        at_rest = [self.fit(part=part).patterns for part in _REST_PARTS]
        stability = [self._repeatability(part) for part in _REST_PARTS]
        return compare_stable(self.components.patterns, at_rest, stability)
