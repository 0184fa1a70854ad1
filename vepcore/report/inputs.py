"""Which files an analysis read, and what a report and a script may call them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from vepcore.io import list_members, named_files
from vepcore.io.events.event_files import EVENT_FILE
from vepcore.io.files.locate import chosen_members
from vepcore.report.checksum import recording_files
from vepcore.settings import ReadSettings

__all__ = ["Input", "Inputs", "local_inputs", "served_inputs"]


@dataclass(frozen=True)
class Input:
    """A file or folder at `path`, which the script looks for as `name` from its folder of data."""

    path: Path
    name: str


@dataclass(frozen=True)
class Inputs:
    """A demo by its name, or files.

    Attributes
    ----------
    runs : tuple of Input
    sides : mapping
        The file behind each reading setting that names one.
    folder : Path or None
        Where the script finds the data; None is beside itself, and shows no path of this machine.
    """

    demo: str | None = None
    runs: tuple[Input, ...] = ()
    rest: Input | None = None
    sides: Mapping[str, Input] = field(default_factory=dict)
    folder: Path | None = None

    def files(self) -> dict[str, Path]:
        """Every file, by a name that tells nothing of the folders above it."""
        found: dict[str, Path] = {}
        for each in (*self.runs, *filter(None, [self.rest])):
            name = _public(each.name)
            for part, path in recording_files(each.path).items():
                _add(found, (name if each.path.is_dir() else name.parent) / part, path)
        for side in self.sides.values():
            _add(found, _public(side.name), side.path)
        return found


def _public(name: str) -> PurePosixPath:
    return PurePosixPath(Path(name).name if Path(name).is_absolute() else name)


def _add(found: dict[str, Path], name: PurePosixPath, path: Path) -> None:
    if path not in found.values():
        found[f"{name} ({len(found) + 1})" if str(name) in found else str(name)] = path


def local_inputs(runs: Sequence[Path], settings: ReadSettings, rest: Path | None = None) -> Inputs:
    """Files on the user's own machine, where the script will find them as they are."""
    folder = Path(os.path.abspath(runs[0])).parent  # noqa: PTH100 (links keep their names)

    def named(path: Path) -> Input:
        path = Path(os.path.abspath(path))  # noqa: PTH100
        inside = path.is_relative_to(folder)
        return Input(path, path.relative_to(folder).as_posix() if inside else str(path))

    sides = {
        name: named(Path(value))
        for name, value in named_files(settings).items()
        if os.path.isfile(value)  # noqa: PTH113 (it never raises)
    }
    return Inputs(None, tuple(map(named, runs)), named(rest) if rest else None, sides, folder)


def served_inputs(
    path: Path,
    settings: ReadSettings,
    sides: Mapping[str, Path],
    notes: Sequence[str],
    rest: Path | None = None,
) -> Inputs:
    """Files on a server, named as the visitor knows them.

    Parameters
    ----------
    path, rest : Path
        A recording, or the folder that an upload was put in.
    sides : mapping
        Where the files are that `settings` names.
    notes : sequence of str
        The reader's, which tell whether it took an event file that only a folder brings with it.
    """
    run = _member(path, settings.member, "recording")
    named = {name: Input(file, getattr(settings, name)) for name, file in sides.items()}
    if run.path == path and path.is_dir():
        inside = {name: each for name, each in named.items() if each.path.is_relative_to(path)}
        named |= {n: replace(each, name=f"{run.name}/{each.name}") for n, each in inside.items()}
    elif not settings.events and (events := _lone_events(path, run.path, notes)):
        named["events"] = Input(events, events.relative_to(path).as_posix())
    inputs = Inputs(None, (run,), None, named)
    if rest is None:
        return inputs
    other = _member(rest, None, "rest")
    if _lone_events(rest, other.path, notes):
        other = Input(rest, "rest")
    elif other.name != "rest" and other.name in inputs.files():
        other = replace(other, name=f"rest/{other.name}")
    return replace(inputs, rest=other)


def _member(path: Path, choice: str | None, otherwise: str) -> Input:
    """The one recording that was read from a folder, or the folder if it was read as a whole."""
    if not path.is_dir():
        return Input(path, path.name)
    members = {name: path / name for name in list_members(path)}
    chosen = chosen_members(members, choice)
    if len(chosen) == 1 and chosen[0] != path and chosen[0].exists():
        return Input(chosen[0], chosen[0].relative_to(path).as_posix())
    return Input(path, path.name if len(members) == 1 else otherwise)


def _lone_events(folder: Path, member: Path, notes: Sequence[str]) -> Path | None:
    if member == folder or not member.is_file():
        return None
    own = recording_files(member).values()
    beside = (f for f in member.parent.iterdir() if f not in own and EVENT_FILE.search(f.name))
    return next((f for f in beside if any(f" {f.name}" in f" {note}" for note in notes)), None)
