"""`vepcore info`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Option

from vepcore.cli.analysis import File, described, output_of
from vepcore.cli.export import Destination
from vepcore.cli.output import Output
from vepcore.errors import InputError
from vepcore.registry import ANALYSES
from vepcore.settings import Settings
from vepcore.tables import Table

_INFO = ANALYSES["info"]


@described(_INFO)
def info(
    file: File,
    settings: Settings,
    destination: Destination,
    preview: Annotated[
        bool, Option("--preview", help="Only list the columns and their first values.")
    ] = False,
    save_settings: Annotated[
        Path | None, Option(metavar="FILE", help="Write the settings, for --settings to reuse.")
    ] = None,
) -> Output:
    from vepcore.io import read_file

    if preview and destination.folder:
        raise InputError("--preview reads too little for a report. Leave it or --out out.")
    export = destination.prepare("info", [file])
    save = _saver(save_settings, destination, file) if save_settings else None
    if preview:
        return _preview(file, settings)
    reading = read_file(file, settings.read)
    analysis = _INFO.cls(reading.recording, settings)
    output = output_of(_INFO, analysis)
    of_file = {
        "format": reading.format,
        "left_out": reading.left_out,
        "stored_ica_components": len(reading.stored_ica.unmixing) if reading.stored_ica else None,
    }
    if save:
        save(settings.to_toml().encode())
    if export:
        export.write(_INFO.findings(analysis))
    return Output(output.payload | of_file, [*output.blocks, f"Format: {reading.format}."])


def _preview(file: Path, settings: Settings) -> Output:
    from vepcore.io import preview_file

    found = preview_file(file, settings.read, n_rows=5)
    rows = [
        (name, role, ", ".join(v if isinstance(v, str) else f"{v:.12g}" for v in values))
        for (name, values), role in zip(found.rows.items(), found.roles, strict=True)
    ]
    variables = f" Variables: {', '.join(found.variables)}." if found.variables else ""
    payload = {"format": found.format, "columns": found.rows, "variables": found.variables}
    table = Table.labelled(["Column", "By its name or type", "First values"], rows)
    return Output(payload, [f"{found.format}.{variables}", table])


def _saver(path: Path, destination: Destination, file: Path) -> Callable[[bytes], object]:
    """What writes to `path`, once that is found free. A terminal or pipe holds nothing to lose."""
    if os.path.exists(path) and (path.is_char_device() or path.is_fifo()):  # noqa: PTH110
        return path.write_bytes
    outputs = destination.prepare_file(path, [file])
    return lambda content: outputs.write(lambda folder: (folder / path.name).write_bytes(content))
