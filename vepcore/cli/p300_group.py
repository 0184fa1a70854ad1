"""`vepcore p300-group`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from vepcore.cli.export import Destination
from vepcore.cli.options import command, flags
from vepcore.cli.output import Output, show_progress
from vepcore.cli.study import Jobs, Scheduler, titled_tables
from vepcore.settings import Settings

_P300 = (
    "target nontarget epoch baseline reject_ratio reject_uv method n_components least_kept peak "
    "filter"
)


@command(flags(*(f"p300.{name}" for name in _P300.split()), "read", "clean"))
def p300_group(
    source: Annotated[
        Path,
        Argument(
            metavar="FOLDER|TABLE.csv|demo",
            help="Recordings by subject and session, their measures, or the simulated group.",
        ),
    ],
    settings: Settings,
    destination: Destination,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> Output:
    """Tabulate the P300 across sessions and subjects, under both strategies.

    With --out, a second run skips the sessions that are done.
    """
    from vepcore.study.p300_group import analyse_p300_group

    path = None if str(source) == "demo" and not source.exists() else source
    export = destination.prepare("p300-group", [path] if path else [])
    found = analyse_p300_group(path, settings, destination.folder, jobs, scheduler, show_progress)
    if export:
        export.write(found.findings())
    notes = ["These data are simulated."] if found.simulated else []
    payload = {name: table.to_dict("records") for name, table in found.tables().items()}
    payload |= {"simulated": found.simulated, "notes": [*notes, *found.cautions]}
    return Output(payload, [found.headline(), *titled_tables(found.blocks())])
