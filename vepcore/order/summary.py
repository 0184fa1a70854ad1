"""The counts in words and as plain values, alike for the command line, the pages and reports."""

from collections.abc import Sequence
from typing import Any

from vepcore.order.auto.recommendation import Recommendation
from vepcore.order.counts import SourceCounts
from vepcore.order.estimate import Estimate

__all__ = ["count_answer", "count_rows", "count_summary"]


def count_answer(recommended: Recommendation) -> str:
    """The recommended count and its range, in one sentence."""
    count, (low, high) = recommended.count, recommended.range
    sources = {0: "no source", 1: "1 source"}.get(count, f"{count} sources")
    if low == high:
        return f"The recording holds {sources}."
    about = "about " if count and not recommended.has_floor else ""
    return f"The recording holds {about}{sources}; {low} to {high} are plausible."


def count_rows(
    estimates: Sequence[Estimate],
    icasso_range: tuple[int, int] | None = None,
    truth: int | None = None,
) -> list[dict[str, Any]]:
    """One row per method, with columns for ICASSO's range and the truth where they are known."""
    rows = []
    for estimate in estimates:
        count = estimate.count
        row: dict[str, Any] = {"Method": estimate.label, "Sources": count}
        if truth is not None:
            row["Truth"] = truth
        if icasso_range is not None:
            inside = None if count is None else icasso_range[0] <= count <= icasso_range[1]
            row["ICASSO"] = {True: "inside", False: "outside", None: None}[inside]
        rows.append(row | {"Time (ms)": 1e3 * estimate.seconds, "Caveat": estimate.caveat})
    return rows


def count_summary(counts: SourceCounts, estimates: Sequence[Estimate]) -> dict[str, Any]:
    """What `vepcore count --json` prints about `estimates` and the data behind them."""
    recommended = counts.recommended
    return {
        "rank": counts.spectrum.rank,
        "estimates": {estimate.key: estimate.count for estimate in estimates},
        "range": list(recommended.range),
        "reason": recommended.reason,
        "has_floor": recommended.has_floor,
        "n_components": recommended.n_components,
        "lmax": counts.lmax,
        "n_channels": counts.segments.n_channels,
        "n_samples": counts.spectrum.n_samples,
        "eigenvalues": counts.spectrum.values.tolist(),
        "seconds": {estimate.key: estimate.seconds for estimate in estimates},
        "caveats": {estimate.key: estimate.caveat for estimate in estimates if estimate.caveat},
    }
