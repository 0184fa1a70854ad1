"""The channels on which the P300 is measured, and its sign there."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import erp_of
from vepcore.erp.derivations import poles_of
from vepcore.erp.epochs import Epochs
from vepcore.erp.peaks import Site
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name
from vepcore.recording import Recording
from vepcore.settings.p300 import PeakSettings

__all__ = ["Search", "choose_site", "plan_search"]

_Take = Literal["all", "largest", "several"]

PAPER_CHANNELS = ("Cz", "Pz", "POz")
# Pz of an average adult, in head coordinates and metres.
_PZ = np.array([0.0, -0.045, 0.127])
# Within this distance of Pz a P300 is positive under any usual reference.
_NEAR_PZ = 0.09


@dataclass(frozen=True)
class Search:
    """How channels and sign follow from the target effect, so that noise can be put through it.

    Attributes
    ----------
    rows : tuple of int
        The channels that may be taken.
    take : {"all", "largest", "several"}
    polarity : {"auto", "positive", "negative"}
    why : str
        Why these, if they are neither the user's nor Saraiva's.
    """

    rows: tuple[int, ...]
    take: _Take
    polarity: str
    why: str

    @property
    def is_fixed(self) -> bool:
        return (self.take == "all" or len(self.rows) == 1) and self.polarity != "auto"

    def pick(self, effect: FloatArray) -> tuple[list[int], int]:
        """Indices into `rows` and a sign, from the window's effect, shape (n_rows, n_times)."""
        sign = -1 if self.polarity == "negative" else 1
        if self.take == "all":
            taken = list(range(len(effect)))
        elif self.take == "largest":
            sizes = np.abs(effect) if self.polarity == "auto" else sign * effect
            taken = [int(sizes.max(axis=1).argmax())]
        else:
            taken = _most_responsive(effect, self.polarity)
        return taken, _larger_sign(effect[taken].mean(axis=0)) if self.polarity == "auto" else sign


def choose_site(recording: Recording, epochs: Epochs, settings: PeakSettings) -> Site:
    """The channels and sign that `plan_search` leads to in these epochs."""
    _check_window(epochs, settings.window)
    search = plan_search(recording, settings)
    taken, sign = search.pick(_effect(recording.data, search.rows, epochs, settings.window))
    rows = tuple(search.rows[index] for index in taken)
    names = tuple(recording.channels[row] for row in rows)
    notes = [f"Measured on channel(s) {', '.join(names)}. {search.why}."] if search.why else []
    if search.polarity == "auto" and sign < 0:
        notes.append(
            "The negative peak is measured: it is the larger, and in a bipolar channel or away "
            "from Pz the sign of a P300 depends on the reference. `p300.peak.polarity` "
            "overrules this."
        )
    return Site(rows, names, sign, settings.window, tuple(notes), not search.is_fixed)


def plan_search(recording: Recording, settings: PeakSettings) -> Search:
    """The user's channels, else Cz, Pz and POz, else the nearest, else the most responsive."""
    distances = np.linalg.norm(recording.positions - _PZ, axis=1)
    placed = recording.placed if recording.kind == "eeg" else np.zeros(len(distances), dtype=bool)
    poles = [poles_of(channel) for channel in recording.channels]
    # A channel such as Cz-Pz is not Cz: a P300 can have either sign in it, or cancel.
    bipolar = np.array([second is not None for _, second in poles])
    placed = placed & ~bipolar
    electrodes = [None if second else first for first, second in poles]
    touching = [row for row, ends in enumerate(poles) if set(ends) & set(PAPER_CHANNELS)]
    paper = {name: electrodes.index(name) for name in PAPER_CHANNELS if name in electrodes}
    why = ""
    take: _Take = "all"
    if settings.channels is not None:
        rows = list(dict.fromkeys(find_name(n, recording.channels) for n in settings.channels))
    elif paper:
        rows = list(paper.values())
        if missing := [name for name in PAPER_CHANNELS if name not in paper]:
            why = f"The recording lacks {' and '.join(missing)}"
    elif touching:
        rows, take = touching, "largest"
        why = "The channels are bipolar; of those at Cz, Pz or POz this has the largest response"
    elif placed.any():
        nearest = np.argsort(np.where(placed, distances, np.inf))[:3]
        rows = sorted(int(r) for r in nearest if distances[r] <= 1.1 * distances[nearest[0]])
        why = "The recording lacks Cz, Pz and POz; these are the nearest"
    else:
        rows, take = list(range(len(poles))), "several"
        why = (
            "No channel is named Cz, Pz or POz, so those with the largest response were taken, "
            "which overstates it; name the channels to avoid that"
        )
    near_pz = set(rows) & set(paper.values()) or (placed & (distances < _NEAR_PZ))[rows].any()
    polarity = "positive" if settings.polarity == "auto" and near_pz else settings.polarity
    return Search(tuple(rows), take, polarity, why)


def _check_window(epochs: Epochs, window: tuple[float, float]) -> None:
    times = epochs.times
    step = times[1] - times[0]
    if window[0] < times[0] - step or window[1] > times[-1] + 1.5 * step:
        raise InputError(
            f"The window {window[0]:g} to {window[1]:g} s is not inside the epochs, which run from "
            f"{times[0]:.3g} to {times[-1] + step:.3g} s. Move the window or lengthen the epochs."
        )
    if epochs.inside(window).sum() < 3:
        raise InputError("The window holds under three samples. Widen it.")


def _effect(
    data: FloatArray, rows: tuple[int, ...], epochs: Epochs, window: tuple[float, float]
) -> FloatArray:
    """The target effect in the window, shape (n_rows, n_window)."""
    erps = (erp_of(epochs.take(data[row, None], baseline=True), epochs.is_target) for row in rows)
    return np.vstack([erp.effect.mean for erp in erps])[:, epochs.inside(window)]


def _larger_sign(effect: FloatArray) -> int:
    """The sign of the largest deflection of `effect`, shape (n_times,)."""
    return 1 if effect.max() >= -effect.min() else -1


def _most_responsive(effect: FloatArray, polarity: str) -> list[int]:
    """Up to three rows of `effect`, shape (n_channels, n_times), with peaks of one sign.

    Under "auto" a negative peak must be 1.5 times the positive one to be chosen.
    """
    negative = polarity == "negative"
    negative |= polarity == "auto" and -effect.min() > 1.5 * effect.max()
    peaks = (-effect if negative else effect).max(axis=1)
    largest = np.argsort(-peaks)[:3]
    return sorted(int(row) for row in largest if row == largest[0] or peaks[row] >= peaks.max() / 2)
