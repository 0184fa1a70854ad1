"""The tags of a flicker analysis, each with its own verdict by the multichannel test."""

from dataclasses import dataclass

import numpy as np

from vepcore.prepare.spans import intersect
from vepcore.vep.harmonics import tolerance
from vepcore.vep.steps import VepSteps
from vepcore.vep.tagging.lines import tag_name
from vepcore.vep.tagging.windows import common_length

__all__ = ["Tag", "find_tags"]

# In bins. A line this near to its nominal frequency loses under 4 % of its amplitude there, while
# refining a weak one would add to its amplitude and blur its phase.
_ON_NOMINAL = 0.15
# In bins: the least standard error of a sinusoid's frequency, at a power SNR of 1.
_CRAMER_RAO = np.sqrt(6) / (2 * np.pi)
_SIMULTANEOUS = 0.5


@dataclass(frozen=True, eq=False)
class Tag:
    """One flicker frequency.

    Attributes
    ----------
    name : str
        "f1", "f2" and so on; empty unless it is `simultaneous`.
    given : float or None
        In Hz; None if it comes from the triggers or a search.
    frequency : float
        In Hz, where it is measured: at its triggers' rate, or else as given, unless the response
        clearly lies beside that.
    simultaneous : bool
        Whether it flickers during the first tag's stimulation.
    analysis : VepSteps
        With this tag as its flicker.
    """

    name: str
    given: float | None
    frequency: float
    simultaneous: bool
    analysis: VepSteps

    @property
    def responds(self) -> bool:
        return self.analysis.responds

    @property
    def p_value(self) -> float:
        return self.analysis.p_response


def find_tags(analysis: VepSteps) -> tuple[Tag, ...]:
    """Those given, and other flashes that the triggers show; none after a search in vain."""
    first, vep = analysis.detection.known_frequency, analysis.settings.vep
    given = [vep.frequency] if first else []
    given += [
        hz for hz in dict.fromkeys(vep.other_frequencies) if hz in analysis.harmonics.other_tags
    ]
    nominal = [hz or first or 0.0 for hz in given]
    for rate in analysis.conditions.other_rates:
        if all(abs(rate - hz) > tolerance(rate) for hz in nominal):
            given, nominal = [*given, None], [*nominal, rate]
    tags: list[Tag] = []
    for index, hz in enumerate(nominal):
        own = analysis
        if index or not first:
            others = nominal[:index] + nominal[index + 1 :]
            changes = {"vep.frequency": hz, "vep.other_frequencies": others, "vep.ticks": None}
            settings = analysis.settings.updated(changes | {"vep.p_search": None})
            own = analysis.like(analysis, settings)
        frequency, together = _measured_at(own, hz), _is_during(own, analysis)
        name = tag_name(sum(tag.simultaneous for tag in tags)) if together else ""
        tags.append(Tag(name, given[index], frequency, together, own))
    return tuple(tags)


def _measured_at(analysis: VepSteps, nominal: float) -> float:
    detection, stimulation = analysis.detection, analysis.stimulation
    if analysis.signals.triggered:
        return detection.frequency
    for rate in analysis.conditions.other_rates:
        nearest = min(
            (nominal, *analysis.settings.vep.other_frequencies), key=lambda hz: abs(hz - rate)
        )
        if nearest == nominal and abs(rate - nominal) <= tolerance(rate):
            return rate
    seconds = common_length(stimulation.lengths) / stimulation.sfreq
    p_values = detection.finding.p_values
    clearest = detection.harmonics[p_values.argmin()]
    bins = abs(detection.frequency - nominal) * clearest * seconds
    # −ln p stands for the line's power over the noise.
    error = _CRAMER_RAO / np.sqrt(max(-np.log(p_values.min()), 1))
    return detection.frequency if bins > max(_ON_NOMINAL, 2 * error) else nominal


def _is_during(analysis: VepSteps, first: VepSteps) -> bool:
    shared = intersect(analysis.stimulation.spans, first.stimulation.spans)
    return bool(np.diff(shared).sum() > _SIMULTANEOUS * first.stimulation.n_samples)
