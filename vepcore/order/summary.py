"""The recommended count in words."""

from vepcore.order.auto.recommendation import Recommendation

__all__ = ["count_answer"]


def count_answer(recommended: Recommendation) -> str:
    """The recommended count and its range, in one sentence."""
    count, (low, high) = recommended.count, recommended.range
    sources = {0: "no source", 1: "1 source"}.get(count, f"{count} sources")
    if low == high:
        return f"The recording holds {sources}."
    about = "about " if count and not recommended.has_floor else ""
    return f"The recording holds {about}{sources}; {low} to {high} are plausible."
