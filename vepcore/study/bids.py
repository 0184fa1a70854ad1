"""The recordings of a BIDS data set, with their subject, session and group."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath

from vepcore.errors import InputError
from vepcore.io.tabular.records import column_key, read_records
from vepcore.study.paths import Reach
from vepcore.study.patterns import match_pattern
from vepcore.text import listed

__all__ = ["BidsRecording", "find_bids"]

_RECORDING = re.compile(r"sub-.+_(eeg|meg)\.(edf|bdf|vhdr|set|fif|ds|con|sqd)", re.IGNORECASE)
_ENTITY = re.compile(r"([a-z]+)-([^_]+)_")
# Neuromag's calibration files are named like recordings.
_NO_SIGNALS = ("crosstalk", "calibration")
_SUBJECT_COLUMNS = ("participant_id", "participant", "subject")

# Subject, session, and what else tells recordings apart: acquisition, processing, EEG or MEG.
_Place = tuple[str, str, str]


@dataclass(frozen=True)
class BidsRecording:
    """The runs of one task in one session."""

    files: tuple[str, ...]
    subject: str
    session: str
    group: str | None
    rest: str | None


def find_bids(
    root: str, reach: Reach, task: str | None, rest_task: str | None, group_column: str | None
) -> list[BidsRecording]:
    """Every recording of `task`, which may be left out if there is only one besides rest."""
    tasks = _by_task(root, reach)
    if not tasks:
        raise InputError(
            f"{root} holds no BIDS recordings of EEG or MEG. Name the folder that holds sub-01."
        )
    for name in filter(None, (task, rest_task)):
        if name not in tasks:
            raise InputError(f"{root} has no task {name!r}. Choose from {listed(tasks)}.")
    chosen = [task] if task else [name for name in tasks if name != rest_task]
    if len(chosen) != 1:
        raise InputError(f'{root} has the tasks {listed(tasks)}. Choose one with task = "…".')
    runs, rests = tasks[chosen[0]], tasks[rest_task] if rest_task else {}
    groups = _groups(root, reach, group_column, {place[0] for place in runs})
    forms = Counter(place[:2] for place in runs)
    found = []
    for (subject, session, form), files in runs.items():
        rest = rests.get((subject, session, form), [None])[0]
        if rest_task and rest is None:
            # The name it would have, so that this recording alone fails, and says why.
            rest = files[0].replace(f"_task-{chosen[0]}_", f"_task-{rest_task}_")
        label = session if forms[subject, session] == 1 else f"{session} {form}"
        found.append(BidsRecording(tuple(files), subject, label, groups.get(subject), rest))
    return found


def _by_task(root: str, reach: Reach) -> dict[str, dict[_Place, list[str]]]:
    tasks: dict[str, dict[_Place, list[str]]] = {}
    inside = Reach(reach.path(root), reach.root)
    for name in match_pattern("sub-*/**/sub-*", inside):
        path = PurePosixPath(name)
        match, entities = _RECORDING.fullmatch(path.name), dict(_ENTITY.findall(path.name))
        if not match or path.parent.name != match[1] or entities.get("acq") in _NO_SIGNALS:
            continue
        subject, session = entities.pop("sub", ""), entities.pop("ses", "1")
        task, split = entities.pop("task", ""), entities.pop("split", "1")
        entities.pop("run", None)
        if split.lstrip("0") == "1" and subject != "emptyroom":
            place = (subject, session, " ".join([*entities.values(), match[1]]))
            tasks.setdefault(task, {}).setdefault(place, []).append(str(root / path))
    return tasks


def _groups(root: str, reach: Reach, column: str | None, subjects: set[str]) -> dict[str, str]:
    """Of these subjects, from participants.tsv: the named column, or else one called group."""
    path, wanted = reach.path(f"{root}/participants.tsv"), column_key(column or "group")
    known = "|".join([*_SUBJECT_COLUMNS, re.escape(wanted)])
    table = read_records(path, known) if path.is_file() and path.stat().st_size else None
    header = list(table.cells) if table else []
    if table is None or wanted not in header:
        if column:
            offer = f"Choose from {listed(header)}" if header else "Add it"
            raise InputError(f"participants.tsv has no column {column!r}. {offer}.")
        return {}
    key = next((name for name in _SUBJECT_COLUMNS if name in header), header[0])
    groups: dict[str, str] = {}
    for cell, group in zip(table.cells[key], table.cells[wanted], strict=True):
        if (subject := _subject_named(cell, subjects)) and groups.setdefault(
            subject, group
        ) != group:
            raise InputError(f"participants.tsv puts sub-{subject} in two groups. Keep one row.")
    if table.lines and not groups:
        raise InputError(
            f"The column {key} of participants.tsv names none of the subjects, such as "
            f"sub-{min(subjects)}. List them under participant_id."
        )
    return groups


def _subject_named(cell: str, subjects: set[str]) -> str | None:
    """Also without "sub-", in another case, or without the zeros that a spreadsheet drops."""
    label = re.sub(r"(?i)^sub-", "", cell)
    alike = [each for each in subjects if each.lower().lstrip("0") == label.lower().lstrip("0")]
    return label if label in subjects else alike[0] if label and len(alike) == 1 else None
