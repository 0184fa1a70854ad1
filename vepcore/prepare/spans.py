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
    spans, others = merge(spans), merge(others)
    firsts = np.searchsorted(others[:, 1], spans[:, 0], side="right")
    counts = np.searchsorted(others[:, 0], spans[:, 1]) - firsts
    # Each span once for each of the others that it meets, and the rows of those.
    own = np.repeat(spans, counts, axis=0)
    met = np.arange(len(own)) + np.repeat(firsts - (counts.cumsum() - counts), counts)
    return np.asarray(others[met].clip(own[:, :1], own[:, 1:]))


def subtract(spans: IntArray, others: IntArray) -> IntArray:
    """The parts of `spans`, shape (n, 2), outside `others`, shape (m, 2)."""
    limits = np.iinfo(np.int64)
    gaps = np.r_[limits.min, merge(others).ravel(), limits.max].reshape(-1, 2)
    return intersect(spans, gaps)
