"""`--out DIR`: the report and files of a command, and the checks that come before the work."""

import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vepcore.cli.output import show_progress
from vepcore.errors import InputError
from vepcore.report.names import REPORT, SETTINGS, is_exported
from vepcore.settings import Settings

if TYPE_CHECKING:
    from vepcore.report.findings import Findings
    from vepcore.report.inputs import Inputs

__all__ = ["Destination", "Export", "out_flag"]


def out_flag(
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the report, tables, settings, script and FIF files."),
    ] = None,
) -> Path | None:
    return out


@dataclass(frozen=True)
class Export:
    """A folder that has been found fit to take the results of these inputs."""

    folder: Path
    inputs: "Inputs"
    keeps_settings: bool

    def write(self, findings: "Findings") -> None:
        from vepcore.report.bundle import Bundle

        show_progress(0.0, "Writing the report")
        bundle = Bundle(findings, self.inputs)
        names = [name for name in bundle.names if name != SETTINGS or not self.keeps_settings]
        written = bundle.write(self.folder, names)
        show_progress(1.0, f"Wrote {self.folder / REPORT} and {len(written) - 1} more files")
        own = {SETTINGS, *(path.name for path in written)}
        stale = sorted(filter(is_exported, {path.name for path in self.folder.iterdir()} - own))
        print("\n" * sys.stderr.isatty(), end="", file=sys.stderr)
        if stale:
            print(f"Left from an earlier analysis: {', '.join(stale)}", file=sys.stderr)


@dataclass(frozen=True)
class Destination:
    """What --out asks for, with the settings in force and the file that they were read from."""

    folder: Path | None
    settings: Settings
    settings_file: Path | None = None

    def prepare(self, runs: Sequence[Path], rest: Path | None = None) -> Export | None:
        """Refuse a folder that will not do, before the work starts. None without --out."""
        if self.folder is None:
            return None
        from vepcore.report.inputs import Inputs, local_inputs

        inputs = local_inputs(runs, self.settings.read, rest) if runs else Inputs()
        _require_writable(self.folder)
        for given in (*runs, *filter(None, [rest])):
            if os.path.isdir(given) and self.folder.resolve().is_relative_to(given.resolve()):  # noqa: PTH112
                raise InputError(
                    f"--out {self.folder} lies in the input {given}, where the results would be "
                    "taken for recordings. Choose a folder outside it."
                )
        present = list(self.folder.iterdir()) if self.folder.is_dir() else []
        targets = [path for path in present if is_exported(path.name)]
        # Settings that were read from here, and have not changed, need not be written again.
        own = self.settings_file
        kept = own is not None and _same(own, self.folder / SETTINGS)
        kept = kept and own is not None and Settings.load(own) == self.settings
        protected = [*inputs.files().values(), *([own] if own and not kept else [])]
        for target in targets:
            if target.is_dir():
                raise InputError(
                    f"{target} is a folder, in the way of a file. Choose another --out."
                )
            _refuse_input(target, protected, "--out")
        return Export(self.folder, inputs, kept)

    def protect(self, target: Path, runs: Sequence[Path], flag: str) -> None:
        """Refuse a file that another flag would write, if it is one of the inputs."""
        from vepcore.report.inputs import local_inputs

        _refuse_input(target, local_inputs(runs, self.settings.read).files().values(), flag)


def _refuse_input(target: Path, inputs: Iterable[Path], flag: str) -> None:
    if any(_same(target, each) for each in inputs):
        raise InputError(f"{flag} would overwrite the input {target}. Choose another place.")


def _same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def _require_writable(folder: Path) -> None:
    """Try the nearest folder that exists, so that a run which then fails leaves nothing behind."""
    try:
        nearest = next(p for p in (folder, *folder.parents) if p.exists() or p.is_symlink())
        if not nearest.is_dir():
            raise InputError(f"--out needs a folder, and {nearest} is a file. Choose another name.")
        with tempfile.TemporaryDirectory(prefix=".vepcore-", dir=nearest):
            pass
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another --out."
        ) from error
