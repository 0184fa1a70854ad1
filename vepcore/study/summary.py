"""A whole study's tables, sentences and report. None depends on how the study was run."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

import pandas as pd

from vepcore import __version__
from vepcore.io import named_files
from vepcore.registry import ANALYSES
from vepcore.report.cleaning import group_cleaning_methods
from vepcore.report.findings import Block, Findings, Section
from vepcore.report.html import html_text
from vepcore.report.inputs import Inputs
from vepcore.report.methods import NEW_PARAGRAPH
from vepcore.report.names import REPORT
from vepcore.report.spreadsheet import csv_bytes
from vepcore.settings import Settings
from vepcore.settings.catalogue import SETTINGS
from vepcore.study.comparing import CONTRASTS, METHODS, Comparison
from vepcore.study.contrast_blocks import contrast_blocks
from vepcore.study.entry import PLACE
from vepcore.study.group import PLACE_COLUMNS, study_table
from vepcore.study.results import StudyResults
from vepcore.study.store import RESULTS_FILE
from vepcore.study.tidy import TIDY
from vepcore.tables import Column, Table
from vepcore.text import counted

__all__ = ["recording_table", "study_cautions", "study_files", "study_headline", "study_tables"]

_RECORDINGS = (
    *PLACE_COLUMNS,
    Column("files", "Files"),
    Column("rest", "Rest", needs="file"),
    Column("analyses", "Analyses"),
    Column("simulated", "Simulated", needs="file"),
    Column("problem", "Problem"),
    Column("notes", "Notes"),
)


def study_tables(results: StudyResults) -> dict[str, pd.DataFrame]:
    """Every table that has rows, by the name of its file."""
    tables = [group.table(name) for group in results.groups.values() for name in group.frames]
    frames = {table.name: table.frame() for table in (recording_table(results), *tables)}
    if len(results.tidy):
        frames[TIDY] = results.tidy
    if made := [each for each in results.comparisons if isinstance(each, Comparison)]:
        frames[CONTRASTS] = pd.concat([each.table.frame() for each in made], ignore_index=True)
    return frames


def study_files(results: StudyResults, folder: Path | None = None) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, for `folder` or else for beside the study file."""
    yield RESULTS_FILE, results.to_json(folder)
    for name, table in study_tables(results).items():
        yield f"{name}.csv", csv_bytes(table)
    yield REPORT, html_text(_findings(results), Inputs()).encode("utf-8", "replace")


def recording_table(results: StudyResults) -> Table:
    rows = [
        each.entry.numbered(number)
        | {
            "files": " | ".join(each.entry.files),
            "rest": each.entry.rest or "",
            "analyses": " ".join(each.entry.analyses),
            "simulated": any(measures.simulated for measures in each.measures),
            "problem": " ".join(each.problems),
            "notes": " ".join(each.notes),
        }
        for number, each in enumerate(results.outcomes, start=1)
    ]
    return study_table("recordings", "Every recording", _RECORDINGS, pd.DataFrame(rows))


def study_headline(results: StudyResults) -> str:
    failed = results.tally["failed"]
    subjects = len({(each.entry.group, each.entry.subject) for each in results.outcomes})
    extent = f"{counted(len(results.outcomes), 'recording')} of {counted(subjects, 'subject')}"
    return f"{results.title}: {extent}{f', of which {failed} failed' if failed else ''}."


def study_cautions(results: StudyResults) -> list[str]:
    """What was left out of the group's figures, or makes them doubtful."""
    places = defaultdict(list)
    for outcome in results.outcomes:
        if outcome.keys:
            places[outcome.keys].append(outcome.entry.place)
    copies = [f"These hold the same data: {'; '.join(p)}." for p in places.values() if len(p) > 1]
    own = [caution for group in results.groups.values() for caution in group.cautions()]
    unmade = [each for each in results.comparisons if isinstance(each, str)]
    return [*unmade, *copies, *_near_twins(results), *own]


def _near_twins(results: StudyResults) -> list[str]:
    """Names that were probably meant as one, and that split a mean or a subject's sessions."""
    spellings: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for outcome in results.outcomes:
        for key in PLACE:
            name = getattr(outcome.entry, key)
            spellings[key, normalize("NFKC", name).casefold().strip(" .").lstrip("0")][name] = None
    return [
        f"The {key}s {' and '.join(map(repr, names))} count as different. If they are one, "
        "spell them alike."
        for (key, _), names in spellings.items()
        if len(names) > 1
    ]


def _findings(results: StudyResults) -> Findings:
    settings = [_without_folders(each.entry.settings) for each in results.outcomes]
    methods: list[str] = []
    # Results of an earlier version may not have been cleaned.
    if settings and results.version == __version__:
        methods += group_cleaning_methods(settings[0].clean)
    for name, group in results.groups.items():
        extent = counted(len(group.members), "recording")
        methods.append(NEW_PARAGRAPH)
        methods += [f"{ANALYSES[name].title}: the data were {extent}.", *group.methods()]
    methods.append(NEW_PARAGRAPH)
    if results.contrasts:
        methods += METHODS
    if len(set(settings)) > 1:
        methods.append("These are the settings of each analysis's first recording; others differ.")
    if results.version != __version__:
        methods.append(f"The recordings were measured by vepcore {results.version}.")
    return Findings(
        kind="study",
        title="Study",
        answer=study_headline(results),
        settings=settings[0],
        sections=lambda: _sections(results, settings),
        tables={},
        methods=methods,
        recording=None,
        simulated=results.simulated,
        notes=[
            f"{each.entry.place}: {' '.join(each.notes)}" for each in results.outcomes if each.notes
        ],
        cautions=[*(f"Failed: {each}" for each in results.failures), *study_cautions(results)],
        subject=results.title,
    )


def _sections(results: StudyResults, settings: list[Settings]) -> Iterator[Section]:
    for name, group in results.groups.items():
        views = [block for view in group.views().values() for block in view]
        blocks: list[Block] = [group.headline(), *views, *group.summary(), group.table(*group.rows)]
        yield Section(ANALYSES[name].title, blocks)
    for number, each in enumerate(results.comparisons, start=1):
        if isinstance(each, Comparison):
            yield Section(f"Contrast {number}", [each.headline, *contrast_blocks(each, number)])
    table = recording_table(results).without("problem", "notes")
    rows = tuple(
        row | {"files": outcome.entry.name, "changes": _changes(own, settings[0])}
        for row, outcome, own in zip(table.rows, results.outcomes, settings, strict=True)
    )
    changes = Column("changes", "Other settings", help="Where they differ from those below.")
    yield Section("Recordings", [replace(table, columns=(*table.columns, changes), rows=rows)])


def _without_folders(settings: Settings) -> Settings:
    """Reports get passed on, so they do not tell where files lie."""
    names = {f"read.{key}": Path(name).name for key, name in named_files(settings.read).items()}
    return settings.updated(names)


def _changes(settings: Settings, base: Settings) -> list[str]:
    paths = [path for path in SETTINGS if settings.get(path) != base.get(path)]
    return [f"{path} = {settings.get(path)!r}" for path in paths]
