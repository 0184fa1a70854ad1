"""`vepcore info`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vepcore.cli.export import Destination
from vepcore.cli.options import File, command, filter_flags
from vepcore.cli.output import Output, Table
from vepcore.cli.reading import reading_flags
from vepcore.errors import InputError
from vepcore.settings import Settings

if TYPE_CHECKING:
    from vepcore.recording import Recording


@command(reading_flags, filter_flags())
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
    """Show what a recording holds, and every guess made in reading it."""
    from vepcore.io import describe, read_file
    from vepcore.prepare import Segments, eigenspectrum, filter_recording

    if preview and destination.folder:
        raise InputError("--preview reads too little for a report. Leave it or --out out.")
    export = destination.prepare([file])
    if save_settings is not None:
        destination.protect(save_settings, [file], "--save-settings")
    if preview:
        return _preview(file, settings)
    reading = read_file(file, settings.read)
    recording = filter_recording(reading.recording, settings.filter)
    segments, events = Segments.of(recording), recording.events.counts()
    rank = eigenspectrum(segments, recording.header_rank).rank
    payload = {
        "name": recording.name,
        "format": reading.format,
        "sfreq": recording.sfreq,
        "channels": recording.channels,
        "kind": recording.kind,
        "unit": recording.unit,
        "display_unit": recording.display_unit[1],
        "n_samples": recording.n_samples,
        "usable_seconds": segments.duration,
        "n_epochs": None if recording.epoch_tmin is None else len(segments),
        "epoch_tmin": recording.epoch_tmin,
        "rank": rank,
        "events": events,
        "unplaced": _unplaced(recording),
        "left_out": reading.left_out,
        "stored_ica_components": len(reading.stored_ica.unmixing) if reading.stored_ica else None,
        "simulated": recording.simulated,
        "notes": recording.notes,
    }
    facts = [
        ("Channels", ", ".join(recording.channels)),
        ("Positions", f"{recording.placed.sum()} of {len(recording.channels)} channels"),
        ("Unit", recording.display_unit[1]),
        ("Samples", f"{recording.n_samples:,}, of which {segments.n_samples:,} are usable"),
        ("Rank", rank),
    ]
    blocks: list[str | Table] = [describe(recording), Table(["Format", reading.format], facts)]
    blocks += [Table(["Event code", "Count"], list(events.items()))] if events else []
    if save_settings is not None:
        _save(settings, save_settings)
    if export:
        from vepcore.report.sources import info_findings

        export.write(info_findings(reading.recording, settings))
    return Output(payload, blocks)


def _unplaced(recording: "Recording") -> list[str]:
    return [name for name, has in zip(recording.channels, recording.placed, strict=True) if not has]


def _preview(file: Path, settings: Settings) -> Output:
    from vepcore.io import preview_file

    found = preview_file(file, settings.read, n_rows=5)
    rows = [
        (name, role, ", ".join(v if isinstance(v, str) else f"{v:.12g}" for v in values))
        for (name, values), role in zip(found.rows.items(), found.roles, strict=True)
    ]
    variables = f" Variables: {', '.join(found.variables)}." if found.variables else ""
    payload = {"format": found.format, "columns": found.rows, "variables": found.variables}
    table = Table(["Column", "By its name or type", "First values"], rows)
    return Output(payload, [f"{found.format}.{variables}", table])


def _save(settings: Settings, path: Path) -> None:
    try:
        path.write_text(settings.to_toml(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from error
