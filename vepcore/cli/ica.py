"""`vepcore ica`."""

from typing import Annotated, Any

from typer import Option

from vepcore.cli.export import Destination
from vepcore.cli.opening import open_analysis
from vepcore.cli.options import File, command, condition_flags, filter_flags, frequency_flag
from vepcore.cli.output import Output, Table
from vepcore.cli.reading import reading_flags
from vepcore.settings import Settings
from vepcore.settings.checks import require
from vepcore.settings.ica import IcaMethod

__all__ = ["ica", "ica_flags"]


def ica_flags(
    n_components: Annotated[
        int | None,
        Option(metavar="N", help="By default the recommended count, with room to spare."),
    ] = None,
    method: Annotated[IcaMethod | None, Option(help="The algorithm; fastica by default.")] = None,
    runs: Annotated[
        int | None, Option(metavar="N", help="More than 1 runs ICASSO and takes its centrotypes.")
    ] = None,
) -> dict[str, Any]:
    require(runs is None or runs >= 1, "runs", runs, "1 or more")
    return {
        "ica.n_components": n_components,
        "ica.method": method,
        "ica.centrotypes": None if runs is None else runs > 1,
        "stability.runs": None if runs == 1 else runs,
    }


@command(ica_flags, condition_flags, frequency_flag, reading_flags, filter_flags())
def ica(file: File, settings: Settings, destination: Destination) -> Output:
    """Decompose a recording into independent components, once or with ICASSO."""
    from vepcore.vep.summary import ica_answer, ica_summary

    export = destination.prepare([file])
    analysis = open_analysis(file, settings)
    payload = ica_summary(analysis)
    if export:
        from vepcore.report.sources import ica_findings

        export.write(ica_findings(analysis))
    columns = {"Variance share": "variance_share", "Strongest channel": "peak_channel"}
    if settings.ica.centrotypes:
        columns |= {"Iq": "iq", "Cluster": "cluster"}
    rows = [
        [number, *(component[key] for key in columns.values())]
        for number, component in enumerate(payload["components"], start=1)
    ]
    table = Table(["Component", *columns], rows)
    return Output(payload, [ica_answer(analysis), analysis.conditions.description, table])
