"""From a recording to the answer for all its channels together, which needs no ICA."""

from collections.abc import Hashable
from dataclasses import replace

from vepcore.analysis.components import SourceAnalysis
from vepcore.cached import cached_property
from vepcore.prepare import Segments, pass_band
from vepcore.prepare.mains import find_mains
from vepcore.settings import FilterSettings
from vepcore.vep.detection import Detection, detect_response
from vepcore.vep.evoked import count_evoked
from vepcore.vep.harmonics import SAME_LINE, Harmonics, band_for, tolerance
from vepcore.vep.signals import FlickerSignals

__all__ = ["DetectionSteps"]

# Seconds of rest from which the mains are looked for there, where no flicker can be taken for them.
_REST_FOR_MAINS = 16.0
# The p-value at the frequency that a search found, up to which that search is believed. It is a
# convention, and can only make the search's own p-value larger.
_AGREEING = 0.2


class DetectionSteps(SourceAnalysis):
    """Whether the recording responds, and with how many sources."""

    @property
    def responds(self) -> bool:
        """Whether the recording responds to the flicker."""
        return self.detection.responds

    @property
    def p_response(self) -> float:
        """The p-value of `responds`, corrected for everything that was tried."""
        return self.detection.p_value

    @property
    def n_evoked(self) -> int:
        """How many sources the flicker evokes."""
        detection, share = self.detection, self.settings.vep.min_share
        key = ("evoked count", self.detection_key, share)
        return self.step(key, lambda: count_evoked(detection, share))

    @cached_property
    def detection(self) -> Detection:
        def compute() -> Detection:
            level = self.settings.vep.significance
            return detect_response(self.signals, self._nominal, self.harmonics, level)

        found = self.step(self._test_key, compute, "Testing for a response")
        if (p_search := self.settings.vep.p_search) is None:
            return found
        # The search may have had a spatial filter from other conditions, which this test lacks.
        p_value = p_search if found.p_value < _AGREEING else max(found.p_value, p_search)
        responds = p_value < self.settings.vep.significance
        origin = "search" if responds and not self._only_code_searched else found.origin
        return replace(found, responds=responds, p_value=p_value, origin=origin)

    @cached_property
    def signals(self) -> FlickerSignals:
        """What the test works on."""

        def compute() -> FlickerSignals:
            stimulation, rest = self.segments_by(self.test_filter)
            block = self.conditions.block if self._triggered else None
            return FlickerSignals.of(
                stimulation,
                pass_band(self.test_filter, stimulation.sfreq),
                rest=rest,
                onsets=self.conditions.onsets_of(stimulation.spans),
                flashes=(block.flashes, block.frequency) if block else None,
                positions=self.filtered_by(self.test_filter).positions,
                rank=self.filtered_by(self.test_filter).header_rank,
            )

        return self.step(self._signals_key, compute)

    @property
    def harmonics(self) -> Harmonics:
        """What the test may look at."""
        band = pass_band(self.test_filter, self.recording.sfreq)
        count, others = self.settings.vep.n_harmonics, self.conditions.other_rates
        nominal = self._nominal or 0.0
        others = tuple(rate for rate in others if abs(rate - nominal) > tolerance(rate))
        given = [hz for hz in self.settings.vep.other_frequencies if abs(hz - nominal) > SAME_LINE]
        return Harmonics(band, count, self.mains, tuple(dict.fromkeys([*given, *others])))

    @cached_property
    def mains(self) -> float | None:
        """In Hz, as set or found; 0 if set to none, and None if not known."""
        if (notch := self.settings.filter.notch) is not None:
            return notch

        def compute() -> float | None:
            rest, source = self.conditions.rest, self.rest_recording or self.recording
            if (rest[:, 1] - rest[:, 0]).sum() < _REST_FOR_MAINS * source.sfreq:
                return find_mains(self.recording)
            stated = self.recording.info and self.recording.info.get("line_freq")
            return float(stated) if stated else find_mains(replace(source, spans=rest))

        return self.step(("mains", self.data_key("rest")), compute)

    @cached_property
    def test_filter(self) -> FilterSettings:
        """The filter as set; the default band is widened to hold the frequencies in question."""
        chosen = self.settings.filter
        if chosen.band == FilterSettings().band and chosen.enabled:
            band = band_for(chosen.band, self._nominal, self.settings.vep.n_harmonics)
            band = pass_band(replace(chosen, band=band), self.recording.sfreq)
            if band == self.band:
                return chosen
            chosen = replace(chosen, band=band)
        return replace(chosen, notch=self.mains or 0.0) if chosen.band[1] > 45 else chosen

    @property
    def response_filter(self) -> FilterSettings:
        """The filter as set, unless the flicker or a responding harmonic lies outside its band."""
        detection, (low, high) = self.detection, self.band
        lines = [detection.lines[0]]
        if detection.responds:
            lines += list(detection.frequency * detection.finding.responding)
        inside = low - tolerance(low) <= min(lines) and max(lines) <= high
        return self.settings.filter if inside else self.test_filter

    def segments_by(self, band: FilterSettings) -> tuple[Segments, Segments | None]:
        """Stimulation and rest under another filter."""
        other = SourceAnalysis.like(self, replace(self.settings, filter=band))
        return other.stimulation, other.rest

    @property
    def detection_key(self) -> Hashable:
        """Changes whenever `detection` does."""
        return self._test_key, self.settings.vep.p_search

    @property
    def _only_code_searched(self) -> bool:
        """Whether the user gave the frequency, so that `vep.p_search` is of finding its trials."""
        return self.given.vep.p_search is None and self.given.vep.frequency is not None

    @property
    def _test_key(self) -> Hashable:
        asked = self._nominal, self.harmonics, self.settings.vep.significance
        return "detection", self._signals_key, asked

    @property
    def _signals_key(self) -> Hashable:
        data = self.data_key("stimulation"), self.data_key("rest"), self.settings.conditions
        flash_rate = self._nominal if self._triggered else None
        return "signals", data, self.test_filter, flash_rate

    @property
    def _triggered(self) -> bool:
        """Whether flash triggers give the frequency: they do unless the user's is far from it."""
        block, given = self.conditions.block, self.settings.vep.frequency
        if block is None:
            return False
        if given is None:
            return True
        nearest = min(
            abs(hz - block.frequency) for hz in (given, *self.settings.vep.other_frequencies)
        )
        return nearest == abs(given - block.frequency) <= tolerance(block.frequency)

    @property
    def _nominal(self) -> float | None:
        block = self.conditions.block
        return block.frequency if block and self._triggered else self.settings.vep.frequency
