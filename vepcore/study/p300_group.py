"""The P300 across a folder of sessions, measured as a study. Its groups are the two strategies."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import pandas as pd

from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.p300 import GroupResult, group
from vepcore.p300.folders import Run, doubtful_joins, find_runs, runs_by_session
from vepcore.report.cleaning import group_cleaning_methods
from vepcore.report.findings import Block, Findings, Section
from vepcore.settings import Settings
from vepcore.settings.p300 import STRATEGY_LABELS
from vepcore.steps import Progress, silent
from vepcore.study.analyses.p300 import MEDIANS, P300Group, paper_blocks
from vepcore.study.entry import Entry, Study
from vepcore.study.run import choose_workers, measure_study
from vepcore.study.workers import Workers, map_here

__all__ = ["P300Sessions", "analyse_p300_group", "session_entries", "simulated_entries"]

_PROPOSED = {"p300.keep": None, "p300.remove": None}


@dataclass(frozen=True, eq=False)
class P300Sessions:
    """Saraiva's tables of `rows`, one for each session and group.

    Attributes
    ----------
    result : GroupResult or None
        None if the rows were read from a table, and not measured.
    methods : sequence of str
        How they were measured.
    """

    rows: pd.DataFrame
    settings: Settings
    result: GroupResult | None = None
    simulated: bool = False
    methods: Sequence[str] = (MEDIANS,)
    cautions: Sequence[str] = ()

    @classmethod
    def measure(
        cls, entries: Sequence[Entry], workers: Workers, out: Path, progress: Progress = silent
    ) -> "P300Sessions":
        """Resuming from what is stored in `out`. Failed sessions are left out, unless all fail."""
        results = measure_study(workers, Study("P300", tuple(entries), out), out, progress)
        measured, failures = results.groups.get("p300"), results.failures
        if not isinstance(measured, P300Group):
            raise InputError(failures[0] if failures else "There is no session. Give at least one.")
        rows, waves = zip(*measured.sessions(), strict=True)
        for row in rows:
            row["group"] = row.pop("strategy")
            del row["recording"]
        result = GroupResult(rows, waves, tuple(failures))
        methods = list(measured.methods())
        methods[1:1] = group_cleaning_methods(measured.members[0].entry.settings.clean)
        cautions = [*result.cautions, *failures]
        return cls(
            result.sessions, entries[0].settings, result, results.simulated, methods, cautions
        )

    def headline(self) -> str:
        return group.spread_in_words(self.rows)

    def tables(self) -> dict[str, pd.DataFrame]:
        subjects, groups = group.subject_table(self.rows), group.group_table(self.rows)
        return {"sessions": self.rows, "subjects": subjects, "groups": groups}

    def blocks(self) -> Iterator[Block]:
        averages = self.result.grand_averages if self.result else ()
        for number, name in enumerate(sorted(set(self.rows["group"]), key=group.natural_order)):
            rows = self.rows[self.rows["group"] == name]
            own = [each for each in averages if each.group == name]
            title = STRATEGY_LABELS.get(name, f"Group “{name}”")
            yield from paper_blocks(number, title, rows, own, self.settings.p300.peak.window)

    def findings(self) -> Findings:
        tables = self.tables()
        if self.result:
            tables["grand_averages"] = group.grand_average_table(self.result.grand_averages)
        n_sessions = len(self.rows[["subject", "session"]].drop_duplicates())
        data = (
            f"The data were {'simulated: ' if self.simulated else ''}{n_sessions} sessions of "
            f"{self.rows['subject'].nunique()} subject(s)"
            f"{'' if self.result else ', as a table of measures'}."
        )
        return Findings(
            kind="p300-group",
            title="P300 across sessions",
            answer=self.headline(),
            settings=self.settings,
            sections=lambda: [Section("Groups", self.blocks())],
            tables={f"p300_{name}": table for name, table in tables.items()},
            methods=[data, *self.methods],
            recording=None,
            simulated=self.simulated,
            cautions=self.cautions,
        )


def analyse_p300_group(
    source: str | Path | None,
    settings: Settings = Settings(),
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> P300Sessions:
    """Both strategies on every session, with the proposed components.

    Parameters
    ----------
    source : path or None
        A folder of recordings, a CSV table of their measures, or None for the simulated group.
    out : path or None
        Each session's result is stored here, and a second run takes it up.
    jobs, scheduler
        As for `run_study`. With neither, sessions are measured in this process.
    """
    if source is not None and not Path(source).is_dir():
        rows = group.read_session_table(source, settings.read)
        return P300Sessions(rows, settings, cautions=rows.attrs["notes"])
    if source is None:
        runs, entries = [], simulated_entries(settings)
    else:
        runs = find_runs(Path(source))
        entries = session_entries(Path(source), runs, settings)
    with (
        choose_workers(jobs, scheduler, progress, default=map_here) as workers,
        tempfile.TemporaryDirectory(prefix="vepcore-") as temporary,
    ):
        found = P300Sessions.measure(entries, workers, Path(out or temporary), progress)
    return replace(found, settings=settings, cautions=[*doubtful_joins(runs), *found.cautions])


def session_entries(folder: Path, runs: Iterable[Run], settings: Settings) -> list[Entry]:
    """The files that `settings` name start from the working directory, and not from `folder`."""
    sides = {
        f"read.{key}": str(Path(name).absolute())
        for key, name in named_files(settings.read).items()
    }
    settings = settings.updated(sides | _PROPOSED)
    return [
        Entry(folder.absolute(), tuple(names), *place, analyses=("p300",), settings=settings)
        for place, names in runs_by_session(runs).items()
    ]


def simulated_entries(settings: Settings) -> list[Entry]:
    """Four subjects with four sessions each, on BCIAUT-P300's eight channels."""
    demo = Entry(Path(), ("oddball",), "", analyses=("p300",), settings=settings.updated(_PROPOSED))
    return [
        replace(demo, subject=str(i), session=str(j), design=(("subject", i), ("session", j)))
        for i, j in product(range(1, 5), repeat=2)
    ]
