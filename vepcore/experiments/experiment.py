"""What an experiment is. It knows nothing of the published figures."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

__all__ = [
    "Experiment",
    "Finding",
    "Outcome",
    "Row",
    "Task",
    "Value",
    "commonest",
    "cpu_timed",
    "derived_seed",
    "independent_draws",
    "listed",
]

T = TypeVar("T")

Value = float | str | Sequence[float]
Row = dict[str, Any]
Task = partial[Any]
"""A function with hashable positional arguments that decide its result, its seed among them."""


@dataclass(frozen=True)
class Finding:
    """A measurement.

    Attributes
    ----------
    details : str
        What else the run measured. It explains nothing.
    cause : str
        Why the claim would fail. Give it only if a figure of this run supports it.
    """

    measured: Value
    details: str = ""
    cause: str = ""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What an experiment measured.

    Attributes
    ----------
    findings : dict
        By the key of the claim in `data/published.toml`.
    setup : str
        What was simulated, and how much of it.
    tables : dict
        Rows by title.
    evidence : object
        What its figures are drawn from.
    """

    findings: dict[str, Finding]
    setup: str
    tables: dict[str, list[Row]] = field(default_factory=dict)
    evidence: Any = None


@dataclass(frozen=True)
class Experiment:
    """Independent tasks, and what follows from their results.

    Attributes
    ----------
    plan : callable
        From a size and a seed to the tasks.
    conclude : callable
        From the size and the tasks' results, in the plan's order, to the outcome.
    quick, full : object
        Sizes.
    """

    plan: Callable[[Any, int], list[Task]]
    conclude: Callable[[Any, list[Any]], Outcome]
    quick: Any
    full: Any


def derived_seed(seed: int, index: int) -> int:
    """For draw number `index`, such that no two seeds share a draw."""
    return int(np.random.SeedSequence([seed, index]).generate_state(1)[0])


def independent_draws(measure: Callable[[int], Any]) -> Callable[[int, int], list[Task]]:
    """The plan whose size is a number of draws, each of which is `measure` with its own seed."""
    return lambda n_draws, seed: [partial(measure, derived_seed(seed, i)) for i in range(n_draws)]


def cpu_timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the seconds of processor time, which a busy machine changes little."""
    start = time.process_time()
    return work(), time.process_time() - start


def commonest(counts: Iterable[int]) -> int:
    """The mode; the lowest if there are several."""
    return Counter(sorted(counts)).most_common(1)[0][0]


def listed(values: Iterable[float], form: str = "g") -> str:
    return ", ".join(format(value, form) for value in values)
