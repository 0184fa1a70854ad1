"""`vepcore sweep`."""

from typing import Annotated, Any

from typer import Option

from vepcore.cli.export import Destination
from vepcore.cli.ica import ica_flags
from vepcore.cli.opening import open_analysis
from vepcore.cli.options import File, Rest, command, condition_flags, filter_flags
from vepcore.cli.output import Output, Table
from vepcore.cli.reading import reading_flags
from vepcore.settings import Settings


def _sweep_flags(
    blocks: Annotated[
        str | None,
        Option(
            metavar="C=HZ,…", help="Event codes and their frequencies, if there are no triggers."
        ),
    ] = None,
) -> dict[str, Any]:
    return {"sweep.blocks": blocks}


@command(_sweep_flags, condition_flags, ica_flags, reading_flags, filter_flags())
def sweep(file: File, settings: Settings, destination: Destination, rest: Rest = None) -> Output:
    """Measure the response at every flicker frequency in a recording."""
    from vepcore.vep.sweep import analyse_sweep

    export = destination.prepare([file], rest)
    analysis = open_analysis(file, settings, rest)
    result = analyse_sweep(analysis)
    if export:
        from vepcore.report.flicker import sweep_findings

        export.write(sweep_findings(analysis, result))
    scale, unit = analysis.recording.display_unit
    payload: dict[str, Any] = result.summary() | {
        "unit": analysis.recording.unit,
        "simulated": analysis.recording.simulated,
        "notes": analysis.filtered.notes,
    }
    keys = ("label", "frequency", "times_alpha", "n_vep", "p_value", "snr")
    rows = [
        [*(block[key] for key in keys), block["amplitude"] and block["amplitude"] * scale]
        for block in payload["blocks"]
    ]
    table = Table(["Block", "Hz", "× alpha", "VEP components", "p", "SNR", f"RMS ({unit})"], rows)
    problems = [f"{block.label}: {block.problem}" for block in result.blocks if block.problem]
    return Output(payload, [result.answer, table, *problems])
