"""Finding recordings by a pattern such as "subject{subject}/session{session}/*.csv"."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from unicodedata import normalize

from vepcore.errors import InputError
from vepcore.io.events.event_files import EVENT_FILE
from vepcore.io.files.locate import header_of
from vepcore.p300.group import natural_order
from vepcore.study.paths import Reach
from vepcore.study.store import is_output

__all__ = ["Fields", "filled", "match_pattern"]

Fields = dict[str, str]

_PLACEHOLDERS = {
    "subject": ".+?",
    "session": ".+?",
    "group": ".+?",
    "frequency": r"(?<![0-9])(?<![0-9]\.)[0-9]+(?:\.[0-9]+)?",
}
# Square brackets are common in file names, so they are not special.
_SPECIAL = re.compile(r"(\{[^{}]*\}|\*+|\?)")
_SIDE_BY_SIDE = re.compile(r"\}[*{]|\*\{(?!frequency)")
# The time to match a name grows as its length to this power.
_MOST_WILDCARDS = 5
_LATER_PART = re.compile(r"-\d+\.fif$")


def match_pattern(pattern: str, reach: Reach) -> dict[str, Fields]:
    """The recordings that match, in natural order, each with what its placeholders stood for."""
    parts = PurePosixPath(pattern).parts
    _check(pattern, parts)
    found = dict(_descend(PurePosixPath(), parts, {}, reach))
    own = [name for name in found if not _is_part(name, found, reach.folder)]
    return {name: found[name] for name in sorted(own, key=natural_order)}


def filled(name: str, fields: Fields) -> str:
    """`name` with its placeholders replaced."""
    for field, value in fields.items():
        name = name.replace(f"{{{field}}}", value)
    return name


def _check(pattern: str, parts: tuple[str, ...]) -> None:
    for name in re.findall(r"\{([^{}]*)\}", pattern):
        if name not in _PLACEHOLDERS:
            raise InputError(
                f"The pattern has an unknown placeholder {{{name}}}. Use {{subject}}, {{session}}, "
                "{group} or {frequency}, and * for anything else."
            )
    if _SIDE_BY_SIDE.search(pattern.replace("{frequency}*", "")):
        raise InputError(
            f"In {pattern} it is unclear where a placeholder ends. Write the character that "
            "stands between it and the next, as in {subject}_*."
        )
    crowded = any(len(re.findall(r"\{|\*+", part)) > _MOST_WILDCARDS for part in parts)
    if crowded or parts.count("**") > 1 or parts[-1:] == ("**",):
        raise InputError(
            f"The pattern {pattern} is too open. Use ** once at most, for folders, and up to "
            f"{_MOST_WILDCARDS} placeholders and * in one name."
        )


def _descend(
    start: PurePosixPath, parts: tuple[str, ...], fields: Fields, reach: Reach
) -> Iterator[tuple[str, Fields]]:
    if not parts:
        if os.path.lexists(reach.path(str(start))):
            yield str(start), fields
    elif parts[0] == "**":
        yield from _descend(start, parts[1:], fields, reach)
        for name in _names(reach.path(str(start))):
            below = reach.folder / start / name
            if below.is_dir() and not below.is_symlink():
                yield from _descend(start / name, parts, fields, reach)
    elif not _SPECIAL.search(parts[0]):
        yield from _descend(
            PurePosixPath(reach.spelled(str(start / parts[0]))), parts[1:], fields, reach
        )
    else:
        expression = _expression(normalize("NFC", parts[0]), fields)
        for name in _names(reach.path(str(start))):
            if match := expression.fullmatch(normalize("NFC", name)):
                yield from _descend(start / name, parts[1:], fields | match.groupdict(), reach)


def _names(folder: Path) -> list[str]:
    with suppress(FileNotFoundError, NotADirectoryError):
        try:
            return [path.name for path in folder.iterdir() if not path.name.startswith(".")]
        except PermissionError as error:
            raise InputError(f"The folder {folder.name} may not be read. Allow it.") from error
    return []


def _expression(part: str, fields: Fields) -> re.Pattern[str]:
    """A placeholder that comes again must stand for the same text."""
    pieces, seen = [], set()
    for index, piece in enumerate(_SPECIAL.split(part)):
        name = piece[1:-1]
        if index % 2 == 0:
            pieces.append(re.escape(piece))
        elif piece[0] != "{":
            pieces.append("." if piece == "?" else ".*")
        elif name in fields:
            pieces.append(re.escape(fields[name]))
        else:
            pieces.append(f"(?P={name})" if name in seen else f"(?P<{name}>{_PLACEHOLDERS[name]})")
            seen.add(name)
    return re.compile("".join(pieces))


def _is_part(name: str, found: dict[str, Fields], folder: Path) -> bool:
    """Whether a match is an event file, one of our tables, or a part of another match."""
    path = folder / name
    if EVENT_FILE.search(path.name) or is_output(path):
        return True
    header = str(PurePosixPath(name).with_name(header_of(path).name)) if path.is_file() else name
    return any(
        other != name and other in found for other in (header, _LATER_PART.sub(".fif", name))
    )
