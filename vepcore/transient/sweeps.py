"""The conditions of a recording, and the sweeps of each that are averaged."""

from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.design.oddball import Codes
from vepcore.erp.epochs import FEWEST_EPOCHS, Epochs, are_abnormal, cut_epochs, peak_to_peak
from vepcore.erp.resampling import block_starts
from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.settings.transient import TransientSettings
from vepcore.text import counted, listed

__all__ = ["Sweeps", "choose_conditions", "cut_sweeps", "guess_conditions"]

# A code that is seen less often marks the start of a run or the like.
_FEWEST_STIMULI = 8
# Of a sample. A stored start that is this near a whole one differs by its rounding only.
_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Sweeps:
    """The accepted epochs of one condition. One alone is an average that was made elsewhere.

    Attributes
    ----------
    name : str
        Its event code, or several with commas.
    epochs : Epochs
        Their times count from the stimulus, after any trigger delay.
    n_events : int
        Before any were left out or rejected.
    blocks : ndarray, shape (n_blocks,)
        From `block_starts`.
    swings : ndarray, shape (n_channels,)
        Each channel's median peak-to-peak in a sweep, in the recording's unit.
    """

    name: str
    epochs: Epochs
    n_events: int
    blocks: IntArray
    swings: FloatArray

    def __len__(self) -> int:
        return len(self.epochs)

    def trials(self, signal: FloatArray) -> FloatArray:
        """From `signal`, shape (n_samples,), to shape (n_sweeps, n_times), less the baseline."""
        return self.epochs.take(signal[None], baseline=True)[:, 0]

    def average(self, data: FloatArray) -> FloatArray:
        """From `data`, shape (n_rows, n_samples), to shape (n_rows, n_times)."""
        return np.array([self.trials(row).mean(axis=0) for row in data])

    def first(self, n: int) -> "Sweeps":
        """As if the recording had been stopped after `n` accepted sweeps."""
        epochs = self.epochs.select(np.arange(n))
        blocks = block_starts(epochs.starts * (epochs.times[1] - epochs.times[0]))
        return replace(self, epochs=epochs, blocks=blocks)


def guess_conditions(recording: Recording) -> tuple[str, ...]:
    """The one or two codes that can be meant, if it is that clear; else none."""
    counts = recording.events.counts()
    codes = [code for code, n in counts.items() if n >= _FEWEST_STIMULI] or list(counts)
    return tuple(codes) if len(codes) <= 2 else ()


def choose_conditions(recording: Recording, events: tuple[str, ...] | None) -> tuple[str, ...]:
    """The user's codes, else the guessed ones."""
    if not len(recording.events):
        raise InputError("The recording has no events, so it has no sweeps. Supply `read.events`.")
    codes = events or guess_conditions(recording)
    if not codes:
        offer = listed((f"{code} ({n}×)" for code, n in recording.events.counts().items()), 20)
        raise InputError(
            f"It is not clear which events are stimuli. Give `erp.events`, among {offer}."
        )
    used = [code for each in codes for code in recording.events.select(each).counts()]
    if len(set(used)) < len(used):
        twice = next(code for code in used if used.count(code) > 1)
        raise InputError(f"The code {twice!r} is in two conditions. Name it once in `erp.events`.")
    return codes


def cut_sweeps(filtered: Recording, code: str, settings: TransientSettings) -> Sweeps:
    """Cut around the events with this code, and reject the abnormal epochs."""
    if settings.reject_uv and filtered.unit != "V":
        raise InputError(
            "A limit in µV needs EEG of a known unit. Give `read.unit`, or use `erp.reject_ratio`."
        )
    epochs = _around_stimuli(filtered, code, settings)
    n_events = len(filtered.events.select(code))
    averaged = filtered.epoch_tmin is not None and n_events == len(epochs) == 1
    if not averaged:
        _require_enough(epochs, code, "Check `erp.events`, or shorten `erp.epoch`.")
    swings = peak_to_peak(filtered.data, epochs)
    if not averaged:
        abnormal = are_abnormal(swings, settings.reject_ratio, 1e-6 * settings.reject_uv)
        epochs, swings = epochs.select(~abnormal), swings[~abnormal]
        _require_enough(epochs, code, "Raise `erp.reject_ratio` or `erp.reject_uv`.")
    blocks = block_starts(epochs.starts / filtered.sfreq)
    return Sweeps(code, epochs, n_events, blocks, np.median(swings, axis=0))


def _around_stimuli(filtered: Recording, code: str, settings: TransientSettings) -> Epochs:
    """Epochs whose times count from the stimulus, which may lie between two samples."""
    delay, (start, stop) = settings.delay / 1000, settings.epoch
    # A stored epoch's event was put on the sample nearest to its time zero.
    first = (filtered.epoch_tmin or 0.0) * filtered.sfreq
    if abs(first - round(first)) > _ROUNDING:
        delay -= (first - round(first)) / filtered.sfreq
    epochs = cut_epochs(filtered, Codes(code), (start + delay, stop + delay))
    times = (epochs.times - delay).round(12)
    # One sample before the stimulus is there by rounding, and would be taken for a baseline.
    skipped = int(np.sum(times < 0) == 1)
    return replace(epochs, starts=epochs.starts + skipped, times=times[skipped:])


def _require_enough(epochs: Epochs, code: str, fix: str) -> None:
    if len(epochs) < FEWEST_EPOCHS:
        raise InputError(
            f"The code {code!r} leaves {counted(len(epochs), 'usable sweep')}, and "
            f"{FEWEST_EPOCHS} are needed. {fix}"
        )
