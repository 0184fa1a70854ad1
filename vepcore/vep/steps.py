"""From a flicker recording to its VEP components, one cached step at a time."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.analysis.sources import Part
from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.cached import cached_property
from vepcore.errors import InputError
from vepcore.ica import Decomposition, repeatability, to_mne_ica
from vepcore.io.export import mne_info
from vepcore.prepare import Segments, pass_band
from vepcore.prepare.covariance import mean_and_covariance
from vepcore.prepare.filtering import decimation_factor
from vepcore.recording import Recording
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.evoked import EvokedSources, fit_evoked_sources
from vepcore.vep.focus import Focus, focus_components, own_carriers
from vepcore.vep.gain import Gain, keep_components, snr_gain
from vepcore.vep.proposal.chosen_condition import borrows_rest, changes_from_design
from vepcore.vep.published.angular import (
    STABLE,
    Angles,
    compare_stable,
    compare_with_rest,
    min_angular_distance,
)
from vepcore.vep.published.mean_spectrum import (
    MeanSpectrum,
    longest_row,
    mean_spectrum,
    on_period_grid,
)
from vepcore.vep.published.visual_checks import occipital_index, peak_ratio
from vepcore.vep.resolution import USUAL_RESOLUTION, suited_resolution
from vepcore.vep.response import Response, measure_response
from vepcore.vep.scoring import Reference, planted_reference
from vepcore.vep.signals import FlickerSignals
from vepcore.vep.verdicts import Verdicts

__all__ = ["VepSteps"]

_REST_PARTS: tuple[Part, ...] = ("rest", "first half of rest", "second half of rest")


class VepSteps(DetectionSteps):
    """The steps that go on from the components to their spectra and verdicts."""

    def from_design(self) -> dict[str, Any]:
        return changes_from_design(self)

    @property
    def components(self) -> Decomposition:
        """What the verdicts are about: `decomposition`, with a component for each evoked source."""
        return self._focused_components[0]

    @cached_property
    def response(self) -> Response:
        """The p-value and SNR of each of `components`."""

        def compute() -> Response:
            components, fitted = self._focused_components
            courses = self.time_courses(components.unmixing)
            return measure_response(self.detection, courses, fitted, self._evoked_sources)

        return self.step(("response", self.components_key), compute)

    @cached_property
    def focus(self) -> Focus:
        components, carriers = self._focused_components
        if not self.is_focused:
            carriers = own_carriers(self.response, self.settings.vep.min_share)
        return Focus(components, carriers, self.response.evoked)

    @property
    def is_focused(self) -> bool:
        """Whether `components` differ from ICA's own."""
        vep = self.settings.vep
        return vep.focus and vep.rule == "recommended" and self.responds

    @property
    def response_band(self) -> tuple[float, float]:
        """In Hz: the band of `sources` and `vep_only`."""
        return pass_band(self.response_filter, self.recording.sfreq)

    def time_courses(self, unmixing: FloatArray) -> FlickerSignals:
        """The tested data through `unmixing`, shape (n_sources, n_channels)."""
        return self.signals.sources(*self.segments_by(self.test_filter), unmixing)

    @property
    def is_vep(self) -> BoolArray:
        """The final verdict on each component."""
        recommended = self.settings.vep.rule == "recommended"
        return self.focus.carriers if recommended else self.verdicts.is_vep

    @property
    def sources(self) -> tuple[Segments, Segments | None]:
        """Time courses of `components` under stimulation and at rest, thinned to fit the band."""
        step = decimation_factor(self.recording.sfreq, self.response_band[1])

        def compute() -> tuple[Segments, Segments | None]:
            during, before = self.segments_by(self.response_filter)
            unmixing = self.components.unmixing
            return during.project(unmixing, step), before and before.project(unmixing, step)

        return self.step(("sources", self.components_key), compute)

    @property
    def resolution(self) -> int:
        """R as set or as suits the trials, and no more than the stimulation's stretches hold."""
        chosen = self.settings.spectrum.resolution
        suited = suited_resolution(*self._periodic_sources, self.response.frequency)
        return min(chosen or suited, self.max_resolution)

    @property
    def max_resolution(self) -> int:
        most = longest_row(self._periodic_sources[0], self.response.frequency)
        if most < 1:
            raise InputError("The trials are shorter than one flash period. Check the frequency.")
        return most

    @cached_property
    def spectra(self) -> tuple[MeanSpectrum, MeanSpectrum | None]:
        """Mean spectra of `components` under stimulation, and at rest if it holds a row."""
        return self._spectra_at(self.resolution)

    def _spectra_at(self, resolution: int) -> tuple[MeanSpectrum, MeanSpectrum | None]:
        frequency, overlap = self.response.frequency, self.settings.spectrum.overlap

        def of(sources: Segments | None) -> MeanSpectrum | None:
            if sources is None or longest_row(sources, frequency) < resolution:
                return None
            return mean_spectrum(sources, frequency, resolution, overlap, self.response_band[1])

        key = ("spectra", self.components_key, resolution, overlap)
        during, before = self.step(key, lambda: tuple(map(of, self._periodic_sources)))
        assert during is not None
        return during, before

    @cached_property
    def verdicts(self) -> Verdicts:
        """All the rules. This fits ICA to the rest and its halves too, and refits them all."""
        rule, focus = self.settings.vep.rule, self.focus
        stability, angles = self._repeatability("stimulation"), self._angles()
        own = self._own
        rest = self.fit(part="rest").patterns if self.rest and not borrows_rest(self) else None
        checked_at = min(self.settings.spectrum.resolution or USUAL_RESOLUTION, own.max_resolution)
        verdicts = Verdicts(
            rule=rule,
            response=self.response,
            focus=focus,
            angles=angles,
            stable_angles=self._stable_angles(),
            chosen_tau=self.settings.vep.tau,
            stability=stability,
            stable=stability >= STABLE,
            peak_ratio=peak_ratio(own._spectra_at(checked_at)[0], self._harmonics_in_band),
            occipital=occipital_index(self.decomposition.patterns, self.filtered.positions),
            to_rest=None if rest is None else min_angular_distance(self.components.patterns, rest),
            lookalike=self.detection.candidates[0].lookalike if self.detection.candidates else None,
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
        found = planted_reference(components.patterns, components.unmixing, truth)
        return replace(found, own=self._own.reference) if self.is_focused else found

    @property
    def gain(self) -> Gain | None:
        """What keeping only the VEP components does for the SNR; None if there are none."""
        if not self.is_vep.any():
            return None
        return self.step(
            ("gain", self.components_key, self.is_vep.tobytes()),
            lambda: snr_gain(self.detection, self.response, self.components.patterns * self.is_vep),
        )

    def vep_only(self) -> Recording:
        """The filtered recording with only the VEP components, projected back to the sensors."""
        return keep_components(self.filtered_by(self.response_filter), self.components, self.is_vep)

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
    def components_key(self) -> Hashable:
        """Changes whenever `components` or their response do."""
        focus = self.is_focused, self.settings.vep.min_share
        return "components", self.detection_key, self.decomposition_key, focus

    @cached_property
    def _focused_components(self) -> tuple[Decomposition, BoolArray]:
        """The components, and which of them were fitted to the response."""
        # The test comes first: too little data is better heard of before the fit than after.
        if (sources := self._evoked_sources) is None:
            return self.decomposition, np.zeros(self.decomposition.n_components, dtype=bool)

        def compute() -> tuple[Decomposition, BoolArray]:
            covariance = mean_and_covariance(self.segments_by(self.response_filter)[0])[1]
            return focus_components(self.decomposition, sources, covariance)

        return self.step(self.components_key, compute)

    @cached_property
    def _evoked_sources(self) -> EvokedSources | None:
        if not self.is_focused:
            return None
        detection, fit, n = self.detection, self.decomposition, self.n_evoked
        key = ("evoked sources", self.components_key)
        return self.step(key, lambda: fit_evoked_sources(detection, fit, n))

    @cached_property
    def _own(self) -> "VepSteps":
        """With ICA's own components, which the published rule and the visual checks judge."""
        return self.updated({"vep.focus": False})

    @property
    def _harmonics_in_band(self) -> IntArray:
        shown = self.detection.lines <= self.response_band[1]
        return self.detection.harmonics[shown]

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
        at_rest = [fit.patterns for fit in self.fits(_REST_PARTS)]
        return compare_with_rest(self.decomposition.patterns, *at_rest)

    def _stable_angles(self) -> Angles | None:
        if self.rest is None:
            return None
        at_rest = [fit.patterns for fit in self.fits(_REST_PARTS)]
        stability = [self._repeatability(part) for part in _REST_PARTS]
        return compare_stable(self.decomposition.patterns, at_rest, stability)
