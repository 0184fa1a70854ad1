"""A recording: what every reader and simulator returns, and every analysis takes."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray, StrArray
from vepcore.cached import cached_property
from vepcore.errors import InputError

__all__ = ["Events", "Kind", "Recording", "Truth", "Unit"]

Kind = Literal["eeg", "mag", "grad"]
Unit = Literal["V", "T", "T/m", "a.u."]

_DISPLAY = {"V": (1e6, "µV"), "T": (1e15, "fT"), "T/m": (1e13, "fT/cm"), "a.u.": (1.0, "a.u.")}


@dataclass(frozen=True, eq=False)
class Events:
    """Markers in time order.

    Attributes
    ----------
    onsets : ndarray, shape (n_events,)
        Column of `Recording.data` at which each event starts.
    codes : ndarray of str, shape (n_events,)
    durations : ndarray, shape (n_events,)
        In samples; 0 for an instant.
    """

    onsets: IntArray
    codes: StrArray
    durations: IntArray

    @classmethod
    def of(cls, onsets: Any = (), codes: Any = (), durations: Any = 0) -> "Events":
        """Events from sequences in any order; one code or duration serves for all."""
        samples = np.asarray(onsets, dtype=np.int64)
        order = np.argsort(samples, kind="stable")
        return cls(
            samples[order],
            np.broadcast_to(np.asarray(codes, dtype=str), samples.shape)[order],
            np.broadcast_to(np.asarray(durations, dtype=np.int64), samples.shape)[order],
        )

    def __len__(self) -> int:
        return len(self.onsets)

    def counts(self) -> dict[str, int]:
        """How often each code occurs; numeric codes come first, in order."""
        counts = Counter(self.codes.tolist())
        return {code: counts[code] for code in sorted(counts, key=_natural_order)}

    def select(self, codes: str) -> "Events":
        """The events with this code, or with any of several codes separated by commas."""
        known = self.counts()
        given = [codes] if codes in known else codes.split(",")
        wanted = [_resolve(code.strip(), known) for code in given]
        keep = np.isin(self.codes, wanted)
        if keep.all():
            return self
        return Events(self.onsets[keep], self.codes[keep], self.durations[keep])


def _resolve(code: str, known: dict[str, int]) -> str:
    """The one known code that is meant: "S 1" finds BrainVision's "Stimulus/S  1"."""
    if code in known:
        return code
    near = [name for name in known if _bare(code) in (_bare(name), _bare(name.rpartition("/")[2]))]
    if len(near) != 1:
        raise InputError(f"No event has the code {code!r}. {_offer(known)}")
    return near[0]


def _bare(code: str) -> str:
    return "".join(code.split()).casefold()


def _natural_order(code: str) -> tuple[int, int, str]:
    return (0, int(code), "") if code.removeprefix("-").isdecimal() else (1, 0, code)


def _offer(counts: dict[str, int]) -> str:
    if not counts:
        return "The recording has no events: supply an event file."
    listed = [f"{code} ({n}×)" for code, n in counts.items()]
    return f"Choose from {', '.join(listed[:20])}{', …' if len(listed) > 20 else ''}."


@dataclass(frozen=True, eq=False)
class Truth:
    """The distinct sources planted in a simulation; its dense background is not listed.

    Attributes
    ----------
    patterns : ndarray, shape (n_channels, n_sources)
    labels : tuple of str
        What each source is, such as "VEP 1", "alpha" or "P3b".
    evoked : ndarray of bool, shape (n_sources,)
        Whether each source responds to the stimulus.
    details : dict
        Further facts, as plain values that JSON can hold.
    """

    patterns: FloatArray
    labels: tuple[str, ...]
    evoked: BoolArray
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Recording:
    """Brain channels of one kind, with their events.

    Attributes
    ----------
    name : str
        A file's name or a demo's title. It is the user's text: escape it wherever it is shown.
    data : ndarray, shape (n_channels, n_samples)
        Finite, in `unit`, and never changed in place. Epochs lie end to end. They are float64,
        but a recording of over a gigabyte is float32 until it is filtered.
    sfreq : float
        Sampling rate in Hz.
    channels : tuple of str
    kind : {"eeg", "mag", "grad"}
    unit : {"V", "T", "T/m", "a.u."}
    positions : ndarray, shape (n_channels, 3)
        Metres, head coordinates (x right, y nose, z up); NaN for an unplaced channel.
    events : Events
        For epoched data, one at each epoch's time zero.
    spans : ndarray, shape (n_spans, 2)
        Start and stop columns of the unbroken, usable stretches: the epochs, or what lies between
        gaps and bad parts. Nothing outside them is analysed and no filter crosses their ends.
    epoch_tmin : float or None
        Time in seconds of each epoch's first sample; None for continuous data.
    header_rank : int or None
        The most dimensions that the file's header allows, such as after Maxwell filtering.
    notes : tuple of str
        Every guess made and everything left out, one sentence each.
    info : mne.Info or None
        The MNE description of `channels`, where there is one.
    simulated : bool
    truth : Truth or None
    first_sample : int
        The number that MNE and its event files give to the first sample.
    band : (float, float) or None
        In Hz, the pass band of the filter that was applied after reading.
    file_order : tuple of str
        The channels in the order of their file; empty if there is no file.
    """

    name: str
    data: FloatArray
    sfreq: float
    channels: tuple[str, ...]
    kind: Kind
    unit: Unit
    positions: FloatArray
    events: Events
    spans: IntArray
    epoch_tmin: float | None = None
    header_rank: int | None = None
    notes: tuple[str, ...] = ()
    info: Any = field(default=None, repr=False)
    simulated: bool = False
    truth: Truth | None = None
    first_sample: int = 0
    band: tuple[float, float] | None = None
    file_order: tuple[str, ...] = ()

    @property
    def n_samples(self) -> int:
        return int(self.data.shape[1])

    @property
    def placed(self) -> BoolArray:
        """Which channels have a position."""
        return np.asarray(np.isfinite(self.positions).all(axis=1))

    @property
    def display_unit(self) -> tuple[float, str]:
        """The factor from `data` to the unit people read, and that unit's symbol."""
        return _DISPLAY[self.unit]

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything that can change a result: the key of cached steps."""
        header = (self.name, self.sfreq, self.channels, self.kind, self.unit, self.data.shape)
        extras = (self.epoch_tmin, self.header_rank, self.notes, self.events.codes.tolist())
        origin = (self.first_sample, self.band, self.file_order)
        digest = hashlib.sha256(repr((header, extras, origin)).encode())
        timing = (self.spans, self.events.onsets, self.events.durations)
        for array in (*self.data, self.positions, *timing):
            digest.update(np.ascontiguousarray(array).ravel().data)
        return digest.hexdigest()

    @property
    def original(self) -> "Recording":
        """The recording before it was cleaned; itself if it was not. A changed copy has its own."""
        return vars(self).get("_original", self)

    def as_cleaned(self, original: "Recording", changes: object) -> "Recording":
        """This recording, marked as what `changes` made of `original`.

        Its digest follows from those two, which saves reading an hour of samples once more.
        """
        digest = hashlib.sha256(repr((original.digest, changes)).encode()).hexdigest()
        cleaned = replace(self)
        vars(cleaned).update(_original=original, digest=digest)
        return cleaned
