"""Search one condition's trials for a flicker, and settle which harmonic is its frequency."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from vepcore.arrays import FloatArray
from vepcore.design.choices import flicker_changes
from vepcore.design.table import Condition
from vepcore.errors import InputError
from vepcore.vep.detection import Detection, detect_response
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.frequency_scan import sharpen
from vepcore.vep.harmonics import SEARCH_LIMITS
from vepcore.vep.hotelling import combine_harmonics
from vepcore.vep.proposal.specificity import specificity
from vepcore.vep.spatial_filters import real_rows

__all__ = ["Searched", "response_filters", "search_trials"]

# The p-values from which a line at a known frequency is perhaps, probably or surely there. The last
# is about what a search needs.
_PERHAPS, _PROBABLY, _SURELY = 0.01, 1e-3, 1e-6
# A ratio of two frequencies this near to a whole number makes one a harmonic of the other.
_WHOLE = 0.04
# A response that travels over the scalp takes two real filters: one for each part of its phase.
_N_FILTERS = 2
# The share of the mean noise that is added to each channel's, as few trials estimate it badly.
_SHRINKAGE = 0.05


@dataclass(frozen=True, eq=False)
class Searched:
    """The test of one condition; its `p_value` pays for all the ways in which it was searched.

    Its line is `in_rest` if what it was compared with has it too, and `everywhere` if there was
    nothing without it to compare with.
    """

    steps: DetectionSteps
    detection: Detection
    p_value: float
    in_rest: bool = False
    everywhere: bool = False

    @classmethod
    def of(cls, steps: DetectionSteps, detection: Detection) -> "Searched":
        if detection.p_value == 1:
            return cls(steps, detection, 1.0)
        found = specificity(detection)
        return cls(steps, detection, max(detection.p_value, found.p_value), found.in_rest)

    @property
    def responds(self) -> bool:
        return self.p_value < self.steps.settings.vep.significance

    @property
    def lines(self) -> FloatArray:
        """In Hz, shape (n_lines,): those that were refused, and the harmonics of a response."""
        refused = np.array([each.frequency for each in self.detection.candidates])
        return np.r_[self.detection.lines, refused] if self.detection.responds else refused

    @property
    def refused_line(self) -> float | None:
        """In Hz: a line that the rest has too, and that may be this condition's flicker."""
        if self.in_rest and self.detection.responds and not self.responds:
            return self.detection.frequency
        if not self.responds:
            refused = (each for each in self.detection.candidates if each.lookalike == "rest")
            return next((each.frequency for each in refused), None)
        for divisor in (2, 3):
            lower = self.detection.finding.test.at(self.detection.frequency / divisor)
            for index in np.flatnonzero((lower.harmonics == 1) & (lower.p_lines < _PROBABLY)):
                if lower.lookalikes[index] == "rest":
                    return lower.frequency
        return None

    @property
    def may_end_early(self) -> bool:
        """Whether it has a line that is too broad, as that of a flicker shorter than its window."""
        found = self.detection.finding
        kind = found.lookalikes[found.p_lines.argmin()]
        return found.p_of_lines < found.test.level and kind in ("rhythm", "transient")

    def has_harmonic(self, hertz: float) -> bool:
        """Whether `hertz` is a multiple of its frequency, or a fraction."""
        ratio = max(hertz, self.detection.frequency) / min(hertz, self.detection.frequency)
        return abs(ratio - round(ratio)) < _WHOLE

    def paying(self, n_ways: int) -> "Searched":
        return replace(self, p_value=min(n_ways * self.p_value, 1.0))

    def through(self, filters: FloatArray, within: tuple[float, float]) -> "Searched":
        """Searched again `within` these Hz, through `filters`, shape (n_filters, n_channels)."""
        steps, n = self.steps, len(filters)
        signals = steps.signals.sources(*steps.segments_by(steps.test_filter), filters)
        signals = replace(signals, basis=np.eye(n), positions=np.full((n, 3), np.nan))
        level = steps.settings.vep.significance
        try:
            found = detect_response(signals, None, steps.harmonics, level, within)
        except InputError:
            return self
        return Searched.of(steps, found)

    def frequency(self) -> tuple[float, float | None]:
        """The flicker's frequency in Hz, and another that the lines would fit too, or None.

        A search may settle on a harmonic, or on a fraction that noise favours. So the clearest
        line is the anchor, and a lower frequency must have a line of its own at the exact fraction.
        """
        found = self.detection.finding
        clearest = int(found.harmonics[found.p_values.argmin()])
        if clearest == 1:
            return self._or_half(found.frequency, len(found.responding) > 1)
        line = self._crest(clearest * found.frequency)
        between = self._p_between(line / clearest, clearest)
        if between >= _PROBABLY:
            return line, line / clearest
        return (
            self._or_half(found.frequency, True) if between < _SURELY else (found.frequency, line)
        )

    def _or_half(self, hertz: float, is_series: bool) -> tuple[float, float | None]:
        """A lone line may be a second harmonic. So may a series with something between."""
        if hertz / 2 < SEARCH_LIMITS[0]:
            return hertz, None
        half = self.detection.finding.test.at(hertz / 2)
        hint = half.p_lines[np.isin(half.harmonics, (1, 3))].min(initial=1.0) < _PERHAPS
        between = self._p_between(hertz / 2, 2) if hint else 1.0
        if between < _PROBABLY:
            return hertz / 2, None if between < _SURELY else hertz
        return hertz, hertz / 2 if between < _PERHAPS or not is_series else None

    def _crest(self, hertz: float) -> float:
        """Where the line near `hertz` peaks, whatever the other harmonics do."""
        trials = self.detection.finding.test.trials
        return sharpen(trials, hertz, np.array([1]), 1 / trials.seconds)

    def _p_between(self, hertz: float, number: int) -> float:
        """Of the harmonics of `hertz` that those of its `number`-th do not explain."""
        test = replace(self.detection.finding.test, searching=False)
        found = test.at(hertz)
        own = found.p_values[found.harmonics % number > 0]
        return combine_harmonics(own) if len(own) else 1.0


def search_trials(
    steps: DetectionSteps, condition: Condition, rest: list[Condition]
) -> Searched | None:
    """With the data and settings of `steps`; None where the trials hold too little data."""
    changes = flicker_changes(condition, [] if steps.original_rest else rest, steps.settings)
    own = DetectionSteps(
        steps.original, steps.settings.updated(changes), steps.original_rest, steps.cache
    )
    try:
        return Searched.of(own, own.detection)
    except InputError:
        return None


def response_filters(responses: list[Searched]) -> FloatArray:
    """The spatial filters, shape (n_filters, n_channels), that best show all these responses."""
    lines, noises = [], []
    for each in responses:
        found, signals = each.detection.finding, each.steps.signals
        for number in found.responding.tolist():
            line = found.test.line(number * found.frequency, found.frequency).coefficients
            peak, noise = (real_rows(part @ signals.basis) for part in (line[:, 0], line[:, 1:]))
            level = (noise**2).mean()
            lines.append(peak.T @ peak / (len(peak) * level))
            noises.append(noise.T @ noise / (len(noise) * level))
    noise = np.mean(noises, axis=0) + _SHRINKAGE * np.eye(len(noises[0]))
    filters = eigh(np.mean(lines, axis=0), noise)[1][:, -_N_FILTERS:].T
    return np.asarray(filters / responses[0].steps.signals.scale)
