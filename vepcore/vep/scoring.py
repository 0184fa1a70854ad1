"""Hits, misses and false alarms of a rule, against the user's verdicts or the planted truth."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.recording import Truth

__all__ = ["Reference", "Score", "planted_reference"]

_IS_PLANTED = 0.8


@dataclass(frozen=True)
class Score:
    hits: int
    misses: int
    false_alarms: int

    @property
    def f1(self) -> float:
        """1 when there is nothing to find and nothing was named."""
        errors = self.misses + self.false_alarms
        return 2 * self.hits / (2 * self.hits + errors) if errors else 1.0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.hits + other.hits,
            self.misses + other.misses,
            self.false_alarms + other.false_alarms,
        )


@dataclass(frozen=True, eq=False)
class Reference:
    """The right verdicts. `n_sources` may exceed them: ICA can fail to isolate a planted source.

    `own` holds those for ICA's own components, where the judged ones differ from them.
    """

    is_vep: BoolArray
    n_sources: int
    own: "Reference | None" = None

    def for_rule(self, rule: str) -> "Reference":
        """Every rule but the recommended one judges ICA's own components."""
        return self if rule == "recommended" else self.own or self

    def score(self, called: BoolArray) -> Score:
        """Score a rule's verdicts `called`, shape (n_components,)."""
        hits = int((called & self.is_vep).sum())
        return Score(hits, self.n_sources - hits, int((called & ~self.is_vep).sum()))


def planted_reference(patterns: FloatArray, unmixing: FloatArray, truth: Truth) -> Reference:
    """The components that are the planted evoked sources.

    `patterns` has shape (n_channels, n_components) and `unmixing` (n_components, n_channels).

    Sources locked to one flicker are not independent, so ICA returns mixtures of them. A component
    counts if its pattern lies among theirs (cosine 0.8 with their span). At most as many count as
    were planted: those that pass the most of them.
    """
    planted = truth.patterns[:, truth.evoked]
    inside = np.linalg.norm(np.linalg.qr(planted).Q.T @ patterns, axis=0)
    alike = inside / np.linalg.norm(patterns, axis=0) >= _IS_PLANTED
    passed = np.linalg.norm(unmixing @ planted, axis=1) * alike
    is_vep = np.zeros(len(alike), dtype=bool)
    is_vep[np.argsort(-passed)[: planted.shape[1]]] = True
    return Reference(is_vep & alike, planted.shape[1])
