"""`vepcore p300-group`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from vepcore.cli.export import Destination
from vepcore.cli.options import command, flags
from vepcore.cli.output import Output, show_progress
from vepcore.settings import Settings
from vepcore.tables import Table

_P300 = "target nontarget epoch baseline reject_ratio reject_uv method n_components peak filter"


@command(flags(*(f"p300.{name}" for name in _P300.split()), "read"))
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
) -> Output:
    """Tabulate the P300 across sessions and subjects, under both strategies."""
    from vepcore import p300 as api
    from vepcore.p300.folders import doubtful_joins, find_runs, sessions_of
    from vepcore.p300.group import spread_in_words

    notes, result = [], None
    simulated = str(source) == "demo" and not source.exists()
    export = destination.prepare([] if simulated else [source])
    if source.is_dir() or simulated:
        if simulated:
            sessions = api.simulated_sessions(seed=settings.seed)
        else:
            runs = find_runs(source)
            sessions, notes = sessions_of(source, runs, settings.read), doubtful_joins(runs)
        result = api.measure_sessions(sessions, settings, progress=show_progress)
        notes += [*["These data are simulated."] * simulated, *result.cautions, *result.failures]
        rows = result.sessions
    else:
        rows = api.read_session_table(source)
    shown = {"sessions": rows, "subjects": api.subject_table(rows), "groups": api.group_table(rows)}
    if export:
        from vepcore.report.p300_group import group_findings

        export.write(group_findings(rows, settings, result, simulated))
    payload = {name: table.to_dict("records") for name, table in shown.items()}
    payload |= {"simulated": simulated, "notes": notes}
    paper = api.paper_table(rows)
    return Output(
        payload, [spread_in_words(rows), Table.labelled(list(paper), paper.to_numpy().tolist())]
    )
