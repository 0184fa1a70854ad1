"""Where the epochs lie, and which of them are abnormal."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.design.oddball import Codes
from vepcore.errors import InputError
from vepcore.recording import Events, Recording

__all__ = ["Epochs", "are_abnormal", "cut_epochs", "find_epochs", "peak_to_peak", "reject_abnormal"]

# Fewer give no standard error worth the name.
FEWEST_EPOCHS = 3


@dataclass(frozen=True, eq=False)
class Epochs:
    """Positions of epochs, without their samples: they fit any filtered copy of the recording.

    Attributes
    ----------
    starts : ndarray, shape (n_epochs,)
        Column of each epoch's first sample, ascending. Epochs may overlap.
    is_target : ndarray of bool, shape (n_epochs,)
    times : ndarray, shape (n_times,)
        Seconds from the stimulus.
    notes : tuple of str
    """

    starts: IntArray
    is_target: BoolArray
    times: FloatArray
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def n_targets(self) -> int:
        return int(self.is_target.sum())

    @property
    def n_nontargets(self) -> int:
        return len(self) - self.n_targets

    def select(self, which: BoolArray | IntArray) -> "Epochs":
        """The epochs chosen by indices, or by a mask of shape (n_epochs,)."""
        return replace(self, starts=self.starts[which], is_target=self.is_target[which])

    def inside(self, window: tuple[float, float]) -> BoolArray:
        """Which of `times` lie in a window in seconds, ends included."""
        return (self.times >= window[0] - 1e-9) & (self.times <= window[1] + 1e-9)

    def take(self, signals: FloatArray, baseline: bool = False) -> FloatArray:
        """Cut `signals`, shape (n_rows, n_samples), to shape (n_epochs, n_rows, n_times).

        With `baseline`, each epoch loses its mean before the stimulus, if it has such a part.
        """
        trials = sliding_window_view(signals, len(self.times), axis=1).swapaxes(0, 1)[self.starts]
        before = int((self.times < 0).sum())
        if baseline and before:
            return trials - trials[..., :before].mean(axis=-1, keepdims=True)
        return trials

    def columns(self) -> IntArray:
        """Every column that lies in an epoch, once however many epochs share it."""
        stops = self.starts + len(self.times)
        fresh = np.maximum(self.starts, np.append(0, stops[:-1]))
        return np.concatenate([np.arange(a, b) for a, b in zip(fresh, stops, strict=True)])


def find_epochs(recording: Recording, codes: Codes, limits: tuple[float, float]) -> Epochs:
    """`cut_epochs`, refused if either class has too few."""
    epochs = cut_epochs(recording, codes, limits)
    _require_enough(epochs, codes.nontarget is not None, "Check the codes, or shorten the epoch.")
    return epochs


def cut_epochs(recording: Recording, codes: Codes, limits: tuple[float, float]) -> Epochs:
    """An epoch of `limits` seconds around every target and non-target that has room for one."""
    onsets, is_target, notes = _stimuli(recording.events, codes)
    first, stop = (round(limit * recording.sfreq) for limit in limits)
    if recording.epoch_tmin is not None:
        stored_first = round(recording.epoch_tmin * recording.sfreq)
        stored_stop = stored_first + int(np.diff(recording.spans).max())
        if first < stored_first or stop > stored_stop:
            first, stop = max(first, stored_first), min(stop, stored_stop)
            ends = f"{first / recording.sfreq:.3g} to {stop / recording.sfreq:.3g} s"
            notes.append(f"The epochs run from {ends}, as the file holds no more.")
    if stop - first < 3:
        raise InputError("The epochs hold under three samples. Check their limits and the rate.")
    starts = onsets + first
    span = np.searchsorted(recording.spans[:, 0], starts, side="right") - 1
    fits = (span >= 0) & (onsets + stop <= recording.spans[span, 1])
    if not fits.all():
        notes.append(f"Left out {(~fits).sum()} epoch(s) that cross an end, a gap or a bad part.")
    times = np.arange(first, stop) / recording.sfreq
    return Epochs(starts[fits], is_target[fits], times, tuple(notes))


def _stimuli(events: Events, codes: Codes) -> tuple[IntArray, BoolArray, list[str]]:
    """Onsets in order, each once, and which are targets."""
    targets = events.select(codes.target)
    others = Events.of() if codes.nontarget is None else events.select(codes.nontarget)
    if shared := sorted(set(targets.counts()) & set(others.counts())):
        raise InputError(f"The code {shared[0]!r} is both target and non-target. Give it one role.")
    onsets = np.setxor1d(targets.onsets, others.onsets)
    lost = len(targets) + len(others) - len(onsets)
    notes = [f"Left out {lost} marker(s) that repeat or contradict another."] if lost else []
    return onsets, np.isin(onsets, targets.onsets), notes


def peak_to_peak(data: FloatArray, epochs: Epochs) -> FloatArray:
    """Each epoch's swing on each channel, shape (n_epochs, n_channels)."""
    return np.hstack([np.ptp(epochs.take(row[None]), axis=-1) for row in data])


def reject_abnormal(epochs: Epochs, swings: FloatArray, ratio: float, limit: float = 0) -> Epochs:
    """The epochs that `are_abnormal` lets through, refused if either class has too few."""
    accepted = epochs.select(~are_abnormal(swings, ratio, limit))
    _require_enough(accepted, epochs.n_nontargets > 0, "Raise the rejection threshold.")
    return accepted


def are_abnormal(swings: FloatArray, ratio: float, limit: float = 0) -> BoolArray:
    """Which epochs are flat or too large, shape (n_epochs,). Their labels play no part.

    Parameters
    ----------
    swings : ndarray, shape (n_epochs, n_channels)
        From `peak_to_peak`.
    ratio : float
        The most that a channel may swing, in multiples of its median swing; 0 for no such limit.
    limit : float
        The most that a channel may swing, in the unit of `swings`; 0 for no such limit.
    """
    abnormal = np.zeros(len(swings), dtype=bool)
    if ratio:
        usual = np.median(swings, axis=0)
        live = usual > 1e-9 * usual.max()
        relative = swings[:, live] / usual[live]
        abnormal |= ((relative > ratio) | (relative < 0.01)).any(axis=1)
    if limit:
        abnormal |= (swings > limit).any(axis=1)
    return abnormal


def _require_enough(epochs: Epochs, with_nontargets: bool, fix: str) -> None:
    counts = {"target": epochs.n_targets}
    if with_nontargets:
        counts["non-target"] = epochs.n_nontargets
    for name, count in counts.items():
        if count < FEWEST_EPOCHS:
            raise InputError(
                f"Only {count} {name} epoch(s) are usable, and {FEWEST_EPOCHS} are needed. {fix}"
            )
