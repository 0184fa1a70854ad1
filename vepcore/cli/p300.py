"""`vepcore p300`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from vepcore.cli.analysis import Runs, described, output_of, run_analysis
from vepcore.cli.export import Destination
from vepcore.cli.output import Output
from vepcore.errors import InputError
from vepcore.registry import ANALYSES
from vepcore.settings import Settings

_P300 = ANALYSES["p300"]


@described(_P300)
def p300(
    files: Runs,
    settings: Settings,
    destination: Destination,
    components: Annotated[
        str | None,
        Option(metavar="1,2,…|none", help="Your own components to keep or remove, from 1."),
    ] = None,
    cleaned: Annotated[
        Path | None, Option(metavar="FILE.fif", help="Write the cleaned recording here.")
    ] = None,
    **extras: Any,
) -> Output:
    from vepcore.io import write_fif
    from vepcore.p300 import P300Analysis

    if components is not None:
        settings = settings.updated({f"p300.{settings.p300.strategy}": _numbers(components)})
    if cleaned and not cleaned.name.endswith((".fif", ".fif.gz")):
        raise InputError(f"Cannot write {cleaned.name}: the name of a FIF file must end in .fif.")
    outputs = destination.prepare_file(cleaned, files) if cleaned else None
    destination = replace(destination, settings=settings)
    analysis = run_analysis(_P300, files, settings, destination, **extras)
    if cleaned and outputs:
        recording = P300Analysis.like(analysis).cleaned()
        outputs.write(lambda folder: write_fif(recording, folder / cleaned.name))
    return output_of(_P300, analysis)


def _numbers(text: str) -> list[int]:
    try:
        return [] if text.strip() == "none" else [int(part) for part in text.split(",")]
    except ValueError as error:
        raise InputError(f"--components {text} is not a list of numbers. Write 1,3.") from error
