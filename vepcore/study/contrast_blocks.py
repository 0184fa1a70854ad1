"""A contrast's figures and tables, for the page and the report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vepcore.arrays import FloatArray
from vepcore.plots.contrast import subjects_figure, waveforms_figure
from vepcore.report.findings import Block, Chart
from vepcore.study.comparing import Cell, Comparison
from vepcore.study.statistics import clusters

__all__ = ["contrast_blocks"]

_MOST_DRAWN, _LEVEL = 4, 0.05


def contrast_blocks(comparison: Comparison, number: int) -> Iterator[Block]:
    """The table, then the subjects' values and waveforms in the cells with the smallest p."""
    yield comparison.table
    yield from comparison.cautions()
    cells = sorted(comparison.cells, key=lambda cell: cell.result.p_value)[:_MOST_DRAWN]
    waveforms = comparison.group.waveforms()
    for index, cell in enumerate(cells):
        name, prefix = f"contrast-{number}-{index}", comparison.name(cell)
        prefix = f"{prefix}: " if prefix else ""
        sides = dict(zip(comparison.levels, (cell.first, cell.second), strict=True))
        dots = subjects_figure(sides, comparison.paired, comparison.axis(cell))
        yield Chart(name, f"{prefix}Subjects, and means ± 1 SE", dots, half=True)
        if len(waveforms) and (found := _waveforms(comparison, cell, waveforms)):
            times, waves, unit = found
            first, second = waves.values()
            every = clusters(first, second, comparison.paired, comparison.seed)
            shown = [(times[c.first], times[c.last]) for c in every if c.p_value < _LEVEL]
            best = f"best cluster p = {every[0].p_value:.2g}" if every else "no cluster"
            figure = waveforms_figure(times, waves, shown, unit)
            yield Chart(f"{name}-waves", f"{prefix}Grand averages, {best}", figure, half=True)


def _waveforms(
    comparison: Comparison, cell: Cell, waveforms: pd.DataFrame
) -> tuple[FloatArray, dict[str, FloatArray], str] | None:
    """Times in seconds, each level's subjects' averages, (n_subjects, n_times), and their unit."""
    rows = waveforms[waveforms["recording"].isin(comparison.rows["recording"])]
    for key, value in cell.keys.items():
        if key in rows and value:
            rows = rows[rows[key] == value]
    sides = [rows[rows[comparison.factor] == level] for level in comparison.levels]
    if any(side.empty for side in sides) or rows["unit"].nunique() > 1:
        return None
    times = np.array(rows["times"].iloc[0])
    start, stop = max(t[0] for t in rows["times"]), min(t[-1] for t in rows["times"])
    times = times[(times >= start) & (times <= stop)]
    waves = {}
    for level, side, values in zip(
        comparison.levels, sides, (cell.first, cell.second), strict=True
    ):
        each = [np.interp(times, t, v) for t, v in zip(side["times"], side["values"], strict=True)]
        means = pd.DataFrame(each, pd.MultiIndex.from_frame(side[["group", "subject"]]))
        waves[level] = means.groupby(level=[0, 1]).mean().reindex(values.index).to_numpy()
    complete = len(times) > 1 and all(np.isfinite(each).all() for each in waves.values())
    return (times, waves, rows["unit"].iloc[0]) if complete else None
