"""Source counts in a study."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import pandas as pd

from vepcore.analysis.counts import CountAnalysis
from vepcore.plots.study import counts_figure
from vepcore.report.findings import Block, Chart
from vepcore.report.methods import filtering, published_estimators
from vepcore.settings import Settings
from vepcore.study.group import GROUP, PLACE_COLUMNS, GroupAnalysis, Measures, study_table
from vepcore.tables import Column, Table
from vepcore.text import counted

__all__ = ["CountGroup", "CountMeasures", "MethodCount"]


@dataclass(frozen=True)
class MethodCount:
    """An `Estimate` without its curve and time."""

    key: str = ""
    label: str = ""
    count: int | None = None
    caveat: str = ""


@dataclass(frozen=True)
class CountMeasures(Measures):
    """`range` is the recommended count's."""

    n_channels: int = 0
    rank: int = 0
    range: tuple[int, int] = (0, 0)
    methods: tuple[MethodCount, ...] = ()

    @property
    def empty(self) -> bool:
        return not self.methods


class CountGroup(GroupAnalysis[CountMeasures]):
    measures_type = CountMeasures
    short_title = "Counts"
    rows = ("counts", "Every recording")
    ignored = (
        "design",
        *("ica", "stability", "spectrum", "sweep"),
        *("count.penalty", "count.window", "count.step"),
    )
    columns: ClassVar = {
        # A column for each method follows these.
        "counts": (
            *PLACE_COLUMNS,
            Column("n_channels", "Channels", needs="file"),
            Column("rank", "Rank"),
            Column("auto_low", "Range from", needs="file"),
            Column("auto_high", "Range to", needs="file"),
        ),
        "count_methods": (
            GROUP,
            Column("method", "Key", needs="file"),
            Column("label", "Method"),
            Column("n_recordings", "Recordings", needs="file"),
            Column("median", "Median"),
            Column("lowest", "Lowest"),
            Column("highest", "Highest"),
            Column("mean", "Mean", needs="file"),
            Column("sd", "SD", needs="file"),
            Column("caveat", "Commonest caveat", needs="wide"),
        ),
    }

    @classmethod
    def relevant_settings(cls, settings: Settings) -> Settings:
        return super().relevant_settings(settings).updated(_counted_part(settings))

    @staticmethod
    def measure(analysis: CountAnalysis) -> CountMeasures:
        methods = [
            MethodCount(
                each.key, each.label, None if each.count is None else int(each.count), each.caveat
            )
            for each in analysis.estimates
        ]
        low, high = analysis.counts.recommended.range
        return CountMeasures(
            simulated=analysis.recording.simulated,
            notes=analysis.notes,
            n_channels=len(analysis.recording.channels),
            rank=int(analysis.spectrum.rank),
            range=(int(low), int(high)),
            methods=tuple(methods),
        )

    def tabulate(self) -> dict[str, pd.DataFrame]:
        wide, long = [], []
        for member in self.members:
            counts, (low, high) = member.measures, member.measures.range
            found = {method.key: method.count for method in counts.methods}
            wide.append(member.place | vars(counts) | {"auto_low": low, "auto_high": high} | found)
            long += [member.place | asdict(method) for method in counts.methods]
        rows = pd.DataFrame(long).astype({"count": float}).rename(columns={"key": "method"})
        methods = rows.groupby(["group", "method", "label"], sort=False).agg(
            n_recordings=("count", "count"),
            median=("count", "median"),
            lowest=("count", "min"),
            highest=("count", "max"),
            mean=("count", "mean"),
            sd=("count", "std"),
            caveat=("caveat", _commonest),
        )
        return {
            "counts": pd.DataFrame(wide).convert_dtypes(),
            "count_methods": methods.reset_index(),
        }

    def table(self, name: str, title: str = "") -> Table:
        columns = self.columns[name]
        if name == "counts":
            labels = {m.key: m.label for each in self.members for m in each.measures.methods}
            columns += tuple(Column(key, label) for key, label in labels.items())
        return study_table(name, title, columns, self.frames[name])

    def headline(self) -> str:
        counts = self.frames["counts"]["auto"].dropna()
        low, high = counts.min(), counts.max()
        if low == high:
            return f"The recommended count is {counted(int(low), 'source')} in every recording."
        median = counts.median()
        return f"The recommended count is {median:g} sources at the median, {low} to {high}."

    def views(self) -> dict[str, list[Block]]:
        figure = counts_figure(self.frames["counts"], self.frames["count_methods"])
        chart = Chart("counts", "Every method's counts", figure, half=True)
        return {"Counts": [chart, self.table("count_methods", "Counts over recordings")]}

    def methods(self) -> Iterator[str]:
        yield filtering(self.members[0].entry.settings.filter, None)
        yield (
            "Sources were counted in each recording during stimulation, by vepcore's own "
            f"recommended count and by {published_estimators()}."
        )

    def row_settings(self, row: Mapping[str, Any]) -> dict[str, Any]:
        return _counted_part(self.member(row).entry.settings)


def _counted_part(settings: Settings) -> dict[str, Any]:
    """The settings that say where sources are counted: in the chosen block, or in all listed."""
    listed = ",".join(settings.sweep.frequency_by_code) or None
    stim_event = settings.conditions.stim_event or listed
    return {"vep.frequency": settings.vep.frequency, "conditions.stim_event": stim_event}


def _commonest(caveats: pd.Series) -> str:
    """The caveat that a method gives most often, and how often."""
    found = Counter(filter(None, caveats)).most_common(1)
    return "".join(f"{n} of {len(caveats)}: {caveat}" for caveat, n in found)
