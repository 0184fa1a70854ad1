"""Stretches of a recording that are analysed together, without copying them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.recording import Recording

__all__ = ["Segments"]


@dataclass(frozen=True, eq=False)
class Segments:
    """Trials, trains or epochs: each is unbroken in time, and none follows on from another.

    Iterating gives each one's samples, shape (n_channels, length).

    Attributes
    ----------
    data : ndarray, shape (n_channels, n_samples)
        The whole recording.
    spans : ndarray, shape (n_segments, 2)
        Start and stop columns.
    sfreq : float
    """

    data: FloatArray
    spans: IntArray
    sfreq: float

    @classmethod
    def of(cls, recording: Recording) -> "Segments":
        """Everything usable in a recording."""
        return cls(recording.data, recording.spans, recording.sfreq)

    @classmethod
    def whole(cls, data: FloatArray, sfreq: float) -> "Segments":
        """An array of shape (n_channels, n_samples) as one segment."""
        return cls(data, np.array([[0, data.shape[1]]]), sfreq)

    def __iter__(self) -> Iterator[FloatArray]:
        return (self.data[:, start:stop] for start, stop in self.spans)

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def n_channels(self) -> int:
        return int(self.data.shape[0])

    @property
    def lengths(self) -> IntArray:
        return self.spans[:, 1] - self.spans[:, 0]

    @property
    def n_samples(self) -> int:
        return int(self.lengths.sum())

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.n_samples / self.sfreq

    def at(self, spans: IntArray) -> "Segments":
        """The same data at other `spans`, shape (n_segments, 2), in samples."""
        return replace(self, spans=np.asarray(spans, dtype=np.int64).reshape(-1, 2))

    def windows(self, length: int, step: float | None = None) -> "Segments":
        """All windows of `length` samples, `step` apart, that fit inside a segment.

        A fractional step is rounded window by window, so that the rounding does not add up.
        """
        step = length if step is None else step
        starts = [
            start + np.round(np.arange(0, stop - start - length + 0.499, step))
            for start, stop in self.spans
        ]
        first = np.concatenate([[], *starts]).astype(np.int64)
        return self.at(np.column_stack([first, first + length]))

    def split(self, n_parts: int) -> list["Segments"]:
        """Consecutive parts with equal numbers of samples; a segment may be cut to make them."""
        ends = np.cumsum(self.lengths)
        begins = ends - self.lengths
        edges = np.linspace(0, self.n_samples, n_parts + 1).astype(np.int64)
        parts = []
        for low, high in np.column_stack([edges[:-1], edges[1:]]):
            inside = np.column_stack([begins, ends]).clip(low, high)
            spans = inside + (self.spans[:, 0] - begins)[:, None]
            parts.append(self.at(spans[spans[:, 1] > spans[:, 0]]))
        return parts

    def project(self, filters: FloatArray, step: int = 1) -> "Segments":
        """Every `step`-th sample through spatial `filters`, shape (n_outputs, n_channels).

        The result holds only these segments, end to end.
        """
        lengths = -(-self.lengths // step)
        ends = np.cumsum(lengths)
        spans = np.column_stack([ends - lengths, ends])
        outputs = np.empty((len(filters), lengths.sum()))
        for (start, stop), segment in zip(spans, self, strict=True):
            outputs[:, start:stop] = filters @ np.ascontiguousarray(segment[:, ::step])
        return Segments(outputs, spans, self.sfreq / step)
