"""What the multichannel test works on: stimulation and rest as principal components."""

from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.prepare import Segments, eigenspectrum
from vepcore.prepare.filtering import decimation_factor
from vepcore.vep.fourier import Trials, flash_times
from vepcore.vep.published.visual_checks import back_of_head

__all__ = ["FlickerSignals"]

# Fields from the brain lie in the first few dozen principal components of any montage.
_MOST_SIGNALS = 48
_LEAST_SECONDS, _SHORTEST_TRIAL = 3.0, 0.2
# Where the phase may wander, it is taken to hold for this many seconds.
_PIECE = 4.0
# The part of the significance level that allows for such wandering.
_WANDERING = 0.1
_FEWEST_TRIALS, _FEWEST_TURNS = 2, 3


@dataclass(frozen=True, eq=False)
class FlickerSignals:
    """Stimulation and rest, through the same spatial filters.

    Attributes
    ----------
    stimulation : Trials
    rest : Trials or None
        As one trial, on the recording's clock.
    basis : ndarray, shape (n_signals, n_channels)
        The signals are these rows times the channels, over `scale`.
    scale : float
        In the data's unit.
    positions : ndarray, shape (n_channels, 3)
        In metres; NaN where unknown.
    triggered : bool
        Whether the clock follows flash triggers.
    recorded_sfreq : float
    interleaved : bool
        Whether stimulation and rest take turns, so that a slow change is the same in both.
    """

    stimulation: Trials
    rest: Trials | None
    basis: FloatArray
    scale: float
    positions: FloatArray
    triggered: bool
    recorded_sfreq: float
    interleaved: bool = False

    @classmethod
    def of(
        cls,
        stimulation: Segments,
        band: tuple[float, float],
        *,
        rest: Segments | None = None,
        onsets: IntArray | None = None,
        flashes: tuple[FloatArray, float] | None = None,
        positions: FloatArray | None = None,
        rank: int | None = None,
    ) -> "FlickerSignals":
        """From channels that were filtered to `band`, in Hz.

        Parameters
        ----------
        onsets : ndarray, shape (n_segments,)
            The sample at which each segment's trial began; by default its own start. The parts of
            a trial that was cut share one.
        flashes : (ndarray, float)
            The samples of the flashes, and their rate in Hz.
        rank : int
            The most dimensions that the data can have.
        """
        _require_enough(stimulation)
        spectrum = eigenspectrum(stimulation, rank)
        basis = spectrum.vectors[:, : min(spectrum.rank, _MOST_SIGNALS)].T
        scale, step = (
            float(np.sqrt(spectrum.values[0])),
            decimation_factor(stimulation.sfreq, band[1]),
        )
        onsets = stimulation.spans[:, 0] if onsets is None else onsets
        trials = Trials.of(stimulation, basis / scale, step, onsets)
        if flashes is not None:
            samples = np.concatenate([np.arange(a, b, step) for a, b in stimulation.spans])
            periods = flash_times(samples, flashes[0], stimulation.sfreq / flashes[1])
            trials = replace(trials, times=periods / flashes[1])
        quiet = None
        if rest is not None and rest.duration >= _LEAST_SECONDS:
            quiet = Trials.of(rest, basis / scale, step, np.zeros(len(rest), dtype=np.int64))
        if positions is None:
            positions = np.full((stimulation.n_channels, 3), np.nan)
        triggered, interleaved = flashes is not None, _take_turns(stimulation, rest)
        return cls(
            trials, quiet, basis, scale, positions, triggered, stimulation.sfreq, interleaved
        )

    @property
    def top(self) -> float:
        """The highest frequency, in Hz, that has neighbours on both sides."""
        return 0.475 * self.stimulation.sfreq

    @property
    def back(self) -> BoolArray:
        return back_of_head(self.positions)

    def sources(
        self, stimulation: Segments, rest: Segments | None, unmixing: FloatArray
    ) -> "FlickerSignals":
        """The same segments and clock through `unmixing`, shape (n_sources, n_channels)."""
        step = round(self.recorded_sfreq / self.stimulation.sfreq)

        def through(trials: Trials, segments: Segments) -> Trials:
            return replace(
                trials, data=Trials.of(segments, unmixing, step, segments.spans[:, 0]).data
            )

        quiet = through(self.rest, rest) if self.rest and rest else None
        during = through(self.stimulation, stimulation)
        return replace(self, stimulation=during, rest=quiet, basis=unmixing, scale=1.0)

    def ways(self) -> list[tuple[Trials, float]]:
        """The ways to look at the stimulation, each with its part of the significance level."""
        locked = self.stimulation
        main, wandering = [locked], []
        per_trial = locked.unlocked()
        if len(per_trial) >= _FEWEST_TRIALS and not self.triggered:
            main.append(per_trial)
        pieces = locked.unlocked(_PIECE)
        if len(pieces) >= _FEWEST_TRIALS and (self.triggered or locked.seconds >= 3 * _PIECE):
            wandering.append((pieces, _WANDERING))
        share = (1 - _WANDERING * len(wandering)) / len(main)
        return [(trials, share) for trials in main] + wandering

    def like(self, trials: Trials) -> Trials:
        """The stimulation, cut and locked as `trials` are."""
        return replace(trials, data=self.stimulation.data)

    def rest_like(self, trials: Trials) -> Trials | None:
        """The rest, cut as `trials` are; None if too little of it is left for that."""
        if self.rest is None or trials.locked:
            return self.rest
        length = round(trials.seconds * trials.sfreq)
        pieces = self.rest.unbroken().unlocked(trials.seconds)
        spans = pieces.spans[2 * pieces.lengths > length]
        return replace(pieces, spans=spans) if len(spans) else None


def _take_turns(stimulation: Segments, rest: Segments | None) -> bool:
    if rest is None or rest.data is not stimulation.data:
        return False
    rests_before = np.searchsorted(np.sort(rest.spans[:, 0]), stimulation.spans[:, 0])
    return len(np.unique(rests_before)) >= _FEWEST_TURNS


def _require_enough(stimulation: Segments) -> None:
    longest = stimulation.lengths.max() / stimulation.sfreq
    if stimulation.duration < _LEAST_SECONDS or longest < _SHORTEST_TRIAL:
        raise InputError(
            f"Too little data for a verdict: {stimulation.duration:.1f} s of stimulation in "
            f"{len(stimulation)} stretch(es). It takes {_LEAST_SECONDS:g} s in trials of at least "
            f"{_SHORTEST_TRIAL:g} s, and 30 s is better: widen `conditions.window` or record more."
        )
