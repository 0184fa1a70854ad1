"""The P300 in a study: both strategies on every session, and Saraiva's tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vepcore.cached import cached_property
from vepcore.p300 import GroupResult, P300Analysis, SessionWaves, group, session_row, session_waves
from vepcore.p300.sentences import cautions
from vepcore.p300.steps import STRATEGIES
from vepcore.plots.erp import grand_average_grid
from vepcore.report.findings import Block, Chart
from vepcore.report.methods import NEW_PARAGRAPH, cited_algorithm, filtering
from vepcore.report.p300 import ICLABEL, rejection
from vepcore.settings.p300 import STRATEGY_LABELS, Strategy
from vepcore.study.group import (
    GROUP,
    N_SUBJECTS,
    PLACE_COLUMNS,
    SESSION,
    SUBJECT,
    UNIT,
    GroupAnalysis,
    Measures,
)
from vepcore.study.tidy import ROI
from vepcore.tables import Column, Table

__all__ = ["MEDIANS", "P300Group", "P300Measures", "StrategyMeasures", "paper_blocks"]

MEDIANS = (
    "As in Saraiva (2021), a subject's figures are the median and SD over sessions, the correction "
    "is the median of |after − before| / after, and group figures are means over subjects."
)
_STRATEGY = Column("strategy", "Strategy")
_N_SESSIONS = Column("n_sessions", "Sessions")
_AMPLITUDES = (
    Column("amplitude_before_uv", "Amplitude before", format="%.2f"),
    Column("amplitude_after_uv", "Amplitude after", format="%.2f"),
)
_LATENCIES = (
    Column("latency_before_ms", "Latency before", "ms", "%.0f"),
    Column("latency_after_ms", "Latency after", "ms", "%.0f"),
)
_SCORES = (
    _AMPLITUDES[0],
    Column("amplitude_before_sd_uv", "SD of the amplitude before"),
    _AMPLITUDES[1],
    Column("amplitude_after_sd_uv", "SD of the amplitude after"),
    Column("amplitude_correction_percent", "Amplitude correction", "%"),
    _LATENCIES[0],
    Column("latency_before_sd_ms", "SD of the latency before", "ms"),
    _LATENCIES[1],
    Column("latency_after_sd_ms", "SD of the latency after", "ms"),
    Column("latency_correction_percent", "Latency correction", "%"),
)


@dataclass(frozen=True)
class StrategyMeasures:
    """A `session_row` without its place, and the target average after ICA."""

    strategy: Strategy = "keep"
    amplitude_before_uv: float = 0.0
    amplitude_after_uv: float = 0.0
    latency_before_ms: float = 0.0
    latency_after_ms: float = 0.0
    unit: str = ""
    target_code: str = ""
    n_targets: int = 0
    n_rejected: int = 0
    n_kept: int = 0
    peak_channels: str = ""
    polarity: str = ""
    flags: str = ""
    after: tuple[float, ...] = ()


@dataclass(frozen=True)
class P300Measures(Measures):
    """The averages over the measuring channels at `times`, in seconds, and both strategies."""

    times: tuple[float, ...] = ()
    nontarget: tuple[float, ...] | None = None
    before: tuple[float, ...] = ()
    strategies: tuple[StrategyMeasures, ...] = ()

    def __post_init__(self) -> None:
        waves = [self.before, *(each.after for each in self.strategies)]
        waves += [] if self.nontarget is None else [self.nontarget]
        if any(len(wave) != len(self.times) for wave in waves):
            raise ValueError("The averages and their times differ in length.")
        if self.strategies and len(self.times) < 2:
            raise ValueError("An average needs two samples or more.")

    @property
    def empty(self) -> bool:
        return not self.strategies


class P300Group(GroupAnalysis[P300Measures]):
    measures_type = P300Measures
    short_title = "P300"
    rows = ("p300_sessions", "Every session")
    ignored = (
        *("filter", "conditions", "ica", "stability", "spectrum", "sweep"),
        *("p300.strategy", "p300.folds"),
    )
    event_settings = ("p300.target", "p300.nontarget")
    one_per_session = True
    columns: ClassVar = {
        "p300_sessions": (
            *PLACE_COLUMNS,
            _STRATEGY,
            *_AMPLITUDES,
            *_LATENCIES,
            UNIT,
            Column("target_code", "Target code", needs="file"),
            Column("n_targets", "Targets"),
            Column("n_rejected", "Rejected epochs", needs="file"),
            Column("n_kept", "Kept components", needs="file"),
            Column("peak_channels", "Channels", needs="file"),
            Column("polarity", "Polarity", needs="file"),
            Column("flags", "Flags"),
        ),
        "p300_subjects": (_STRATEGY, GROUP, SUBJECT, _N_SESSIONS, *_SCORES),
        "p300_groups": (_STRATEGY, GROUP, N_SUBJECTS, _N_SESSIONS, *_SCORES),
        "p300_grand_averages": (
            GROUP,
            _STRATEGY,
            SESSION,
            N_SUBJECTS,
            Column("time_ms", "Time", "ms"),
            Column("nontarget_uv", "Non-target"),
            Column("target_before_uv", "Target before"),
            Column("target_after_uv", "Target after"),
            UNIT,
        ),
    }

    @staticmethod
    def measure(analysis: P300Analysis) -> P300Measures:
        strategies, doubts = [], []
        for strategy in STRATEGIES:
            chosen = analysis.updated({"p300.strategy": strategy})
            row, waves = session_row(chosen, "", ""), session_waves(chosen, "", "")
            doubts += cautions(chosen)
            scores = {name: row[name] for name in vars(StrategyMeasures()) if name in row}
            strategies.append(
                StrategyMeasures(strategy, **scores, after=tuple(waves.after.tolist()))
            )
        return P300Measures(
            simulated=analysis.recording.simulated,
            notes=(*dict.fromkeys(doubts), *analysis.filtered.notes, *analysis.epochs.notes),
            times=tuple(waves.times.tolist()),
            nontarget=None if waves.nontarget is None else tuple(waves.nontarget.tolist()),
            before=tuple(waves.before.tolist()),
            strategies=tuple(strategies),
        )

    def sessions(self) -> Iterator[tuple[dict[str, Any], SessionWaves]]:
        """A row and waves for each session and strategy. A group of several units is split."""
        units = {(each.entry.group, each.measures.strategies[0].unit) for each in self.members}
        for member in self.members:
            place, measures = member.place, member.measures
            if sum(name == place["group"] for name, _ in units) > 1:
                place = place | {"group": f"{place['group']} ({measures.strategies[0].unit})"}
            times, before = np.array(measures.times), np.array(measures.before)
            others = None if measures.nontarget is None else np.array(measures.nontarget)
            for each in measures.strategies:
                row = place | vars(each)
                after = np.array(row.pop("after"))
                names = (each.strategy, place["subject"], place["session"])
                yield row, SessionWaves(*names, times, others, before, after, each.unit)

    @cached_property
    def _averages(self) -> dict[tuple[Strategy, str], tuple[group.GrandAverage, ...]]:
        """For each strategy and group, its sessions averaged over subjects."""
        waves: dict[tuple[Strategy, str], list[SessionWaves]] = {}
        for row, session in self.sessions():
            waves.setdefault((row["strategy"], row["group"]), []).append(session)
        return {key: group.grand_averages(members) for key, members in waves.items()}

    def tabulate(self) -> dict[str, pd.DataFrame]:
        sessions = pd.DataFrame(row for row, _ in self.sessions())
        parts = list(sessions.groupby("strategy", sort=False))
        subjects = [group.subject_table(part).assign(strategy=key) for key, part in parts]
        groups = [group.group_table(part).assign(strategy=key) for key, part in parts]
        averages = [
            group.grand_average_table(each).assign(strategy=strategy, group=name)
            for (strategy, name), each in self._averages.items()
        ]
        return {
            "p300_sessions": sessions,
            "p300_subjects": pd.concat(subjects),
            "p300_groups": pd.concat(groups),
            "p300_grand_averages": pd.concat(averages),
        }

    def headline(self) -> str:
        sessions = self.frames["p300_sessions"]
        subjects = [repr(pair) for pair in zip(sessions["group"], sessions["subject"], strict=True)]
        pooled = sessions.assign(group=sessions["strategy"], subject=subjects)
        return group.spread_in_words(pooled.drop(columns="unit"))

    def views(self) -> dict[str, list[Block]]:
        sessions = self.frames["p300_sessions"].groupby(["strategy", "group"])
        views: dict[str, list[Block]] = {label: [] for label in STRATEGY_LABELS.values()}
        for number, ((strategy, name), averages) in enumerate(self._averages.items()):
            rows, label = sessions.get_group((strategy, name)), STRATEGY_LABELS[strategy]
            window = self.member(rows.iloc[0]).entry.settings.p300.peak.window
            title = label if name == "all" else f"{label}, group {name}"
            views[label] += paper_blocks(number, title, rows, averages, window)
        return views

    def summary(self) -> list[Block]:
        return [MEDIANS]

    def cautions(self) -> list[str]:
        rows = tuple(row for row, _ in self.sessions())
        return [f"P300: {doubt}" for doubt in GroupResult(rows, (), ()).cautions]

    def methods(self) -> Iterator[str]:
        settings = self.members[0].entry.settings.p300
        (start, stop), (first, last) = settings.epoch, settings.peak.window
        yield filtering(settings.filter, None)
        yield f"Epochs ran from {1000 * start:g} to {1000 * stop:g} ms."
        yield f"{rejection(settings, 'Epochs')}."
        yield NEW_PARAGRAPH
        yield (
            f"Each session was decomposed by {cited_algorithm(settings.method)}, labelled where "
            f"possible by {ICLABEL}, and measured under both strategies of Saraiva (2021), "
            "removing artifacts and keeping the P300 components, with the components chosen by "
            "vepcore's own rule and not by eye."
        )
        chosen = [each.entry.settings.p300 for each in self.members]
        if n := sum(each.keep is not None or each.remove is not None for each in chosen):
            yield f"In {n} of the {len(chosen)} sessions the user chose components instead."
        wave = "target average" if settings.peak.waveform == "target" else "difference wave"
        yield f"The peak of the {wave} was found from {1000 * first:g} to {1000 * last:g} ms."
        if settings.peak.measure == "paper":
            yield "As published, it was found on each channel, and the channels' peaks averaged."
        else:
            yield "It was that of the channels' mean, and not the published mean of their peaks."
        yield MEDIANS

    def observations(self) -> pd.DataFrame:
        return self.waveforms().drop(columns=["times", "values"])

    def waveforms(self) -> pd.DataFrame:
        rows = []
        for member in self.members:
            measures, first = member.measures, member.measures.strategies[0]
            peaks = {"recorded": (first.amplitude_before_uv, first.latency_before_ms)}
            waves = {"recorded": measures.before}
            for each in measures.strategies:
                peaks[each.strategy] = each.amplitude_after_uv, each.latency_after_ms
                waves[each.strategy] = each.after
            shared = {"condition": "target", "code": first.target_code, "response": "P300"}
            shared |= {"channel": ROI, "roi": first.peak_channels, "unit": first.unit}
            rows += [
                member.place
                | shared
                | {"data": data, "amplitude": amplitude, "latency_ms": latency}
                | {"n_trials": first.n_targets, "times": measures.times, "values": waves[data]}
                for data, (amplitude, latency) in peaks.items()
            ]
        return pd.DataFrame(rows)

    def row_settings(self, row: Mapping[str, Any]) -> dict[str, Any]:
        return {"p300.strategy": row["strategy"]}


def paper_blocks(
    number: int,
    title: str,
    sessions: pd.DataFrame,
    averages: Sequence[group.GrandAverage],
    window: tuple[float, float],
) -> Iterator[Block]:
    """One group's grand averages, if it has any, and its part of Saraiva's Tables 1 and 2."""
    if averages:
        figure = grand_average_grid(averages, window)
        yield Chart(f"p300-grand-{number}", f"{title}: grand averages ± 1 SE over subjects", figure)
    cells = group.paper_table(sessions).drop(columns="Group")
    yield Table.labelled(list(cells), cells.to_numpy(), f"{title}: subjects")
