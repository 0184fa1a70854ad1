"""`vepcore vep`."""

from typing import Annotated, Any

from typer import Option

from vepcore.cli.export import Destination
from vepcore.cli.ica import ica_flags
from vepcore.cli.opening import open_analysis
from vepcore.cli.options import File, Rest, command, condition_flags, filter_flags
from vepcore.cli.output import Output, Table
from vepcore.cli.reading import reading_flags
from vepcore.settings import Settings
from vepcore.settings.flicker import Rule


def _vep_flags(
    freq: Annotated[
        float | None,
        Option(metavar="HZ", help="Flicker frequency; by default from the triggers or a search."),
    ] = None,
    rule: Annotated[
        Rule | None, Option(help="Whose verdict counts; recommended by default.")
    ] = None,
    tau: Annotated[
        float | None,
        Option(metavar="X", help="Threshold of the angular rule; by default from rest."),
    ] = None,
) -> dict[str, Any]:
    return {"vep.frequency": freq, "vep.rule": rule, "vep.tau": tau}


@command(condition_flags, _vep_flags, ica_flags, reading_flags, filter_flags())
def vep(file: File, settings: Settings, destination: Destination, rest: Rest = None) -> Output:
    """Find the components that respond to a flicker."""
    from vepcore.vep.summary import evidence, gain_sentence, vep_answer, vep_summary

    export = destination.prepare([file], rest)
    analysis = open_analysis(file, settings, rest)
    payload = vep_summary(analysis)
    if export:
        from vepcore.report.flicker import vep_findings

        export.write(vep_findings(analysis))
    rows = [
        [
            number,
            component["is_vep"],
            component["p_value"],
            max(component["snr"]),
            f"{component['evoked_share']:.0%}",
            component["phi_min"],
            component["rules"].get("angular"),
            component["peak_channel"],
            component["reason"],
        ]
        for number, component in enumerate(payload["components"], start=1)
    ]
    headers = ["#", "VEP", "p", "SNR", "Share", "φ_min", "φ_min > τ", "Peak at", "Reason"]
    blocks: list[str | Table] = [vep_answer(analysis), payload["conditions"], evidence(analysis)]
    blocks.append(Table(headers, rows))
    if payload["tau"] is not None:
        blocks.append(f"τ = {payload['tau']:.2f}")
    blocks.append(gain_sentence(analysis))
    return Output(payload, blocks)
