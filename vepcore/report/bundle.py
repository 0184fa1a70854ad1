"""All the files of one analysis: singly, as a zip, or in a folder."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vepcore.errors import InputError
from vepcore.report.findings import Findings
from vepcore.report.html import html_text
from vepcore.report.inputs import Inputs
from vepcore.report.names import REPORT, SCRIPT, SETTINGS
from vepcore.report.outputs import Outputs
from vepcore.report.script import script_text
from vepcore.report.spreadsheet import csv_bytes

__all__ = ["Bundle"]

Writer = Callable[[Path], object]


@dataclass(frozen=True, eq=False)
class Bundle:
    """Nothing is built until it is asked for.

    Examples
    --------
    >>> inputs = local_inputs([path], settings.read)  # doctest: +SKIP
    >>> Bundle(vep_findings(VepAnalysis.of(path, settings)), inputs).write(folder)  # doctest: +SKIP
    """

    findings: Findings
    inputs: Inputs

    @property
    def names(self) -> list[str]:
        return list(self._writers())

    def content(self, name: str) -> bytes:
        """One file."""
        with tempfile.TemporaryDirectory(prefix="vepcore-") as temporary:
            first, *more = self.stage([name], Path(temporary))
            if more:
                raise InputError(f"{name} is over 2 GB and comes in parts. Take the zip instead.")
            return first.read_bytes()

    def zipped(self, names: Iterable[str] | None = None) -> bytes:
        """These files, or all."""
        buffer = io.BytesIO()
        with tempfile.TemporaryDirectory(prefix="vepcore-") as temporary:
            files = self.stage(self.names if names is None else names, Path(temporary))
            with zipfile.ZipFile(buffer, "w") as archive:
                for file in files:
                    # Samples hardly shrink, and are slow to try.
                    packing = zipfile.ZIP_STORED if file.suffix == ".fif" else zipfile.ZIP_DEFLATED
                    archive.write(file, file.name, packing)
        return buffer.getvalue()

    def write(
        self, folder: str | Path, names: Iterable[str] | None = None, overwrite: bool = False
    ) -> list[Path]:
        """These files, or all. Earlier ones are replaced only once all the new ones are whole.

        A file that vepcore did not write is replaced only with `overwrite`, and an input never.
        """
        outputs = Outputs(Path(folder), "export", overwrite, list(self.inputs.files().values()))
        return outputs.write(partial(self.stage, self.names if names is None else names))

    def stage(self, names: Iterable[str], folder: Path) -> list[Path]:
        """Write these files straight into an empty folder."""
        writers = self._writers()
        for name in names:
            writers[name](folder / name)
        return sorted(folder.iterdir())

    def _writers(self) -> dict[str, Writer]:
        findings, inputs = self.findings, self.inputs
        texts: dict[str, Callable[[], str]] = {
            REPORT: partial(html_text, findings, inputs),
            SETTINGS: self._settings,
            SCRIPT: partial(script_text, findings, inputs),
        }
        writers: dict[str, Writer] = {n: partial(_write_text, text) for n, text in texts.items()}
        writers |= {f"{stem}.csv": self._write_table for stem in findings.tables}
        return writers | (findings.signals.writers() if findings.signals else {})

    def _settings(self) -> str:
        """On the user's own machine, files are named so that they are found from anywhere."""
        settings, local = self.findings.settings, self.inputs.folder is not None
        paths = {
            f"read.{name}": str(each.path) if local else getattr(settings.read, name) or each.name
            for name, each in self.inputs.sides.items()
        }
        return settings.updated(paths).to_toml()

    def _write_table(self, path: Path) -> None:
        frame = self.findings.tables[path.stem]
        path.write_bytes(
            csv_bytes(frame.assign(simulated=True) if self.findings.simulated else frame)
        )


def _write_text(text: Callable[[], str], path: Path) -> None:
    path.write_bytes(text().encode("utf-8", "replace"))
