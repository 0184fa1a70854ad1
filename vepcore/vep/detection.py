"""Whether a recording responds to a flicker: one multichannel test, before any ICA.

The data are looked at in up to three ways: with one phase throughout, with a phase per trial, and
with a phase per few seconds. Each way, and each frequency tried, has a fixed part of the
significance level, so the p-value holds for all of them together.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.vep.frequency_scan import Scan, sharpen
from vepcore.vep.harmonics import SAME_LINE, SEARCH_LIMITS, Harmonics, tolerance
from vepcore.vep.line_tests import Finding, LineTest
from vepcore.vep.lookalikes import Lookalike
from vepcore.vep.signals import FlickerSignals

__all__ = ["Candidate", "Detection", "Origin", "detect_response"]

Origin = Literal["triggers", "given", "search"]

# Of a test's part of the level, what the frequency as given keeps; its surroundings get the rest.
_AS_GIVEN = 0.75
# The largest of a smooth spectrum's values counts as this many tests per bin: Rice's formula gives
# three to four for a line at these levels, and the harmonics move faster.
_LOOKS_PER_BIN = 6
_SEARCH_PROPOSALS = 5
# With fewer cycles in a trial, a search cannot tell a flicker from a transient response.
_FEWEST_CYCLES = 4
# Neighbouring bins must lie where the high-pass has ended, or its edge looks like a peak.
_EDGE = 1.0
# In bins: how far from a line that was found its crest may lie.
_CREST = 0.6
_LOWEST_SUBHARMONIC = 4
_COHERENT = 0.5
# A line is clear if its p-value is under this part of the significance level.
_CLEAR = 0.01
# In Hz: where the size of what a search could have missed is stated.
_USUAL_FLICKER = 15.0


@dataclass(frozen=True)
class Candidate:
    """A line that stands out but does not count as a response, and what it may be."""

    frequency: float
    p_value: float
    lookalike: Lookalike


@dataclass(frozen=True, eq=False)
class Detection:
    """The answer for a recording.

    Attributes
    ----------
    responds : bool
    p_value : float
        Corrected for all channels, harmonics and frequencies tried.
    origin : {"triggers", "given", "search"}
    searched : (float, float) or None
        The flicker frequencies tried, in Hz; None if there was only one.
    finding : Finding
        The harmonics at the flicker frequency; after a search in vain, at the best guess.
    candidates : tuple of Candidate
    detectable, detectable_at : float
        The amplitude from which a response is found at least four times in five, at a typical
        channel over the back of the head and in the data's unit; and at what frequency, in Hz.
    """

    responds: bool
    p_value: float
    origin: Origin
    searched: tuple[float, float] | None
    finding: Finding
    candidates: tuple[Candidate, ...]
    detectable: float
    detectable_at: float

    @property
    def frequency(self) -> float:
        """In Hz."""
        return self.finding.frequency

    @property
    def known_frequency(self) -> float | None:
        """`frequency`, unless it comes from a search that found nothing."""
        return self.frequency if self.origin != "search" or self.responds else None

    @property
    def harmonics(self) -> IntArray:
        """The multiples of `frequency` that were tested."""
        return self.finding.harmonics

    @property
    def lines(self) -> FloatArray:
        """Their frequencies, in Hz."""
        return self.frequency * self.harmonics

    @property
    def phase_locked(self) -> bool:
        """Whether the answer rests on one phase throughout."""
        return self.finding.test.trials.locked


def detect_response(
    signals: FlickerSignals,
    frequency: float | None,
    harmonics: Harmonics,
    level: float = 0.025,
    within: tuple[float, float] = SEARCH_LIMITS,
) -> Detection:
    """Test for a response at about `frequency` Hz, or if that is None search `within` these Hz.

    Examples
    --------
    >>> signals = FlickerSignals.of(trials, band, rest=rest)  # doctest: +SKIP
    >>> detect_response(signals, 15.0, Harmonics(band, other_tags=(15.4,)))  # doctest: +SKIP
    """
    harmonics = replace(harmonics, band=(harmonics.band[0], min(harmonics.band[1], signals.top)))
    if frequency is not None and harmonics.other_tags:
        signals = _without_other_tags(signals, frequency, harmonics)
    tests = [
        LineTest(signals, trials, share, harmonics, level, searching=frequency is None)
        for trials, share in signals.ways()
    ]
    if frequency is None:
        return _search(tests, harmonics, level, within)
    if not len(harmonics.of(frequency)):
        raise InputError(_untestable(frequency, harmonics))
    if signals.triggered:
        findings = [test.at(frequency) for test in tests]
        return _conclude(tests, findings, _best(findings, level), "triggers", None)
    # A tag that is absent must not be refined onto another.
    room = min([tolerance(frequency), *(abs(hz - frequency) / 4 for hz in harmonics.other_tags)])
    limits = frequency - room, frequency + room
    given = [test.at(frequency, _AS_GIVEN) for test in tests]
    near = [found for test in tests for found in _scan(test, limits, 1 - _AS_GIVEN, 1)]
    # A clear line at the given frequency wins over a stronger neighbour. A faint one may be that
    # neighbour's leak, or chance.
    clear = [f for f in given if f.p < _CLEAR * level]
    reach = min((_CREST / f.test.trials.seconds for f in clear), default=np.inf)
    rivals = [f for f in near if f.p < level and abs(f.frequency - frequency) <= reach]
    return _conclude(tests, given + near, _best(given + rivals, level), "given", limits)


def _without_other_tags(
    signals: FlickerSignals, frequency: float, harmonics: Harmonics
) -> FlickerSignals:
    """A strong tag that starts with each trial leaks into another with one phase throughout."""
    own = frequency * harmonics.of(frequency)
    near = np.unique([hz for line in own.tolist() for hz in harmonics.avoided_near(line)])
    others = [hz for hz in near if hz < signals.top and np.abs(own - hz).min() > SAME_LINE]
    if not others:
        return signals
    return replace(signals, stimulation=signals.stimulation.without(np.array(others)))


def _search(
    tests: list[LineTest], harmonics: Harmonics, level: float, within: tuple[float, float]
) -> Detection:
    low, high = harmonics.band
    slowest = _FEWEST_CYCLES / tests[0].trials.seconds
    limits = max(low + _EDGE, SEARCH_LIMITS[0], within[0], slowest), min(high, within[1])
    findings = [found for test in tests for found in _scan(test, limits, 1, _SEARCH_PROPOSALS)]
    if not findings:
        raise InputError("The band is too narrow to search. Give `vep.frequency`.")
    best = min(findings, key=lambda finding: (finding.p, finding.p_of_lines))
    return _conclude(
        tests, findings, _fundamental(best) if best.p < level else best, "search", limits
    )


def _scan(test: LineTest, limits: tuple[float, float], share: float, n: int) -> list[Finding]:
    """The findings at the `n` best frequencies between the `limits`, paying for all there."""
    trials = test.trials
    looks = max(_LOOKS_PER_BIN * (limits[1] - limits[0]) * trials.seconds, 1)
    findings = []
    for guess in Scan(trials).peaks(*limits, test.harmonics, n):
        if len(numbers := test.harmonics.of(guess)):
            frequency = sharpen(trials, guess, numbers, 0.3 / trials.seconds)
            findings.append(test.at(float(np.clip(frequency, *limits)), share / looks, False))
    return [finding for finding in findings if len(finding.harmonics)]


def _best(findings: list[Finding], level: float) -> Finding:
    """The strongest if it is significant, and else the main test at the frequency as given."""
    best = min(findings, key=lambda finding: finding.p)
    return best if best.p < level else findings[0]


def _fundamental(found: Finding) -> Finding:
    """At the highest frequency that has all the responding lines as harmonics."""
    test = found.test
    frequency = found.frequency * np.gcd.reduce(found.responding)
    for divisor in range(_LOWEST_SUBHARMONIC, 1, -1):
        lower = test.at(frequency / divisor, found.share)
        first = lower.p_values[lower.harmonics == 1]
        if (first * _LOWEST_SUBHARMONIC < test.level / 10).any():
            return lower
    return found if frequency == found.frequency else test.at(frequency, found.share)


def _conclude(
    tests: list[LineTest],
    findings: list[Finding],
    best: Finding,
    origin: Origin,
    searched: tuple[float, float] | None,
) -> Detection:
    level = tests[0].level
    responds = best.p < level
    p_value = best.p if responds else min(finding.p for finding in findings)
    if responds:
        best = _described(best, tests, exact=origin == "triggers")
    # Where trials may lack a common phase, the size that holds for them too.
    main = min(findings, key=lambda f: (-f.test.share, f.test.trials.locked, -f.share, f.p))
    quoted = best.frequency
    if origin == "search" and searched and not responds:
        usual = float(np.clip(_USUAL_FLICKER, *searched))
        quoted = usual if len(main.test.harmonics.of(usual)) else quoted
    return Detection(
        responds=responds,
        p_value=p_value,
        origin=origin,
        searched=searched,
        finding=best,
        candidates=_candidates(findings, level, best if responds else None),
        detectable=main.test.detectable(quoted, main.share),
        detectable_at=quoted * int(main.test.harmonics.of(quoted)[0]),
    )


def _described(found: Finding, tests: list[LineTest], exact: bool) -> Finding:
    """A response at its crest, and with one phase throughout if that holds most of its power."""
    level, reach = found.test.level, _CREST / found.test.trials.seconds
    options = []
    for test in tests:
        frequency = found.frequency
        if not exact:
            near = min(reach, _CREST / test.trials.seconds)
            frequency = sharpen(test.trials, frequency, found.responding, near)
        options.append(test.at(frequency, found.share, found.named))
    # With the ways in order from the most coherent, each must keep half of the others' power.
    powers = found.powers_in(options)
    for option, power in zip(options, powers, strict=True):
        if option.p < level and power >= _COHERENT * powers.max():
            return option
    return found


def _candidates(
    findings: list[Finding], level: float, response: Finding | None
) -> tuple[Candidate, ...]:
    """The lines that were significant until a check spoke against them, strongest first."""
    taken = [] if response is None else list(response.frequency * response.harmonics)
    candidates: list[Candidate] = []
    for finding in sorted(findings, key=lambda finding: finding.p_of_lines):
        if finding.p_of_lines < level <= finding.p:
            index = int(finding.p_lines.argmin())
            hertz = float(finding.frequency * finding.harmonics[index])
            kinds = [kind for kind in (finding.lookalikes[index], *finding.lookalikes) if kind]
            if not kinds:
                continue
            lookalike = kinds[0]
            # A rhythm is no line, and only of interest where a response was expected.
            wanted = lookalike != "rhythm" or (finding.named and index == 0)
            if lookalike == "transient":
                # One transient response has lines all over the band.
                wanted = all(other.lookalike != lookalike for other in candidates)
            if wanted and _is_new(hertz, np.array(taken), finding):
                taken.append(hertz)
                candidates.append(Candidate(hertz, finding.p_of_lines, lookalike))
    return tuple(candidates)


def _is_new(hertz: float, taken: FloatArray, finding: Finding) -> bool:
    return bool((np.abs(taken - hertz) > max(1 / finding.test.trials.seconds, 0.25)).all())


def _untestable(frequency: float, harmonics: Harmonics) -> str:
    low, high = harmonics.band
    if low <= frequency <= high and harmonics.mains:
        return (
            f"No harmonic of {frequency:g} Hz can be tested: it lies at the mains "
            f"({harmonics.mains:g} Hz). If the mains are elsewhere, set `filter.notch`."
        )
    return (
        f"No harmonic of {frequency:g} Hz can be tested: the data hold {low:g} to {high:g} Hz. "
        "Check `vep.frequency`, or change `filter.band`."
    )
