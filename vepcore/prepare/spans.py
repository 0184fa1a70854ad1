"""Set operations on spans: arrays of shape (n, 2) that hold start and stop samples."""

import numpy as np

from vepcore.arrays import IntArray

__all__ = ["intersect", "merge", "subtract"]


def merge(spans: IntArray) -> IntArray:
    """Sort `spans`, shape (n, 2), and join those that overlap; those that only touch stay apart."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    starts, stops = spans[np.argsort(spans[:, 0], kind="stable")].T
    reach = np.maximum.accumulate(stops)
    opens = np.r_[True, starts[1:] >= reach[:-1]]
    return np.column_stack([starts[opens], reach[np.r_[opens[1:], True]]])


def intersect(spans: IntArray, others: IntArray) -> IntArray:
    """Parts of `spans`, shape (n, 2), inside `others`, shape (m, 2), cut at the ends of both."""
    others = merge(others)
    parts = [others[:0]]
    for start, stop in merge(spans):
        first = np.searchsorted(others[:, 1], start, side="right")
        parts.append(others[first : np.searchsorted(others[:, 0], stop)].clip(start, stop))
    return np.vstack(parts)


def subtract(spans: IntArray, others: IntArray) -> IntArray:
    """The parts of `spans`, shape (n, 2), outside `others`, shape (m, 2)."""
    limits = np.iinfo(np.int64)
    gaps = np.r_[limits.min, merge(others).ravel(), limits.max].reshape(-1, 2)
    return intersect(spans, gaps)
