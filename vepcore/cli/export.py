"""`--out DIR`: the report and files of a command, and the checks that come before the work."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vepcore.cli.output import show_progress
from vepcore.errors import InputError
from vepcore.report.names import REPORT, SETTINGS, is_exported
from vepcore.report.outputs import Outputs, is_same_file
from vepcore.settings import Settings

if TYPE_CHECKING:
    from vepcore.report.findings import Findings
    from vepcore.report.inputs import Inputs

__all__ = ["Destination", "Export", "Overwrite", "out_flag"]

Overwrite = Annotated[
    bool, Option("--overwrite", help="Also replace files that vepcore did not write; never inputs.")
]


def out_flag(
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the report, tables, settings, script and FIF files."),
    ] = None,
    overwrite: Overwrite = False,
) -> tuple[Path | None, bool]:
    return out, overwrite


@dataclass(frozen=True)
class Export:
    """A folder that has been found fit to take the results of these inputs."""

    outputs: Outputs
    inputs: "Inputs"
    keeps_settings: bool

    def write(self, findings: "Findings") -> None:
        from vepcore.report.bundle import Bundle

        show_progress(0.0, "Writing the report")
        bundle, folder = Bundle(findings, self.inputs), self.outputs.folder
        names = [name for name in bundle.names if name != SETTINGS or not self.keeps_settings]
        written = self.outputs.write(partial(bundle.stage, names))
        show_progress(1.0, f"Wrote {folder / REPORT} and {len(written) - 1} more files")
        own = {SETTINGS, *(path.name for path in written)}
        others = sorted(path.name for path in folder.iterdir() if path.name not in own)
        stale = list(filter(is_exported, others))
        print("\n" * sys.stderr.isatty(), end="", file=sys.stderr)
        if stale:
            print(f"Left from an earlier analysis: {', '.join(stale)}", file=sys.stderr)


@dataclass(frozen=True)
class Destination:
    """What --out asks for, with the settings in force and the file that they were read from."""

    folder: Path | None
    settings: Settings
    settings_file: Path | None = None
    overwrite: bool = False

    def prepare(
        self, command: str, runs: Sequence[Path], rest: Path | None = None
    ) -> Export | None:
        """Refuse a folder that will not do, before the work starts. None without --out."""
        if self.folder is None:
            return None
        from vepcore.report.inputs import Inputs, local_inputs

        inputs = local_inputs(runs, self.settings.read, rest) if runs else Inputs()
        for given in (*runs, *filter(None, [rest])):
            if os.path.isdir(given) and self.folder.resolve().is_relative_to(given.resolve()):  # noqa: PTH112
                raise InputError(
                    f"--out {self.folder} lies in the input {given}, where the results would be "
                    "taken for recordings. Choose a folder outside it."
                )
        # Settings that were read from here, and have not changed, need not be written again.
        own = self.settings_file
        kept = own is not None and is_same_file(own, self.folder / SETTINGS)
        kept = kept and own is not None and Settings.load(own) == self.settings
        protected = [*inputs.files().values(), *([own] if own and not kept else [])]
        outputs = Outputs(self.folder, "export", self.overwrite, protected)
        present = os.listdir(self.folder) if os.path.isdir(self.folder) else []  # noqa: PTH112, PTH208
        names = (name for name in sorted(present) if name != SETTINGS or not kept)
        outputs.check(name for name in names if is_exported(name, command))
        return Export(outputs, inputs, kept)

    def prepare_file(self, target: Path, runs: Sequence[Path]) -> Outputs:
        """The same for one file that another flag writes."""
        from vepcore.report.inputs import local_inputs

        inputs = list(local_inputs(runs, self.settings.read).files().values())
        outputs = Outputs(target.parent, "export", self.overwrite, inputs)
        outputs.check([target.name])
        return outputs
