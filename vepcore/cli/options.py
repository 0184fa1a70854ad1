"""Groups of flags that commands share, and how they become one `Settings`.

A group is a function of Typer options that returns {dotted setting: value, or None if not given}.
"""

import contextlib
import functools
import inspect
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from vepcore.cli.export import Destination, out_flag
from vepcore.cli.output import Output, print_output
from vepcore.errors import InputError
from vepcore.settings import Settings

__all__ = [
    "File",
    "Rest",
    "command",
    "condition_flags",
    "filter_flags",
    "frequency_flag",
    "parse_assignments",
]

Group = Callable[..., dict[str, Any]]
File = Annotated[Path, Argument(metavar="FILE", help="The recording.", show_default=False)]
Rest = Annotated[Path | None, Option(metavar="FILE", help="A recording of rest or an empty room.")]


def filter_flags(section: str = "filter") -> Group:
    """The filter's flags, for the `FilterSettings` at the path `section`."""

    def flags(
        band: Annotated[
            tuple[float, float] | None, Option(metavar="LO HI", help="Pass band in Hz.")
        ] = None,
        notch: Annotated[
            float | None, Option(metavar="HZ", help="Mains frequency: 50, 60, or 0 for no notch.")
        ] = None,
        no_filter: Annotated[bool, Option("--no-filter", help="Leave the data as is.")] = False,
    ) -> dict[str, Any]:
        if no_filter and band:
            raise InputError("--band and --no-filter contradict each other. Leave one out.")
        values = {"band": band, "notch": notch, "enabled": False if no_filter else None}
        return {f"{section}.{name}": value for name, value in values.items()}

    return flags


def condition_flags(
    stim_event: Annotated[
        str | None, Option(metavar="C", help="Event code(s) of stimulation, separated by commas.")
    ] = None,
    rest_event: Annotated[str | None, Option(metavar="C", help="Event code(s) of rest.")] = None,
    window: Annotated[
        tuple[float, float] | None, Option(metavar="T0 T1", help="Seconds after each event.")
    ] = None,
) -> dict[str, Any]:
    values = {"stim_event": stim_event, "rest_event": rest_event, "window": window}
    return {f"conditions.{name}": value for name, value in values.items()}


def frequency_flag(
    freq: Annotated[
        float | None,
        Option(metavar="HZ", help="Of several flicker frequencies in the triggers, this one."),
    ] = None,
) -> dict[str, Any]:
    return {"vep.frequency": freq}


def parse_assignments(assignments: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE pairs, each value read as in TOML, or as text if that fails."""
    changes = {}
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment} has no value. Write it as KEY=VALUE.")
        try:
            changes[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            changes[key.strip()] = text
    return changes


def _general(
    seed: Annotated[int | None, Option(metavar="N", help="Fixes all randomness.")] = None,
    settings_file: Annotated[
        Path | None, Option("--settings", metavar="FILE", help="Settings as TOML; flags win.")
    ] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Any setting, by its key.")
    ] = None,
) -> Settings:
    settings = Settings.load(settings_file) if settings_file else Settings()
    return settings.updated(parse_assignments(assignments) | _given({"seed": seed}))


def _format(
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> bool:
    return as_json


def command(*groups: Group) -> Callable[[Callable[..., Output]], Callable[..., None]]:
    """Give a function the flags of `groups` and --json, and print the `Output` it returns.

    If it has a parameter `settings`, that receives what the groups, --seed, --settings and --set
    say together. If it also has one named `destination`, that receives what --out asks for.
    """

    def decorate(function: Callable[..., Output]) -> Callable[..., None]:
        own = dict(inspect.signature(function).parameters)
        takes_settings = own.pop("settings", None) is not None
        shared: list[Callable[..., Any]] = [*groups, _general] if takes_settings else []
        exports = own.pop("destination", None) is not None
        shared += [out_flag] * exports

        @functools.wraps(function)
        def run(**given: Any) -> None:
            arguments = {name: given[name] for name in own}
            if takes_settings:
                flags = {k: v for group in groups for k, v in _call(group, given).items()}
                arguments["settings"] = _call(_general, given).updated(_given(flags))
            if exports:
                chosen = (given["out"], arguments["settings"], given["settings_file"])
                arguments["destination"] = Destination(*chosen)
            # Whatever a library prints must not end up inside the JSON.
            with contextlib.redirect_stdout(sys.stderr):
                output = function(**arguments)
            if sys.stderr.isatty():
                print("\x1b[K", end="", file=sys.stderr, flush=True)
            print_output(output, _call(_format, given))
            if output.exit_code:
                raise Exit(output.exit_code)

        parameters = list(own.values())
        for source in (*shared, _format):
            parameters += inspect.signature(source).parameters.values()
        keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
        run.__signature__ = inspect.Signature(keyword)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _call(function: Callable[..., Any], given: dict[str, Any]) -> Any:
    return function(**{name: given[name] for name in inspect.signature(function).parameters})


def _given(changes: dict[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in changes.items() if value is not None}
