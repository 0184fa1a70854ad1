"""The test of one flicker frequency, in one way of looking at the data."""

from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import ComplexArray, FloatArray, IntArray
from vepcore.cached import cached_property
from vepcore.vep.fourier import Trials, neighbours
from vepcore.vep.harmonics import LOW_HARMONICS, Harmonics
from vepcore.vep.hotelling import combine_harmonics, detectable_snr, p_of_line
from vepcore.vep.lookalikes import Line, Lookalike
from vepcore.vep.published.visual_checks import OCCIPITAL, occipital_index
from vepcore.vep.signals import FlickerSignals
from vepcore.vep.spatial_filters import real_rows

__all__ = ["Finding", "LineTest"]

# A harmonic that is this unlikely by itself is checked for look-alikes, and with this responds.
_NOTABLE, _RESPONDING = 0.05, 0.01
# A line that is always there meets the comparison with rest in two ways, as given and refined.
_LOOKS_AT_A_LINE = 4
# The back of the head is also tested alone, in this many principal components.
_BACK_DIMENSIONS = 8
# A map tells the back of the head from the rest if each has this many channels.
_MAPPED = 3
# Metres behind the line between the ears: from the parietal row of electrodes on.
_OVER_VISUAL_CORTEX = -0.04
# In Hz: a line this near a whole fraction of the sampling rate may come from the amplifier.
_CLOCK = 0.01
# In Hz. Above this, lines from devices are common in real rest, and a
# response without any lower harmonic is rare.
_DEVICES_FROM = 30.5


@dataclass(frozen=True, eq=False)
class Finding:
    """The harmonics of one frequency; arrays have shape (n_harmonics,).

    Attributes
    ----------
    frequency : float
        In Hz.
    share : float
        This frequency's part of its test's part of the significance level.
    named : bool
        Whether the user or the triggers gave it.
    harmonics : ndarray of int
    p_lines, p_values : ndarray
        Uncorrected: that there is a line, and that it is also no look-alike.
    lookalikes : tuple
        What speaks against each line, or None.
    """

    test: "LineTest"
    frequency: float
    share: float
    named: bool
    harmonics: IntArray
    p_lines: FloatArray
    p_values: FloatArray
    lookalikes: tuple[Lookalike | None, ...]

    @cached_property
    def p(self) -> float:
        """Of a response, corrected for everything tried."""
        return self.corrected(self.p_values)

    @cached_property
    def p_of_lines(self) -> float:
        """The same, were no line a look-alike."""
        return self.corrected(self.p_lines)

    @property
    def responding(self) -> IntArray:
        """The numbers of the harmonics that show the response by themselves; at least the best."""
        return self.harmonics[self.p_values <= max(_RESPONDING, self.p_values.min())]

    def powers_in(self, findings: list["Finding"]) -> FloatArray:
        """The power of this one's clearest line above the noise, as each of `findings` sees it."""
        number = int(self.harmonics[self.p_values.argmin()])
        filters = self.test.line(number * self.frequency, self.frequency).filter
        powers = []
        for other in findings:
            hertz = number * other.frequency
            offsets = other.test.offsets(hertz, other.frequency)
            line = other.test.trials.through(filters).coefficients(hertz, offsets)
            power = (np.abs(line) ** 2).mean(axis=(0, 2))
            powers.append(power[0] - np.median(power[1:]))
        return np.array(powers)

    def corrected(self, p_values: FloatArray) -> float:
        """One p-value from those of the harmonics."""
        if not len(p_values):
            return 1.0
        return min(combine_harmonics(p_values) / (self.share * self.test.share), 1.0)


@dataclass(frozen=True, eq=False)
class LineTest:
    """`trials` of the `signals`, with their `share` of the significance `level`."""

    signals: FlickerSignals
    trials: Trials
    share: float
    harmonics: Harmonics
    level: float
    searching: bool

    def at(self, frequency: float, share: float = 1.0, named: bool = True) -> Finding:
        """Test the harmonics of `frequency` Hz, which gets `share` of this test's level.

        It is `named` if the user or the triggers gave it, and not if a scan came upon it.
        """
        numbers = self.harmonics.of(frequency)
        lines = [self.line(number * frequency, frequency) for number in numbers.tolist()]
        p_lines = np.array([self._p(line.coefficients) for line in lines])
        named &= not self.searching
        plain = Finding(
            self, frequency, share, named, numbers, p_lines, p_lines, (None,) * len(lines)
        )
        if plain.p == 1:
            return plain
        shown = frequency * numbers[p_lines < _RESPONDING / len(lines)]
        checked = [
            self._checked(line, p, named, shown) if p < _NOTABLE else (p, None)
            for line, p in zip(lines, p_lines, strict=True)
        ]
        p_values, lookalikes = zip(*checked, strict=True)
        return replace(plain, p_values=np.array(p_values), lookalikes=lookalikes)

    def offsets(self, hertz: float, frequency: float) -> IntArray:
        """The bins of a harmonic at `hertz` and of its noise."""
        return neighbours(self.trials, hertz, frequency, self.harmonics.avoided_near(hertz))

    def detectable(self, frequency: float, share: float) -> float:
        """See `Detection.detectable`. All channels together see at least what one does."""
        numbers, signals = self.harmonics.of(frequency), self.signals
        line = self.line(numbers[0] * frequency, frequency).coefficients
        noise = (np.abs(line[:, 1:] @ signals.basis[:, signals.back]) ** 2).mean(axis=(0, 1))
        # Combining the harmonics costs a lone first one a factor of up to five.
        level = self.level * self.share * share / (len(self._views) * min(len(numbers), 5))
        snr = detectable_snr(len(line), line.shape[1], self._views[-1].shape[1], level)
        return float(signals.scale * np.sqrt(snr * np.median(noise)))

    def line(self, hertz: float, frequency: float) -> Line:
        """The harmonic at `hertz` of a flicker at `frequency` Hz."""
        coefficients = self.trials.coefficients(hertz, self.offsets(hertz, frequency))
        return Line(
            hertz, frequency, self.trials, coefficients, self._rest, self.harmonics.other_tags
        )

    def _p(self, coefficients: ComplexArray) -> float:
        """Simes's combination of the views, which holds for tests that tend to agree."""
        p_values = np.sort([p_of_line(coefficients @ view) for view in self._views])
        return float((p_values * len(p_values) / np.arange(1, len(p_values) + 1)).min())

    def _checked(
        self, line: Line, p: float, named: bool, shown: FloatArray
    ) -> tuple[float, Lookalike | None]:
        """A line's p-value, raised to that of any check that it does not pass.

        `shown` holds the frequencies of the harmonics that clearly have a line.
        """
        at_rest, p_above_rest = line.against_rest
        above_rest = p_above_rest < self.level / _LOOKS_AT_A_LINE
        if at_rest and not above_rest:
            return max(p, min(p_above_rest * _LOOKS_AT_A_LINE, 1.0)), "rest"
        if not self.signals.triggered:
            if line.is_transient:
                return 1.0, "transient"
            # A heart's rate changes from one long stretch to the next, but not with each trial.
            follows_trials = above_rest and self.signals.interleaved
            if not follows_trials and (p_heart := self._p_heart(line, named)) > p:
                p = p_heart
                if p >= _RESPONDING:
                    return p, "heartbeat"
        lone_and_high = line.hertz > _DEVICES_FROM and not (shown <= _DEVICES_FROM).any()
        # A device's line may wander, or come and go, between one long stretch and the next.
        may_have_drifted = self.searching and lone_and_high and not self.signals.interleaved
        if above_rest and (not may_have_drifted or line.is_steady or self._is_occipital(line)):
            return p, None
        if not above_rest and (p_sharper := line.p_sharper_than_rhythm) >= self.level:
            return max(p, p_sharper), "rhythm"
        if lone_and_high and not self._expected(line, named):
            may_be_mains = self.harmonics.may_be_mains(np.array(line.hertz))
            return 1.0, "mains" if may_be_mains and not self.harmonics.mains else "unknown"
        if self.searching and not self._looks_visual(line, len(shown) > 1):
            return 1.0, "unknown"
        return p, None

    def _p_heart(self, line: Line, named: bool) -> float:
        """A line of the heart passes for a response unless this is small."""
        if line.is_steady and not self.searching:
            return 0.0
        if not line.has_heart_rate:
            return float(line.is_heartbeat)
        # The heart's other lines are then no sign, so only the phase at the very frequency tells.
        if named and self.trials.locked and not line.is_heartbeat:
            return line.p_above_nearest
        return 1.0

    def _expected(self, line: Line, named: bool) -> bool:
        """Whether a lone high line lies so exactly where it should that it is no device's."""
        harmonic = round(line.hertz / line.spacing)
        if named:
            return harmonic <= (LOW_HARMONICS if self.trials.locked else 2)
        return harmonic == 1 and not self.searching and self._is_occipital(line) is not False

    def _looks_visual(self, line: Line, series: bool) -> bool:
        """By its map; without one, by having harmonics and not following the amplifier's clock."""
        if (occipital := self._is_occipital(line)) is not None:
            return occipital
        sfreq = self.signals.recorded_sfreq
        return series and abs(sfreq / round(sfreq / line.spacing) - line.spacing) > _CLOCK

    def _is_occipital(self, line: Line) -> bool | None:
        """None if the channels do not cover both the back of the head and its other parts."""
        signals = self.signals
        # A channel without a position compares as False, and may be anywhere.
        if (signals.positions[:, 1] > _OVER_VISUAL_CORTEX).all():
            return False
        placed = int(np.isfinite(signals.positions).all(axis=1).sum())
        if not _MAPPED <= signals.back.sum() <= placed - _MAPPED:
            return None
        rows = real_rows(line.coefficients[:, 0])
        pattern = signals.basis.T @ rows.T @ (rows @ line.filter.T)
        return bool(occipital_index(pattern, signals.positions)[0] >= OCCIPITAL)

    @cached_property
    def _rest(self) -> Trials | None:
        return self.signals.rest_like(self.trials)

    @cached_property
    def _views(self) -> list[FloatArray]:
        """Maps from the signals to what is tested: the whole head, and its back if known."""
        basis, back = self.signals.basis, self.signals.back
        if 2 * back.sum() > len(back):
            return [np.eye(len(basis))]
        rear = basis[:, back].T @ self.trials.data
        axes = np.linalg.eigh(rear @ rear.T)[1][:, -_BACK_DIMENSIONS:]
        return [np.eye(len(basis)), basis[:, back] @ axes]
