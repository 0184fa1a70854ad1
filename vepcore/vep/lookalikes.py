"""What makes a spectral line without being a response to flicker, and how to tell.

Each check looks at the line through the spatial filter that shows it best.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft, special

from vepcore.arrays import ComplexArray, FloatArray
from vepcore.cached import cached_property
from vepcore.vep.fourier import Trials, neighbours
from vepcore.vep.spatial_filters import best_filter, held_out, line_snr

__all__ = ["LOOKALIKES", "Line", "Lookalike"]

Lookalike = Literal["rest", "rhythm", "transient", "heartbeat", "mains", "unknown"]
LOOKALIKES: dict[Lookalike, str] = {
    "rest": "is about as strong at rest",
    "rhythm": "is no sharper than a brain rhythm such as alpha can be",
    "transient": "belongs to a brief response to the start of the trials",
    "heartbeat": "belongs to a series of lines at the multiples of a heart's rate",
    "mains": "may be the mains",
    "unknown": "may be a flicker, but nothing sets it apart from a device's line",
}

# Half-widths in Hz of the sharpest resting rhythm that is allowed for: of alpha, and of any other.
_ALPHA_BAND, _ALPHA_WIDTH, _RHYTHM_WIDTH = (7.0, 14.0), 0.25, 1.0
# A rhythm that can stand this little above its flanks is lost in the noise of the test.
_HARMLESS_PEAK = 1.2
# A steady response that fills over 55 % of the trial puts less than this into the next bins.
_TRANSIENT = 1 / 3
# Heart rates of 45 to 120 a minute, in Hz; they vary too much to make lines above the last.
_HEART_RATES, _LAST_HEART_HARMONIC = (0.75, 2.0), 12
# In Hz: 100 a minute, the upper limit of the normal at rest.
_RESTING_HEART = 100 / 60
_PIECE_SECONDS = 4.0
_HEART_SECONDS, _FIRST_HEART_HARMONICS = 8.0, (2, 3, 4, 5)
# Of a line's height above the noise: the least that its fellows in a series have, in SNR and in
# power. In real rest a heart's had a tenth of the power or more; a side lobe has under 5 %.
_FELLOW_SNR, _FELLOW_POWER = 0.02, 0.05
# In Hz: about midway between the lines of a heart.
_FLANK = 0.5
# A wandering line fills the eight nearest bins too: the heart's stood up to 40 times above them.
_NEAREST, _STEADY = 8, 100.0
# A line is there, in a check of one signal at a known frequency, if it is this unlikely.
_SHOWN = 0.01
# A device's line can differ by this factor in amplitude, and these Hz, between two recordings.
_DRIFT, _DRIFT_HZ = 1.5, 0.03


@dataclass(frozen=True, eq=False)
class Line:
    """A line at `hertz` in `trials`, with its `coefficients`, and the rest to compare it with.

    `rest` is locked if `trials` are, and otherwise in pieces of their length. `spacing` is the
    frequency of its flicker, and `other_tags` are those of others, in Hz.
    """

    hertz: float
    spacing: float
    trials: Trials
    coefficients: ComplexArray
    rest: Trials | None
    other_tags: tuple[float, ...] = ()

    @cached_property
    def filter(self) -> FloatArray:
        return best_filter([self.coefficients])

    @property
    def is_transient(self) -> bool:
        """Whether the trials' average has nearly as much in a bin beside it."""
        if not self.trials.locked or len(self.trials) == 1:
            return False
        hertz = self.hertz + np.array([0, -1, 1]) / self.trials.seconds
        line, *flanks = (_power(self._course, frequency)[0] for frequency in hertz)
        return bool(max(flanks) > _TRANSIENT * line)

    @property
    def is_heartbeat(self) -> bool:
        """Whether it is one of a series of like lines at the multiples of a heart's rate."""
        pieces = self._course.unlocked(_HEART_SECONDS)
        numbers = np.arange(2, _LAST_HEART_HARMONIC + 1)
        rates = self.hertz / numbers
        possible = (rates >= _HEART_RATES[0]) & (rates <= _HEART_RATES[1])
        if pieces.seconds < _HEART_SECONDS / 3 or not possible.any():
            return False
        power_at, n = _peaks_and_flanks(pieces), len(pieces)
        line, noise = power_at(np.array([self.hertz]))
        for number, rate in zip(numbers[possible], rates[possible], strict=True):
            fellows = rate * np.unique([*_FIRST_HEART_HARMONICS, number - 1, number + 1])
            for tag in (self.spacing, *self.other_tags):
                fellows = fellows[np.abs(fellows - tag * np.round(fellows / tag)) >= rate / 4]
            peaks, flanks = power_at(fellows)
            alike = peaks / flanks - 1 > _FELLOW_SNR * (line / noise - 1)
            alike &= peaks - flanks > _FELLOW_POWER * (line - noise)
            if (alike & (special.fdtrc(2 * n, 4 * n, peaks / flanks) < _SHOWN)).sum() >= 2:
                return True
        return False

    @property
    def has_heart_rate(self) -> bool:
        """Whether its flicker is so slow that a heart's lines may all be harmonics of it."""
        return (
            self.spacing <= _RESTING_HEART and self.hertz <= _LAST_HEART_HARMONIC * _RESTING_HEART
        )

    @property
    def is_steady(self) -> bool:
        """Whether it keeps its phase throughout, which no heart does."""
        return self.trials.locked and self._over_nearest > _STEADY

    @property
    def p_above_nearest(self) -> float:
        """With one phase throughout, against the nearest bins, which a wandering line fills too."""
        nearest = self._held_out[:, : _NEAREST + 1]
        return float(special.fdtrc(2, 2 * (nearest.shape[1] - 1), line_snr(nearest)[0]))

    @property
    def p_sharper_than_rhythm(self) -> float:
        """The peak of a rhythm passes for a line unless this is small."""
        if self.trials.locked:
            n_nearest = min(self.coefficients.shape[1] - 1, _NEAREST)
            return float(special.fdtrc(2, 2 * n_nearest, self._over_nearest))
        alpha = _ALPHA_BAND[0] <= self.hertz <= _ALPHA_BAND[1]
        allowed = _rhythm_peak(_ALPHA_WIDTH if alpha else _RHYTHM_WIDTH, self.trials.seconds)
        if allowed < _HARMLESS_PEAK:
            return 0.0
        n = len(self.coefficients)
        return float(special.fdtrc(2 * n, 4 * n, line_snr(self._held_out[:, :3])[0] / allowed))

    @cached_property
    def against_rest(self) -> tuple[bool, float]:
        """Whether rest has the line too, and the p-value for its being stronger than there."""
        if self.rest is None:
            return False, 1.0
        rest = self.rest.through(self.filter)
        if not rest.locked:
            return self._snr_against(rest, self._held_out)
        # A line that wanders in phase can be strong at rest and yet cancel there by chance.
        quiet, pieces = (t.unbroken().unlocked(_PIECE_SECONDS) for t in (rest, self._course))
        if min(quiet.seconds, pieces.seconds) > _PIECE_SECONDS / 2 and not self.is_steady:
            during = pieces.coefficients(self.hertz, neighbours(pieces, self.hertz, self.spacing))
            sharp = _rhythm_peak(_ALPHA_WIDTH, quiet.seconds)
            wanders, p_above = self._snr_against(quiet, during, least=sharp)
            if wanders:
                return True, p_above
        return self._amplitude_against(rest)

    def _amplitude_against(self, rest: Trials) -> tuple[bool, float]:
        reach = max(2, round(2 * _DRIFT_HZ / rest.bin_width))
        near = self.hertz + np.arange(-reach, reach + 1) * rest.bin_width / 2
        hertz = max(near, key=lambda frequency: _power(rest, frequency)[0])
        quiet = _power(rest, hertz, self.spacing)
        during = np.abs(self.coefficients[0] @ self.filter[0]) ** 2
        p_at_rest = special.fdtrc(2, 2 * len(quiet[1:]), quiet[0] / quiet[1:].mean()) * len(near)
        noise = [max(p[1:].mean(), p[1 : _NEAREST + 1].mean()) for p in (during, quiet)]
        error = np.sqrt((noise[0] + _DRIFT**2 * noise[1]) / 2)
        gain = np.sqrt(during[0]) - _DRIFT * np.sqrt(quiet[0])
        return bool(p_at_rest < _SHOWN), float(special.ndtr(-gain / error))

    def _snr_against(
        self, rest: Trials, during: ComplexArray, least: float = 1.0
    ) -> tuple[bool, float]:
        quiet = rest.coefficients(self.hertz, neighbours(rest, self.hertz, self.spacing))
        at_rest = line_snr(quiet)[0]
        n, n_bins, _ = quiet.shape
        # The logarithm of an SNR varies as that of the line's power and of its neighbours' do.
        freedom = [2 * len(c) * (1 - 1 / c.shape[1]) for c in (during, quiet)]
        return (
            bool(at_rest > least and special.fdtrc(2 * n, 2 * n * (n_bins - 1), at_rest) < _SHOWN),
            float(special.fdtrc(*freedom, line_snr(during)[0] / max(at_rest, 1))),
        )

    @property
    def _over_nearest(self) -> float:
        return float(line_snr(self.coefficients[:, : _NEAREST + 1] @ self.filter.T)[0])

    @cached_property
    def _held_out(self) -> ComplexArray:
        return held_out([self.coefficients], best_filter)[0]

    @cached_property
    def _course(self) -> Trials:
        return self.trials.through(self.filter)


def _power(course: Trials, hertz: float, spacing: float | None = None) -> FloatArray:
    """Of one signal at a line, and with a `spacing` at its neighbours too."""
    offsets = np.zeros(1, dtype=int) if spacing is None else neighbours(course, hertz, spacing)
    power = (np.abs(course.coefficients(hertz, offsets)[:, :, 0]) ** 2).mean(axis=0)
    return np.asarray(power.clip(min=1e-300))


def _peaks_and_flanks(pieces: Trials) -> Callable[[FloatArray], tuple[FloatArray, FloatArray]]:
    """For frequencies in Hz: one signal's power there, and its mean about 0.5 Hz to either side.

    The flanks lie a whole number of bins away. A line leaks nothing into its own flanks then, and
    as much into those of another frequency as into that frequency, so its side lobes are no peaks.
    """
    n_fft = fft.next_fast_len(8 * int(pieces.lengths.max()))
    grid, spectra = fft.rfftfreq(n_fft, 1 / pieces.sfreq), []
    for length in np.unique(pieces.lengths).tolist():
        rows = [pieces.data[0, a:b] for a, b in pieces.spans[pieces.lengths == length]]
        power, width = (np.abs(fft.rfft(rows, n_fft)) ** 2).sum(axis=0), pieces.sfreq / length
        spectra.append((power.clip(min=1e-30), width * max(round(_FLANK / width), 1)))

    def power_at(hertz: FloatArray) -> tuple[FloatArray, FloatArray]:
        sides = np.array([[0], [-1], [1]])
        each = [np.interp(hertz + flank * sides, grid, power) for power, flank in spectra]
        peak, below, above = np.sum(each, axis=0)
        return peak, (below + above) / 2

    return power_at


def _rhythm_peak(half_width: float, seconds: float) -> float:
    """Power at the crest of a Lorentzian peak over that one bin away, in trials of `seconds`."""
    s = 2 * np.pi * (half_width * seconds + np.array([0, 1j]))
    crest, flank = (1 / s - (1 - np.exp(-s)) / s**2).real
    return float(crest / flank)
