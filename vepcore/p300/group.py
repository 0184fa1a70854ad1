"""Across sessions and subjects: Saraiva's Tables 1 and 2, and grand averages."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import Average, average
from vepcore.errors import InputError
from vepcore.io.files.failures import require_file
from vepcore.io.tabular.records import read_records
from vepcore.io.tabular.table import as_codes
from vepcore.settings import ReadSettings

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "GrandAverage",
    "SessionWaves",
    "grand_average_table",
    "grand_averages",
    "group_table",
    "natural_order",
    "paper_table",
    "read_session_table",
    "spread_in_words",
    "subject_table",
]

KEYS = ("group", "subject", "session")
SCORES = {"amplitude": "uv", "latency": "ms"}
STAGES = ("before", "after")
VALUES = tuple(f"{score}_{stage}_{unit}" for score, unit in SCORES.items() for stage in STAGES)


@dataclass(frozen=True, eq=False)
class SessionWaves:
    """One session's averages over its measuring channels, each of shape (n_times,), in `unit`."""

    group: str
    subject: str
    session: str
    times: FloatArray
    nontarget: FloatArray | None
    before: FloatArray
    after: FloatArray
    unit: str = "µV"


@dataclass(frozen=True, eq=False)
class GrandAverage:
    """One session of one group, averaged over subjects."""

    group: str
    session: str
    times: FloatArray
    nontarget: Average | None
    before: Average
    after: Average
    unit: str


def natural_order(name: object) -> list[tuple[int, str]]:
    """A sort key that puts "S2" before "S10"."""
    parts = re.split(r"([0-9]{1,18})", str(name))
    return [(int(part), "") if i % 2 else (-1, part) for i, part in enumerate(parts)]


def read_session_table(
    source: str | Path | bytes, settings: ReadSettings = ReadSettings()
) -> "pd.DataFrame":
    """A text or .xlsx table, or its content, with one row per session; see `subject_table`.

    Any guess at its encoding or sheet is in the result's `attrs["notes"]`.
    """
    import pandas as pd

    given = source if isinstance(source, bytes) else require_file(Path(source))
    try:
        records = read_records(given, "|".join((*KEYS, *VALUES)), settings)
    except InputError as error:
        raise InputError(f"The table of sessions is not readable. {error}") from error
    if records is None:
        return _checked(pd.DataFrame())
    table = pd.DataFrame(records.cells)
    for key in set(KEYS) & set(table):
        table[key] = as_codes(records.cells[key])
    scores = [name for name in VALUES if name in table]
    table[scores] = records.numbers(*scores)
    for name in set(table) - {*KEYS, *VALUES}:
        with suppress(InputError):
            table[name] = records.numbers(name)[:, 0]
    if "group" in table and not any(table["group"]):
        table = table.drop(columns="group")
    _check_keys(table.set_axis(records.lines).dropna(subset=scores, how="all"))
    table = _checked(table)
    table.attrs["notes"] = records.notes
    return table


def _check_keys(table: "pd.DataFrame") -> None:
    """Refuse a key that is blank or spelled in two ways. The index is the line in the file."""
    for key in (key for key in KEYS if key in table):
        spellings: dict[tuple[str, str], str] = {}
        for line, name in table[key].items():
            if not name:
                raise InputError(f"Line {line} of the table has no {key}. Fill it in.")
            group = table["group"][line] if key != "group" and "group" in table else ""
            loose = re.sub(r"\s|(?<!\d)0+(?=\d)", "", normalize("NFKC", name).casefold().strip("."))
            if key != "session" and (first := spellings.setdefault((group, loose), name)) != name:
                raise InputError(
                    f"Line {line} of the table has the {key} {name!r}, and an earlier one "
                    f"{first!r}. Spell them alike, or give them clearly different names."
                )


def _checked(sessions: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    table = sessions if "group" in sessions else sessions.assign(group="all")
    if missing := [name for name in (*KEYS, *VALUES) if name not in table]:
        raise InputError(f"The table of sessions lacks {', '.join(missing)}. Add these columns.")
    # A row with no scores at all stands for a session that did not take place.
    table = table.dropna(subset=list(VALUES), how="all")
    if table.empty:
        raise InputError("The table of sessions has no rows. Add one for each session.")
    table = table.astype(dict.fromkeys(KEYS, str)).reset_index(drop=True)
    for name in VALUES:
        table[name] = pd.to_numeric(table[name], errors="coerce")
        if len(bad := table[~np.isfinite(table[name])]):
            raise InputError(f"{_place(bad)} has no number for {name}. Mend or drop that row.")
    if len(twice := table[table.duplicated(list(KEYS))]):
        raise InputError(f"{_place(twice)} is listed twice. Give each session one row.")
    if "unit" in table and (table.groupby("group")["unit"].nunique() > 1).any():
        raise InputError("The sessions of a group are in different units. State each file's unit.")
    return table


def _place(rows: "pd.DataFrame") -> str:
    return f"Session {rows['session'].iloc[0]!r} of subject {rows['subject'].iloc[0]!r}"


def subject_table(sessions: "pd.DataFrame") -> "pd.DataFrame":
    """Per subject: median and sample SD over sessions, and the median correction.

    The correction is 100 |after − before| / |after|, per session. One session has no SD.

    Parameters
    ----------
    sessions : DataFrame
        Columns subject, session, amplitude_before_uv, amplitude_after_uv, latency_before_ms,
        latency_after_ms and, optionally, group.
    """
    import pandas as pd

    table = _checked(sessions)
    subjects = [table["group"], table["subject"]]
    columns = {"n_sessions": table.groupby(subjects).size()}
    for score, unit in SCORES.items():
        before, after = (table[f"{score}_{stage}_{unit}"] for stage in STAGES)
        for stage, values in zip(STAGES, (before, after), strict=True):
            columns[f"{score}_{stage}_{unit}"] = values.groupby(subjects).median()
            columns[f"{score}_{stage}_sd_{unit}"] = values.groupby(subjects).std(ddof=1)
        correction = 100 * (after - before).abs() / after.abs().where(after != 0)
        columns[f"{score}_correction_percent"] = correction.groupby(subjects).median()
    result = pd.DataFrame(columns)
    return result.loc[sorted(result.index, key=natural_order)].reset_index()


def group_table(sessions: "pd.DataFrame") -> "pd.DataFrame":
    """Per group: the mean over subjects of each column of `subject_table`."""
    groups = subject_table(sessions).drop(columns="subject").groupby("group", sort=False)
    table = groups.mean().assign(n_sessions=groups["n_sessions"].sum())
    table.insert(0, "n_subjects", groups.size())
    return table.reset_index()


def spread_in_words(sessions: "pd.DataFrame") -> str:
    """Saraiva's question: does a strategy make a subject's latency steadier over sessions?"""
    changes = [
        f"from {row.latency_before_sd_ms:.1f} to {row.latency_after_sd_ms:.1f} ms under "
        f"“{row.group}”"
        for row in group_table(sessions).itertuples()
        if np.isfinite(row.latency_before_sd_ms)
    ]
    if not changes:
        return "No subject has two sessions, so the latency has no spread to compare."
    return f"The latency's SD across a subject's sessions goes {', and '.join(changes)}."


def paper_table(sessions: "pd.DataFrame") -> "pd.DataFrame":
    """As text, "median ± SD": each group's subjects, then its grand average."""
    import pandas as pd

    subjects = subject_table(sessions)
    unit = sessions["unit"].iloc[0] if "unit" in sessions else "µV"
    rows = []
    for _, total in group_table(sessions).assign(subject="Grand average").iterrows():
        members = subjects[subjects["group"] == total["group"]]
        rows += [_in_words(row, unit) for _, row in members.iterrows()] + [_in_words(total, unit)]
    return pd.DataFrame(rows)


def _in_words(row: "pd.Series", amplitude_unit: str) -> dict[str, str]:
    cells = {"Group": row["group"], "Subject": row["subject"], "Sessions": str(row["n_sessions"])}
    for score, symbol, digits in (("amplitude", amplitude_unit, 2), ("latency", "ms", 1)):
        for stage in STAGES:
            median, sd = (row[f"{score}_{stage}{part}_{SCORES[score]}"] for part in ("", "_sd"))
            spread = f" ± {sd:.{digits}f}" if np.isfinite(sd) else ""
            cells[f"{score.capitalize()} {stage} ({symbol})"] = f"{median:.{digits}f}{spread}"
        correction = row[f"{score}_correction_percent"]
        text = f"{correction:.2f} %" if np.isfinite(correction) else "–"
        cells[f"{score.capitalize()} correction"] = text
    return cells


def grand_averages(sessions: Iterable[SessionWaves]) -> tuple[GrandAverage, ...]:
    """For each group and session, the mean over subjects on the times that all of them cover."""
    cells: dict[tuple[str, str], list[SessionWaves]] = {}
    for waves in sessions:
        cells.setdefault((waves.group, waves.session), []).append(waves)
    return tuple(_grand_average(cells[key]) for key in sorted(cells, key=natural_order))


def _grand_average(members: list[SessionWaves]) -> GrandAverage:
    first = members[0]
    if any(member.unit != first.unit for member in members):
        raise InputError("The sessions of a group are in different units. State each file's unit.")
    start, stop = max(m.times[0] for m in members), min(m.times[-1] for m in members)
    finest = min((m.times for m in members), key=lambda times: times[1] - times[0])
    times = finest[(finest >= start) & (finest <= stop)]

    def over_subjects(waves: list[tuple[FloatArray, FloatArray]]) -> Average:
        return average(np.array([np.interp(times, *wave) for wave in waves]))

    others = [(m.times, m.nontarget) for m in members if m.nontarget is not None]
    return GrandAverage(
        first.group,
        first.session,
        times,
        over_subjects(others) if others else None,
        over_subjects([(m.times, m.before) for m in members]),
        over_subjects([(m.times, m.after) for m in members]),
        first.unit,
    )


def grand_average_table(averages: Iterable[GrandAverage]) -> "pd.DataFrame":
    """One row per group, session and time."""
    import pandas as pd

    return pd.concat(
        pd.DataFrame(
            {
                "group": each.group,
                "session": each.session,
                "n_subjects": each.before.n,
                "time_ms": 1000 * each.times,
                "nontarget_uv": np.nan if each.nontarget is None else each.nontarget.mean,
                "target_before_uv": each.before.mean,
                "target_after_uv": each.after.mean,
                "unit": each.unit,
            }
        )
        for each in averages
    )
