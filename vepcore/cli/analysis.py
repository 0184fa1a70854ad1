"""The command of any analysis in the registry."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vepcore.cli.export import Destination
from vepcore.cli.options import command, flags
from vepcore.cli.output import Output, show_progress
from vepcore.errors import InputError
from vepcore.registry import AnalysisKind, Extra
from vepcore.settings import Settings
from vepcore.tables import Table

if TYPE_CHECKING:
    from vepcore.analysis.base import Analysis

__all__ = ["File", "Runs", "analysis_command", "described", "output_of", "run_analysis"]

File = Annotated[Path, Argument(metavar="FILE", help="The recording.", show_default=False)]
Runs = Annotated[
    list[Path], Argument(metavar="FILE…", help="A recording, or the runs of one session.")
]
Rest = Annotated[Path | None, Option(metavar="FILE", help="A recording of rest or an empty room.")]


def analysis_command(kind: AnalysisKind) -> Callable[..., None]:
    """The command of an analysis that needs no flags but those in the registry."""

    def run(file: Any, settings: Settings, destination: Destination, **options: Any) -> Output:
        files = file if kind.takes_runs else [file]
        return output_of(kind, run_analysis(kind, files, settings, destination, **options))

    run.__annotations__["file"] = Runs if kind.takes_runs else File
    return described(kind)(run)


def described(kind: AnalysisKind) -> Callable[[Callable[..., Output]], Callable[..., None]]:
    """Make a function the command of `kind`. Its `**options` receive --rest and the extras."""

    def decorate(function: Callable[..., Output]) -> Callable[..., None]:
        own = inspect.signature(function).parameters.values()
        parameters = [each for each in own if each.kind is not each.VAR_KEYWORD]
        if kind.takes_rest:
            parameters.append(_option("rest", Rest, None))
        parameters += map(_extra_option, kind.extras)
        function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        function.__name__, function.__doc__ = kind.name, kind.purpose
        return command(flags(*kind.flags))(function)

    return decorate


def _option(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default
    )


def _extra_option(extra: Extra) -> inspect.Parameter:
    option = Option(f"--{extra.name.replace('_', '-')}", metavar=extra.metavar, help=extra.help)
    if extra.metavar:
        return _option(extra.name, Annotated[str | None, option], None)
    return _option(extra.name, Annotated[bool, option], False)


def run_analysis(
    kind: AnalysisKind,
    files: list[Path],
    settings: Settings,
    destination: Destination,
    rest: Path | None = None,
    **extras: Any,
) -> "Analysis":
    """Read the files, and write what --out asks for."""
    if len({file.resolve() for file in files}) < len(files):
        raise InputError("A file is named twice, which would double its epochs. Name it once.")
    export = destination.prepare(kind.name, files, rest)
    analysis = kind.cls.of(files, settings, rest, show_progress).including(**extras)
    if export:
        with _pointing(kind, analysis):
            export.write(kind.findings(analysis))
    return analysis


@contextmanager
def _pointing(kind: AnalysisKind, analysis: "Analysis") -> Iterator[None]:
    """Add to an error which command suits the recording, if this one does not."""
    from vepcore.overview.fitting import misfit

    try:
        yield
    except InputError as error:
        if pointer := misfit(kind.name, analysis):
            raise InputError(f"{error} {pointer}") from error
        raise


def output_of(kind: AnalysisKind, analysis: "Analysis") -> Output:
    from vepcore.overview.fitting import misfit

    with _pointing(kind, analysis):
        summary = analysis.summary()
    if pointer := misfit(kind.name, analysis):
        summary["notes"] = [pointer, *summary.get("notes", ())]
    return Output(summary, _blocks(analysis, pointer))


def _blocks(analysis: "Analysis", pointer: str) -> Iterator[str | Table]:
    if pointer:
        yield f"Caution: {pointer}"
    yield analysis.headline()
    yield from analysis.details()
    yield from (table for table in analysis.result_tables() if table.title)
    yield from (f"Caution: {caution}" for caution in analysis.cautions())
