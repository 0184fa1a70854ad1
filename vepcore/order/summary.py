"""The recommended count in words, and the other estimates by author."""

from collections.abc import Sequence

from vepcore.order.auto.recommendation import Recommendation
from vepcore.order.estimate import Estimate
from vepcore.order.estimators import PAPERS

__all__ = ["by_paper", "count_answer"]


def count_answer(recommended: Recommendation) -> str:
    """The recommended count and its range, in one sentence."""
    count, (low, high) = recommended.count, recommended.range
    sources = {0: "No source stands", 1: "1 source stands"}.get(count, f"{count} sources stand")
    plausible = "" if low == high else f"; {low} to {high} are plausible"
    return (
        f"{sources} out from the {'noise' if recommended.has_floor else 'background'}{plausible}."
    )


def by_paper(estimates: Sequence[Estimate]) -> dict[str, list[Estimate]]:
    """The estimates under the title of their paper; a new family goes under its own name."""
    papers = {family: paper for paper, families in PAPERS.items() for family in families}
    order = list(dict.fromkeys([*papers, *(each.family for each in estimates)]))
    groups: dict[str, list[Estimate]] = {}
    for each in sorted(estimates, key=lambda each: order.index(each.family)):
        groups.setdefault(papers.get(each.family, each.family), []).append(each)
    return groups
