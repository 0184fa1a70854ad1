"""The published claims beside finished measurements: the only reader of the published figures."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from vepcore.experiments.experiment import Finding, Value
from vepcore.resources import read_bundled

__all__ = ["APART", "Claim", "Tolerance", "catalogue", "in_words", "judge", "title_of"]

Kind = Literal["claim", "ours", "built-in"]

APART = "Not counted as published claims"
"""The heading over the rows of the other kinds."""

_TESTS = {
    "claim": "the published claim",
    "ours": "vepcore's own method",
    "built-in": "what was built into the simulation",
}
_AS_PUBLISHED = "Repeats the published simulation."


@dataclass(frozen=True)
class Tolerance:
    """When a measurement agrees; one field is set. `data/published.toml` explains them."""

    within: float | None = None
    factor: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    same_way: float | None = None
    equal: bool = False

    def holds(self, published: Value, measured: Value) -> bool:
        """False for a measurement that is NaN, or that has another number of values."""
        if self.equal:
            return np.array_equal(published, measured)
        ours = np.asarray(measured, dtype=float)
        if self.at_least is not None:
            return bool((ours >= self.at_least).all())
        if self.at_most is not None:
            return bool((ours <= self.at_most).all())
        theirs = np.asarray(published, dtype=float)
        if ours.shape != theirs.shape:
            return False
        if self.within is not None:
            return bool((np.abs(ours - theirs) <= self.within + 1e-9).all())
        if self.factor is not None:
            return bool(((theirs / self.factor <= ours) & (ours <= theirs * self.factor)).all())
        assert self.same_way is not None
        change = (ours[1] - ours[0]) * np.sign(theirs[1] - theirs[0])
        return bool(change > 0 and change >= self.same_way / 100 * ours[0])

    def describe(self, unit: str = "") -> str:
        if self.within is not None:
            return f"± {in_words(self.within, 'points' if unit == '%' else unit)}"
        if self.factor is not None:
            return f"a factor of {self.factor:g}"
        if self.at_least is not None:
            return f"at least {in_words(self.at_least, unit)}"
        if self.at_most is not None:
            return f"at most {in_words(self.at_most, unit)}"
        return "equal" if self.equal else f"same direction, by {self.same_way:g} % or more"


@dataclass(frozen=True)
class Claim:
    """One row of the comparison.

    Attributes
    ----------
    experiment, key : str
    paper : int
    where, claim : str
        The place in the source, and what it says.
    published, measured : number, list of numbers or str
    unit, tolerance : str
    agrees : bool
    why : str
        The cause of a failure, if the run supports one; else empty.
    basis : str
        The kind of data behind `measured`.
    stand_in : bool
        Whether those are a simulation in place of the source's recordings.
    timed : bool
        Whether it is a ratio of times, which no seed can fix.
    details : str
        What else the run measured.
    kind : {"claim", "ours", "built-in"}
        Only the first counts: the others test vepcore's own method, or the simulation.
    """

    experiment: str
    key: str
    paper: int
    where: str
    claim: str
    published: Value
    measured: Value
    unit: str
    tolerance: str
    agrees: bool
    why: str
    basis: str
    stand_in: bool
    timed: bool
    details: str = ""
    kind: Kind = "claim"

    @property
    def notes(self) -> str:
        """The details and the cause, as one text."""
        tests = "" if self.kind == "claim" else f"Tests {_TESTS[self.kind]}."
        return " ".join(filter(None, [tests, self.details, self.why and f"Cause: {self.why}"]))

    @property
    def verdict(self) -> dict[str, str]:
        """The claim, both figures and the verdict, for people."""
        return {
            "Claim": f"{self.where}: {self.claim}",
            "Published": in_words(self.published, self.unit),
            "Measured": in_words(self.measured, self.unit),
            "Tolerance": self.tolerance,
            "Agrees": "yes" if self.agrees else "no",
        }

    @property
    def cells(self) -> dict[str, str]:
        """The whole row, for a spreadsheet."""
        return self.verdict | {
            "Data": "simulated stand-in" if self.stand_in else "the published simulation",
            "Why": self.why,
            "Details": self.details,
            "Tests": _TESTS[self.kind],
        }


@cache
def catalogue() -> dict[str, Any]:
    """Each experiment's source, title and claims."""
    return read_bundled("published.toml")


def title_of(name: str) -> str:
    """An experiment's subject, with its citation."""
    return "{title} ({source})".format_map(catalogue()[name])


def judge(name: str, findings: dict[str, Finding]) -> tuple[Claim, ...]:
    """Every claim of the experiment `name` against its finding."""
    entry = catalogue()[name]
    replaced = entry.get("stands_in_for")
    basis = f"Rests on a simulation in place of {replaced}." if replaced else _AS_PUBLISHED
    claims = []
    for key, stated in entry["claims"].items():
        tolerance, unit = Tolerance(**stated["agrees"]), stated.get("unit", "")
        measured = np.asarray(findings[key].measured).tolist()
        agrees = tolerance.holds(stated["published"], measured)
        claims.append(
            Claim(
                experiment=name,
                key=key,
                paper=entry["paper"],
                where=stated["where"],
                claim=stated["claim"],
                published=stated["published"],
                measured=measured,
                unit=unit,
                tolerance=tolerance.describe(unit),
                agrees=agrees,
                why="" if agrees else findings[key].cause,
                basis=basis,
                stand_in=replaced is not None,
                timed=stated.get("timed", False),
                details=findings[key].details,
                kind=stated.get("kind", "claim"),
            )
        )
    return tuple(claims)


def in_words(value: Value, unit: str = "") -> str:
    """Numbers to about four digits, with their unit; words as they are."""
    if isinstance(value, str):
        return value
    numbers = ", ".join(_number(each) for each in np.atleast_1d(value).tolist())
    return f"{numbers} {unit}".rstrip()


def _number(value: float) -> str:
    if not np.isfinite(value):
        return "none"
    return f"{round(value, 2 if abs(value) < 100 else 1):g}"
