"""Reading a study file."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar
from unicodedata import normalize

from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.settings import Settings
from vepcore.settings.checks import require
from vepcore.settings.toml import decode_toml, parse_section, read_toml_bytes
from vepcore.study.bids import find_bids
from vepcore.study.contrast import Contrast, parse_contrast, same_name
from vepcore.study.entry import PLACE, Entry, Study
from vepcore.study.group import group_analyses
from vepcore.study.paths import MAX_FILES, Reach, tidy
from vepcore.study.patterns import Fields, filled, match_pattern
from vepcore.text import listed

__all__ = ["FORMAT_VERSION", "load_study", "parse_study"]

T = TypeVar("T", "_Top", "_Recordings")

FORMAT_VERSION = 1
_MAX_BYTES = 2**20
_MOST_CONTRASTS = 50


@dataclass(frozen=True)
class _Recordings:
    """One [[recordings]] table."""

    file: str | None = None
    files: tuple[str, ...] | None = None
    pattern: str | None = None
    bids: str | None = None
    task: str | None = None
    rest_task: str | None = None
    group_column: str | None = None
    subject: str | None = None
    session: str | None = None
    group: str | None = None
    rest: str | None = None
    analyses: tuple[str, ...] = ()
    settings: Settings = Settings()


@dataclass(frozen=True)
class _Override:
    """One [[overrides]] table."""

    subject: str | None = None
    session: str | None = None
    group: str | None = None
    exclude: bool = False
    settings: Settings = Settings()


@dataclass(frozen=True)
class _Top:
    title: str | None = None
    analyses: tuple[str, ...] = ()
    settings_file: str | None = None
    settings: Settings = Settings()
    recordings: tuple[_Recordings, ...] = ()
    overrides: tuple[_Override, ...] = ()
    contrasts: tuple[Contrast, ...] = ()


def load_study(path: str | Path, root: Path | None = None) -> Study:
    """The study in a TOML file. With a `root`, it is a visitor's: small, and inside that folder."""
    path = Path(path).absolute()
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises at a name that is too long)
        path /= "study.toml"
    return parse_study(read_toml_bytes(path), path.parent, root, path.stem)


def parse_study(
    content: str | bytes, folder: Path, root: Path | None = None, name: str = "study"
) -> Study:
    """The study in the text of a file called `name`, as if that lay in `folder`."""
    reach = Reach(folder.absolute(), root and root.absolute())
    reach.bound(len(content), _MAX_BYTES)
    table = decode_toml(content, FORMAT_VERSION)
    listings, overrides = _tables(table, "recordings"), _tables(table, "overrides")
    comparisons = _tables(table, "contrasts")
    if not listings:
        raise InputError(
            'The study has no recordings. Add a [[recordings]] table with file = "…", '
            'pattern = "…" or bids = "…".'
        )
    top = _parse(_Top, table, _Top())
    if top.settings_file:
        saved = Settings.load(reach.path(reach.spelled(tidy(top.settings_file))))
        top = _parse(_Top, table, _Top(settings=saved))
    entries: list[Entry] = []
    for number, listing in enumerate(listings, start=1):
        with _blaming("recordings", number):
            shared = _Recordings(analyses=top.analyses, settings=top.settings)
            entries += _entries(_parse(_Recordings, listing, shared), reach)
        reach.bound(sum(len(entry.files) for entry in entries), MAX_FILES)
    reach.bound(len(overrides), MAX_FILES)
    for number, override in enumerate(overrides, start=1):
        with _blaming("overrides", number):
            entries = _overridden(entries, override)
    entries = [_with_file_names(entry, reach) for entry in entries]
    _check(entries, reach)
    reach.bound(len(comparisons), _MOST_CONTRASTS)
    contrasts = []
    for number, comparison in enumerate(comparisons, start=1):
        with _blaming("contrasts", number):
            contrasts.append(_contrast(comparison, entries))
    out = reach.folder / f"{name}-results"
    return Study(top.title or name, tuple(entries), out, tuple(contrasts))


@contextmanager
def _blaming(key: str, number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In [[{key}]] number {number}: {error}") from error
    except OSError as error:
        raise InputError(
            f"In [[{key}]] number {number}: {error.strerror}. Check the path."
        ) from error


def _tables(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    found = table.pop(key, [])
    found = found if isinstance(found, list) else [found]
    if key == "recordings":
        found = [{"file": each} if isinstance(each, str) else each for each in found]
    require(all(isinstance(each, dict) for each in found), key, found, f"[[{key}]] tables")
    return list(found)


def _parse(kind: type[T], table: dict[str, Any], base: T) -> T:
    """A list of one may be written without its brackets."""
    lone = {key: [table[key]] for key in ("analyses", "files") if isinstance(table.get(key), str)}
    parsed = parse_section(kind, table | lone, base)
    known, chosen = group_analyses(), tuple(name.strip().lower() for name in parsed.analyses)
    for name in chosen:
        require(name in known, "analyses", name, f"one of {', '.join(known)}")
    return replace(parsed, analyses=chosen)


def _entries(listing: _Recordings, reach: Reach) -> list[Entry]:
    ways = [way for way in ("file", "files", "pattern", "bids") if getattr(listing, way)]
    if len(ways) != 1:
        raise InputError("Give exactly one of file, files, pattern and bids.")
    listing = replace(listing, analyses=listing.analyses or _implied(listing.settings))
    if listing.bids:
        return _from_bids(listing, reach.spelled(tidy(listing.bids)), reach)
    if listing.task or listing.rest_task or listing.group_column:
        raise InputError("task, rest_task and group_column need bids. Leave them out.")
    if listing.pattern:
        return _from_pattern(listing, tidy(listing.pattern), reach)
    return [_entry(listing, reach, tuple(map(tidy, listing.files or [listing.file or ""])), {})]


def _implied(settings: Settings) -> tuple[str, ...]:
    """The analyses that have settings of their own in the file, or else the flicker response."""
    sections = {path.partition(".")[0] for path in settings.changes()}
    return tuple(name for name in group_analyses() if name in sections) or ("vep",)


def _from_bids(listing: _Recordings, root: str, reach: Reach) -> list[Entry]:
    if listing.subject or listing.session:
        raise InputError("BIDS names subjects and sessions itself. Exclude some in [[overrides]].")
    entries = []
    for each in find_bids(root, reach, listing.task, listing.rest_task, listing.group_column):
        fields = {"subject": each.subject, "session": each.session}
        own = replace(listing, group=listing.group or each.group, rest=listing.rest or each.rest)
        entries.append(_entry(own, reach, each.files, fields))
    return entries


def _from_pattern(listing: _Recordings, pattern: str, reach: Reach) -> list[Entry]:
    """Files that agree in every placeholder are runs of one recording."""
    for field in PLACE:
        if getattr(listing, field) and f"{{{field}}}" in pattern:
            raise InputError(f"The {field} is given both as a key and in the pattern. Drop one.")
    found = match_pattern(pattern, reach)
    stems = Counter(PurePosixPath(name).stem for name in found)
    runs: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, fields in found.items():
        sides = (listing.rest, *named_files(listing.settings.read).values())
        if PurePosixPath(name) in {PurePosixPath(filled(tidy(s), fields)) for s in sides if s}:
            continue
        if not listing.subject and "subject" not in fields:
            stem = PurePosixPath(name).stem
            alone = fields.keys().isdisjoint({"session", "frequency"})
            fields = fields | {"subject": (stem if stems[stem] == 1 else name) if alone else "1"}
        runs.setdefault(tuple(fields.items()), []).append(name)
    if not runs:
        raise InputError(
            f"No recording matches {pattern}. Write the pattern from the study file's folder."
        )
    return [_entry(listing, reach, tuple(files), dict(fields)) for fields, files in runs.items()]


def _label(text: str) -> str:
    return normalize("NFC", text).strip()


def _entry(listing: _Recordings, reach: Reach, files: tuple[str, ...], fields: Fields) -> Entry:
    defaults = {"subject": PurePosixPath(files[0]).stem or files[0], "session": "1", "group": "all"}
    given = {key: _label(value) for key in PLACE if (value := getattr(listing, key))}
    fields, settings = defaults | given | fields, listing.settings
    if "frequency" in fields:
        settings = settings.updated({"vep.frequency": float(fields["frequency"])})
    sides = {
        f"read.{key}": filled(name, fields) for key, name in named_files(settings.read).items()
    }
    return Entry(
        reach.folder,
        files,
        fields["subject"],
        fields["session"],
        fields["group"],
        filled(tidy(listing.rest), fields) if listing.rest else None,
        tuple(dict.fromkeys(listing.analyses)),
        settings.updated(sides),
    )


def _overridden(entries: list[Entry], table: dict[str, Any]) -> list[Entry]:
    override = parse_section(_Override, table)
    wanted = {key: _label(value) for key in PLACE if (value := getattr(override, key))}
    if not wanted:
        raise InputError("Say which recordings it is for, by subject, session or group.")
    chosen = [all(getattr(entry, key) == wanted[key] for key in wanted) for entry in entries]
    if not any(chosen):
        known = (
            f"{key}s {listed(dict.fromkeys(getattr(e, key) for e in entries))}" for key in wanted
        )
        raise InputError(f"It matches no recording. Choose from the {'; '.join(known)}.")
    changes = table.get("settings", {})
    return [
        replace(entry, settings=parse_section(Settings, changes, entry.settings)) if hit else entry
        for entry, hit in zip(entries, chosen, strict=True)
        if not (hit and override.exclude)
    ]


def _contrast(table: dict[str, Any], entries: list[Entry]) -> Contrast:
    """Checked as far as it can be before the run, which alone tells the conditions."""
    contrast = parse_contrast(table)
    known = {key: [getattr(entry, key) for entry in entries] for key in ("group", "session")}
    known["analysis"] = [name for entry in entries for name in entry.analyses]
    for key, names in known.items():
        for wanted in contrast.wanted.get(key, ()):
            if not any(same_name(wanted, name) for name in names):
                choice = listed(dict.fromkeys(names))
                raise InputError(f"The study has no {key} {wanted!r}. Choose from {choice}.")
    return contrast


def _with_file_names(entry: Entry, reach: Reach) -> Entry:
    """With every name as the disk has it."""
    place = {key: getattr(entry, key) for key in PLACE}
    sides = named_files(entry.settings.read)
    changes = {
        f"read.{key}": reach.spelled(filled(tidy(name), place)) for key, name in sides.items()
    }
    files, rest = tuple(map(reach.spelled, entry.files)), entry.rest and reach.spelled(entry.rest)
    return replace(entry, files=files, rest=rest, settings=entry.settings.updated(changes))


def _check(entries: list[Entry], reach: Reach) -> None:
    if not entries:
        raise InputError("The overrides exclude every recording. Keep at least one.")
    sessions, seen, groups = set(), set(), group_analyses()
    for entry in entries:
        reach.check(entry)
        if entry in seen or len(set(map(os.path.normpath, entry.files))) < len(entry.files):
            raise InputError(f"{entry.place} is listed twice, and would count twice. List it once.")
        seen.add(entry)
        if len(entry.files) > 1 and "events" in named_files(entry.settings.read):
            raise InputError(
                f"{entry.place} has several runs and one event file. Put each run's own beside "
                "it, named like the run and ending in _events.tsv."
            )
        for name in entry.analyses:
            place = (name, entry.group, entry.subject, entry.session)
            if groups[name].one_per_session and place in sessions:
                raise InputError(
                    f"{entry.place} is a second {groups[name].short_title} recording of that "
                    "session. Give it another session, or list the runs together as files = […]."
                )
            sessions.add(place)
