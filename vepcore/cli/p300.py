"""`vepcore p300`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vepcore.cli.export import Destination
from vepcore.cli.options import command, filter_flags
from vepcore.cli.output import Output, Table, show_progress
from vepcore.cli.reading import reading_flags
from vepcore.errors import InputError
from vepcore.settings import Settings
from vepcore.settings.p300 import P300Method, Polarity, Strategy, Waveform

if TYPE_CHECKING:
    from vepcore.p300 import P300Analysis

Seconds = tuple[float, float] | None


def _epoch_flags(
    target: Annotated[
        str | None, Option(metavar="C", help="Event code(s) of targets, separated by commas.")
    ] = None,
    nontarget: Annotated[str | None, Option(metavar="C", help="Code(s) of non-targets.")] = None,
    epoch: Annotated[
        Seconds, Option(metavar="T0 T1", help="Seconds around the stimulus; -0.2 1 by default.")
    ] = None,
    no_baseline: Annotated[
        bool, Option("--no-baseline", help="Do not subtract the mean before the stimulus.")
    ] = False,
    reject: Annotated[
        float | None,
        Option(metavar="X", help="Drop epochs over X times the usual swing; 4 by default, 0 off."),
    ] = None,
    reject_uv: Annotated[
        float | None, Option(metavar="UV", help="Also drop epochs that swing more µV than this.")
    ] = None,
) -> dict[str, Any]:
    values: dict[str, Any] = {
        "target": target,
        "nontarget": nontarget,
        "epoch": epoch,
        "reject_uv": reject_uv,
    }
    values |= {"reject_ratio": reject, "baseline": False if no_baseline else None}
    return {f"p300.{name}": value for name, value in values.items()}


def _ica_flags(
    method: Annotated[P300Method | None, Option(help="Picard by default.")] = None,
    n_components: Annotated[
        int | None, Option(metavar="N", help="By default as many as the data support.")
    ] = None,
) -> dict[str, Any]:
    return {"p300.method": method, "p300.n_components": n_components}


def _peak_flags(
    window: Annotated[
        Seconds, Option(metavar="T0 T1", help="Seconds searched for the peak; 0.2 0.55 by default.")
    ] = None,
    channels: Annotated[
        str | None, Option(metavar="A,B,…", help="Where to measure; Cz,Pz,POz by default.")
    ] = None,
    polarity: Annotated[
        Polarity | None, Option(help="auto: positive near Pz, elsewhere the larger deflection.")
    ] = None,
    waveform: Annotated[
        Waveform | None, Option(help="The target average (default), or target minus non-target.")
    ] = None,
) -> dict[str, Any]:
    names = None if channels is None else [name.strip() for name in channels.split(",")]
    values = {"window": window, "channels": names, "polarity": polarity, "waveform": waveform}
    return {f"p300.peak.{name}": value for name, value in values.items()}


def _strategy_flag(
    strategy: Annotated[
        Strategy | None, Option(help="Keep the P300 components (default), or remove artifacts.")
    ] = None,
) -> dict[str, Any]:
    return {"p300.strategy": strategy}


P300_FLAGS = (_epoch_flags, _ica_flags, _peak_flags, reading_flags, filter_flags("p300.filter"))


@command(_strategy_flag, *P300_FLAGS)
def p300(
    files: Annotated[
        list[Path], Argument(metavar="FILE…", help="A recording, or the runs of one session.")
    ],
    settings: Settings,
    destination: Destination,
    components: Annotated[
        str | None,
        Option(metavar="1,2,…|none", help="Your own components to keep or remove, from 1."),
    ] = None,
    classify: Annotated[
        bool, Option("--classify", help="Cross-validate the detection of targets.")
    ] = False,
    compare: Annotated[bool, Option("--compare", help="Fit Infomax and Picard both.")] = False,
    cleaned: Annotated[
        Path | None, Option(metavar="FILE.fif", help="Write the cleaned recording here.")
    ] = None,
) -> Output:
    """Measure the P300 before and after ICA."""
    from vepcore.io import write_fif
    from vepcore.p300 import P300Analysis

    if len({file.resolve() for file in files}) < len(files):
        raise InputError("A file is named twice, which would double its epochs. Name it once.")
    if components is not None:
        settings = settings.updated({f"p300.{settings.p300.strategy}": _numbers(components)})
    export = replace(destination, settings=settings).prepare(files)
    if cleaned:
        destination.protect(cleaned, files, "--cleaned")
    analysis = P300Analysis.of(files, settings)
    if classify:
        analysis.detection(show_progress)
    payload = analysis.summary(classify, compare)
    if export:
        from vepcore.report.p300 import p300_findings

        export.write(p300_findings(analysis, classify, compare))
    if cleaned:
        write_fif(analysis.cleaned(), cleaned)
    return Output(payload, _blocks(analysis, payload))


def _numbers(text: str) -> list[int]:
    try:
        return [] if text.strip() == "none" else [int(part) for part in text.split(",")]
    except ValueError as error:
        raise InputError(f"--components {text} is not a list of numbers. Write 1,3.") from error


def _blocks(analysis: "P300Analysis", payload: dict[str, Any]) -> list[str | Table]:
    from vepcore.p300 import sentences as wording

    rows = [
        [
            each["number"],
            each["kept"],
            f"{each['variance_share']:.0%}",
            wording.label_in_words(analysis, each["number"] - 1),
            each["reason"],
        ]
        for each in payload["components"]
    ]
    blocks: list[str | Table] = [analysis.headline(), wording.basis_in_words(analysis)]
    blocks += [_table(wording.score_table(analysis))]
    blocks += [Table(["IC", "Kept", "Variance", "ICLabel", "Reason"], rows)]
    if payload["comparison"]:
        comparison = analysis.compare_methods()
        blocks += [wording.comparison_in_words(comparison), _table(wording.fit_table(comparison))]
    if payload["detection"]:
        detection = analysis.detection()
        blocks += [wording.detection_in_words(detection), _table(wording.auc_table(detection))]
    doubts = [*wording.peak_flags(analysis), *payload["cautions"], *payload["iclabel_notes"]]
    return blocks + [f"Caution: {doubt}" for doubt in doubts]


def _table(columns: dict[str, list[str]]) -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True)))
