"""What a file holds, before any choice is made: the common ground of all formats."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray, IntArray, StrArray
from vepcore.io.tabular.table import Table, as_codes
from vepcore.recording import Events

__all__ = ["Column", "Source", "StoredIca", "epoch_bounds", "loader", "unique_names"]


@dataclass(frozen=True)
class Column:
    """A channel, or a column of a table.

    Attributes
    ----------
    role : str
        MNE's channel type where the file states one; "eeg" is also what an untyped signal gets.
        "extra" is a vector stored beside the signals and "text" a column of words.
    scale : float
        What the stored numbers have been multiplied by when they are loaded.
    calibrated : bool
        Whether the file states a unit, so that loaded values should be in V, T or T/m.
    labels : tuple of str
        For text, the word that each of the loaded values 1, 2, … stands for; 0 is an empty cell.
    mask : int or None
        The bits that carry triggers, where the format reserves others.
    problem : str or None
        Why the column cannot be used as a signal.
    """

    name: str
    role: str = "eeg"
    scale: float = 1.0
    calibrated: bool = False
    bad: bool = False
    labels: tuple[str, ...] = ()
    mask: int | None = None
    problem: str | None = None

    def codes(self, values: FloatArray) -> StrArray:
        """The event code that each of this column's stored values stands for.

        Both are (n_values,).
        """
        words = np.array(["0", *self.labels])
        return as_codes(words[values.astype(int)] if self.labels else values)


@dataclass(frozen=True, eq=False)
class StoredIca:
    """A decomposition that came with the file, in the file's own unit.

    Attributes
    ----------
    unmixing : ndarray, shape (n_components, n_channels)
    patterns : ndarray, shape (n_channels, n_components)
    """

    channels: tuple[str, ...]
    unmixing: FloatArray
    patterns: FloatArray


@dataclass(frozen=True, eq=False)
class Source:
    """An opened file whose samples may not have been loaded yet.

    Attributes
    ----------
    load : callable
        From column numbers to a new float64 array, shape (len(numbers), n_samples).
    sfreq : float or None
        None if the file does not say.
    events : Events
        The annotations, bad spans among them. Not for epochs, which have `epoch_codes`.
    epochs : ndarray, shape (n_epochs, 2), or None
        Start and stop of each epoch; they lie end to end.
    epoch_tmin : float or None
        None if the file does not say.
    first_sample : int
        The number that MNE's event files give to the first sample.
    start_time : float
        POSIX time of the first sample; 0 if unknown.
    timestamps : ndarray, shape (n_samples,), or None
        In seconds, where the format has them apart from the columns.
    event_table : Table or None
        Events stored as a table in the file itself.
    positions : ndarray, shape (n_columns, 3), or None
        As stored, in any unit of length, on the head's axes; NaN where there is none.
    rows : ndarray, shape (n_stored,), or None
        The sample at which each stored row lies, if a counter showed lost or doubled ones.
    variables : tuple of str
        What else could be chosen as the signals; the one in use is first.
    """

    name: str
    format: str
    columns: tuple[Column, ...]
    n_samples: int
    load: Callable[[Sequence[int]], FloatArray]
    sfreq: float | None = None
    events: Events = field(default_factory=Events.of)
    epochs: IntArray | None = None
    epoch_codes: tuple[str, ...] | None = None
    epoch_tmin: float | None = None
    first_sample: int = 0
    start_time: float = 0.0
    timestamps: FloatArray | None = None
    event_table: Table | None = None
    positions: FloatArray | None = None
    rows: IntArray | None = None
    info: Any = None
    variables: tuple[str, ...] = ()
    stored_ica: StoredIca | None = None
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def noting(self, *notes: str) -> "Source":
        return replace(self, notes=(*self.notes, *notes))

    def stored(self, number: int) -> FloatArray:
        """One column, in the numbers that the file stores."""
        return np.asarray(self.load([number])[0] / self.columns[number].scale)


def loader(rows: Sequence[Any], columns: Sequence[Column]) -> Callable[[Sequence[int]], FloatArray]:
    """A `Source.load` for stored values that are in memory, each of n_samples in any shape."""

    def load(numbers: Sequence[int]) -> FloatArray:
        data = np.empty((len(numbers), np.size(rows[numbers[0]])))
        for target, number in zip(data, numbers, strict=True):
            target[:] = np.ravel(rows[number])
            target *= columns[number].scale
        return data

    return load


def epoch_bounds(lengths: Iterable[int]) -> IntArray:
    """Start and stop of epochs with these lengths, shape (n_epochs, 2)."""
    edges = np.cumsum([0, *lengths], dtype=np.int64)
    return np.column_stack([edges[:-1], edges[1:]])


def unique_names(names: Iterable[str]) -> list[str]:
    """The names made unique: a blank one becomes its number, a repeated "Cz" becomes "Cz (2)"."""
    taken: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for number, given in enumerate(names, start=1):
        name = base = given.strip() or str(number)
        while name in taken:
            repeats[base] += 1
            name = f"{base} ({repeats[base] + 1})"
        taken[name] = None
    return list(taken)
