"""A contrast applied to a study's tidy table, the same for every analysis."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import isclose
from typing import Any

import numpy as np
import pandas as pd

from vepcore.arrays import FloatArray
from vepcore.cached import cached_property
from vepcore.errors import InputError
from vepcore.study.contrast import Contrast, same_name
from vepcore.study.group import UNIT, GroupAnalysis
from vepcore.study.statistics import Difference, difference, holm
from vepcore.study.tidy import KEYS, MEASURES
from vepcore.tables import Column, Table
from vepcore.text import counted, listed

__all__ = ["CONTRASTS", "METHODS", "Cell", "Comparison", "compare"]

CONTRASTS = "contrasts"
"""The stem of their file."""

METHODS = (
    "In a contrast a subject's recordings were averaged first. Conditions and sessions were "
    "compared within subjects, with a 95 % t interval (Student, 1908), the effect size d_z (Cohen, "
    "1988) and a sign-flip test of the mean; groups with d, and the interval and a permutation "
    "test of t for unequal variances (Welch, 1947).",
    "The tests (Nichols and Holmes, 2002) were two-sided, and exact or with 9,999 resamples. "
    "Intervals of d were from the noncentral t distribution. Several tests in one contrast were "
    "adjusted by the method of Holm (1979), and waveforms were compared by MNE's cluster "
    "permutation test (Maris and Oostenveld, 2007).",
)
_SUBJECT = ["group", "subject"]
_IN_UNIT = ("amplitude", "baseline_subtracted", "peak_to_peak")
_LABELS = {column.key: column for column in MEASURES}
_LEVEL = 0.05
_HERTZ = r"\s*(\d+(?:\.\d+)?)\s*(hz)?\s*"
_FIGURES = (
    Column("n_first", "n, first"),
    Column("n_second", "n, second", needs="wide"),
    Column("mean_first", "Mean, first", needs="wide"),
    Column("mean_second", "Mean, second", needs="wide"),
    Column("difference", "Difference"),
    Column("difference_low", "95 % from"),
    Column("difference_high", "95 % to"),
    Column("d", "d", format="%.2f", help="Cohen's d; within subjects, d_z."),
    Column("d_low", "d from", format="%.2f", needs="wide"),
    Column("d_high", "d to", format="%.2f", needs="wide"),
    Column("p_value", "p", format="%.4f", help="Two-sided, by permutation."),
    Column("p_holm", "p (Holm)", format="%.4f", help="Adjusted for the rows of this contrast."),
)


@dataclass(frozen=True, eq=False)
class Cell:
    """One test: the rows that agree in `keys`, with a value per subject on either side."""

    keys: dict[str, str]
    first: "pd.Series[float]"
    second: "pd.Series[float]"
    result: Difference


@dataclass(frozen=True, eq=False)
class Comparison:
    """A contrast's outcome.

    Attributes
    ----------
    factor, levels
        The column that is compared, and its two names as the table has them.
    rows : DataFrame
        Those of the tidy table that it rests on.
    cells : tuple of Cell
        One for each condition, response or channel that the contrast leaves open.
    """

    group: GroupAnalysis[Any]
    measure: str
    factor: str
    levels: tuple[str, str]
    rows: pd.DataFrame
    cells: tuple[Cell, ...]
    seed: int

    @property
    def paired(self) -> bool:
        return self.factor != "group"

    @property
    def title(self) -> str:
        first, second = self.levels
        kind = "" if self.factor == "condition" else f"{self.factor} "
        return f"{_LABELS[self.measure].label}, {kind}{first} minus {second}"

    def unit(self, cell: Cell) -> str:
        return cell.keys["unit"] if self.measure in _IN_UNIT else _LABELS[self.measure].unit

    def axis(self, cell: Cell) -> str:
        """The measure with its unit."""
        return replace(_LABELS[self.measure], unit=self.unit(cell)).header

    def name(self, cell: Cell) -> str:
        """What sets a cell apart from the others."""
        return ", ".join(cell.keys[key] for key in self._varying if cell.keys[key])

    @cached_property
    def adjusted(self) -> FloatArray:
        """The cells' p-values by Holm's method, shape (n_cells,)."""
        return holm([cell.result.p_value for cell in self.cells])

    @property
    def headline(self) -> str:
        index = int(np.argmin([cell.result.p_value for cell in self.cells]))
        cell, p = self.cells[index], f"permutation p = {self.adjusted[index]:.2g}"
        found, unit = cell.result, f" {self.unit(cell)}".rstrip()
        which = ""
        if len(self.cells) > 1:
            which, p = f", clearest of {len(self.cells)} ({self.name(cell)})", f"{p} after Holm"
        size = ""
        if np.isfinite(found.d):
            size = (
                f" (95 % interval {found.difference_low:.3g} to {found.difference_high:.3g}), "
                f"{'d_z' if self.paired else 'd'} = {found.d:.2f}"
            )
        n = str(found.n_first) if self.paired else f"{found.n_first} and {found.n_second}"
        return f"{self.title}{which}: {found.difference:.3g}{unit}{size}, {p}, n = {n}."

    @property
    def table(self) -> Table:
        """A row per cell. What all rows share is in the caption, and in the file."""
        first, second = self.levels
        shared = {"analysis": self.rows["analysis"].iloc[0], "measure": self.measure}
        shared |= {"factor": self.factor, "first": first, "second": second}
        rows = [
            shared | cell.keys | vars(cell.result) | {"p_holm": p, "unit": self.unit(cell)}
            for cell, p in zip(self.cells, self.adjusted, strict=True)
        ]
        hidden = [key for key in (c.key for c in (*KEYS, UNIT)) if key not in self._varying]
        hidden += [] if len(rows) > 1 else ["p_holm"]
        columns = [Column(key, key, needs="file") for key in shared]
        columns += [
            replace(column, needs="file") if column.key in hidden else column
            for column in (*KEYS, *_FIGURES, UNIT)
        ]
        same = self.cells[0].keys
        fixed = [
            f"{c.label.lower()} {same[c.key]}" for c in KEYS if c.key in hidden and same.get(c.key)
        ]
        caption = f"Of {', '.join(fixed)}." if fixed else ""
        return Table.of_rows(columns, rows, self.title, CONTRASTS, keyed=True).captioned(caption)

    def cautions(self) -> Iterator[str]:
        if (least := min(cell.result.least_p for cell in self.cells)) > _LEVEL:
            yield f"With so few subjects no permutation p can be under {least:.2g}."
        everyone = {(each.entry.group, each.entry.subject) for each in self.group.members}
        everyone = {each for each in everyone if each[0] in set(self.rows["group"])}
        fewest = min(len({*cell.first.index, *cell.second.index}) for cell in self.cells)
        if lacking := len(everyone) - fewest:
            yield f"Up to {counted(lacking, 'subject')} left out, for lack of a value to compare."
        names = [subject for _, subject in everyone]
        if not self.paired and len(set(names)) < len(names):
            yield (
                "Subjects of one name in both groups count as different people. If they are the "
                "same, list their recordings as two sessions."
            )

    @cached_property
    def _varying(self) -> list[str]:
        return [key for key in self.cells[0].keys if len({c.keys[key] for c in self.cells}) > 1]


def compare(
    contrast: Contrast, tidy: pd.DataFrame, groups: Mapping[str, GroupAnalysis[Any]], seed: int = 0
) -> Comparison:
    """Test the `contrast` on the rows of the `tidy` table that it names."""
    factor, rows, wanted = contrast.factor, tidy, contrast.wanted
    if tidy.empty:
        raise InputError("The study has no responses to compare. Run vep, erp or p300 in it.")
    names = {}
    for key in sorted(wanted, key=lambda key: key != "analysis"):
        names[key] = [_as_in_table(name, key, rows) for name in wanted[key]]
        rows = rows[rows[key].isin(names[key])]
    if len(analyses := rows["analysis"].unique()) > 1:
        raise InputError(f"It fits several analyses. Give it one of analysis = {listed(analyses)}.")
    group = groups[analyses[0]]
    usual = group.usual_choice()
    measure = contrast.measure or usual["measure"]
    if rows[measure].isna().all():
        known = [c.key for c in MEASURES if c.key != "phase_deg" and rows[c.key].notna().any()]
        raise InputError(f"These responses have no {measure}. Choose from {listed(known)}.")
    rows = rows.dropna(subset=measure)
    for key in (column.key for column in KEYS):
        if key in usual and (rows[key] == usual[key]).any() and key not in wanted:
            rows = rows[rows[key] == usual[key]]
    first, second = names[factor]
    if first == second:
        raise InputError(f"Both names mean the {factor} {first}. Name two different ones.")
    cells = tuple(_cells(rows, measure, factor, (first, second), seed))
    if not cells:
        needed = "in each group" if factor == "group" else f"who have both {factor}s"
        raise InputError(
            f"It takes two subjects {needed}, with the same channel and unit. Check the names."
        )
    return Comparison(group, measure, factor, (first, second), rows, cells, seed)


def _as_in_table(wanted: str, key: str, rows: pd.DataFrame) -> str:
    """A condition may also go by its event code, or by the frequency that was meant."""
    names = [name for name in rows[key].unique() if name]
    found = [wanted] if wanted in names else [name for name in names if same_name(name, wanted)]
    if not found and key == "condition":
        found = list(rows.loc[rows["code"] == wanted.strip(), key].unique())
        found = found or [name for name in names if _same_frequency(name, wanted)]
    if len(found) != 1:
        fix = f"Choose from {listed(names, 30)}." if names else "Leave it out."
        raise InputError(f"There is no {key} {wanted!r} among these responses. {fix}")
    return str(found[0])


def _same_frequency(name: str, wanted: str) -> bool:
    """Within 1 %, so that "13 Hz" finds a flicker that was measured at 12.98 Hz."""
    own, other = (re.fullmatch(_HERTZ, text, re.IGNORECASE) for text in (name, wanted))
    return bool(own and own[2] and other and isclose(float(own[1]), float(other[1]), rel_tol=0.01))


def _cells(
    rows: pd.DataFrame, measure: str, factor: str, levels: tuple[str, str], seed: int
) -> Iterator[Cell]:
    keys = [column.key for column in KEYS if column.key != factor]
    if measure not in _IN_UNIT:
        rows = rows.assign(unit="")
    for values, own in rows.groupby([*keys, "unit"], sort=False):
        first, second = (own[own[factor] == n].groupby(_SUBJECT)[measure].mean() for n in levels)
        if paired := factor != "group":
            first, second = first.align(second, join="inner")
        if min(len(first), len(second)) >= 2:
            result = difference(first.to_numpy(), second.to_numpy(), paired, seed)
            named = dict(zip([*keys, "unit"], map(str, values), strict=True))
            yield Cell(named, first, second, result)
