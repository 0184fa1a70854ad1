"""Flags made from the settings' definitions, and how they become one `Settings`.

A group is a function of Typer options that returns {dotted setting: value, or None if not given}.
"""

import contextlib
import functools
import inspect
import shlex
import sys
import tomllib
from collections.abc import Callable, Container
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from typer import Exit, Option

from vepcore.cli.export import Destination, out_flag
from vepcore.cli.output import Output, print_output
from vepcore.errors import InputError
from vepcore.report.outputs import HOW_TO_OVERWRITE
from vepcore.settings import Settings
from vepcore.settings.catalogue import (
    PAIR,
    SETTINGS,
    WORDS,
    Setting,
    Speller,
    settings_under,
    spell,
)
from vepcore.settings.fields import Flag
from vepcore.tables import Table

__all__ = ["command", "flags", "parse_assignments"]

Group = Callable[..., dict[str, Any]]


def flags(*paths: str) -> Group:
    """The flags of the settings at these dotted paths, and of all that have one in these sections.

    A section includes those inside it: "p300" holds "p300.filter" and "p300.peak".
    """
    chosen = {each.path: each.flag for path in paths for each in settings_under(path) if each.flag}

    def group(**given: Any) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for path, flag in chosen.items():
            if (value := given[_parameter_name(path)]) is not None:
                changes |= _changes(SETTINGS[path], flag, value)
        for path, flag in chosen.items():
            other = f"{path.rpartition('.')[0]}.{flag.excludes}"
            if path in changes and other in changes:
                both = f"{chosen[other].name} and {flag.name}"
                raise InputError(f"{both} contradict each other. Leave one out.")
        return changes

    parameters = [_parameter(SETTINGS[path], flag) for path, flag in chosen.items()]
    group.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return group


def _parameter_name(path: str) -> str:
    return path.replace(".", "__")


def _parameter(setting: Setting, flag: Flag) -> inspect.Parameter:
    """Lists and choices are taken as text, which `_changes` reads."""
    kind = flag.type or (setting.type if setting.type in (bool, int, float, PAIR) else str)
    help, default = flag.help or setting.help, setting.default
    if default is not None and setting.type is not bool:
        values = default if kind == PAIR else [default]
        shown = " ".join(str(value).removesuffix(".0") for value in values)
        help += f" [default: {shown}]"
    metavar = flag.metavar or "|".join(get_args(setting.type)) or None
    annotation = Annotated[kind | None, Option(flag.name, metavar=metavar, help=help)]  # type: ignore[valid-type]
    name = _parameter_name(setting.path)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _changes(setting: Setting, flag: Flag, value: Any) -> dict[str, Any]:
    if flag.changes:
        return flag.changes(value)
    if setting.type is bool:
        value = not setting.default
    elif setting.type == WORDS:
        value = [part.strip() for part in value.split(",") if part.strip()] if value else None
    elif get_origin(setting.type) is Literal:
        choices = get_args(setting.type)
        if value not in choices and value.strip().lower() not in choices:
            allowed = f"It must be one of {', '.join(choices)}. See --help."
            raise InputError(f"{flag.name} cannot be {value!r}. {allowed}")
    return {setting.path: value}


def _as_flag(offered: Container[str], setting: Setting, value: str | None) -> str:
    """A setting as the user of a command with the parameters `offered` would type it."""
    flag = setting.flag if _parameter_name(setting.path) in offered else None
    if flag and value is None:
        return flag.name
    if flag and setting.type is bool:
        if not flag.changes and value != str(setting.default).lower():
            return flag.name
    elif flag and value:
        parts = [part.strip(" \"'") for part in value.strip("[]").split(",")]
        if setting.type == PAIR:
            return " ".join([flag.name, *parts])
        return f"{flag.name} {shlex.quote(','.join(parts) if setting.type == WORDS else value)}"
    return (
        f"--set {setting.path}=…" if value is None else f"--set {setting.path}={shlex.quote(value)}"
    )


def _as_key(setting: Setting, value: str | None) -> str:
    """For a command that takes its settings from a file, as a study does."""
    return setting.path if value is None else f"{setting.path} = {value}"


def _spelled(value: Any, speller: Speller) -> Any:
    """With the settings spelled in all its text, however deep in lists and dicts."""
    if isinstance(value, dict):
        return {key: _spelled(item, speller) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelled(item, speller) for item in value]
    if isinstance(value, Table):
        return replace(value, rows=_spelled(value.rows, speller))
    return spell(value, speller) if isinstance(value, str) else value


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
    settings_file: Annotated[
        Path | None, Option("--settings", metavar="FILE", help="Settings as TOML; flags win.")
    ] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Any setting, by its key.")
    ] = None,
) -> Settings:
    settings = Settings.load(settings_file) if settings_file else Settings()
    return settings.updated(parse_assignments(assignments))


def _format(
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> bool:
    return as_json


def command(*groups: Group) -> Callable[[Callable[..., Output]], Callable[..., None]]:
    """Give a function the flags of `groups` and --json, and print the `Output` it returns.

    If it has a parameter `settings`, that receives what the groups, --seed, --settings and --set
    say together. If it also has one named `destination`, that receives what --out asks for.
    The settings that its errors and output name are spelled as its flags.
    """

    def decorate(function: Callable[..., Output]) -> Callable[..., None]:
        own = dict(inspect.signature(function).parameters)
        takes_settings = own.pop("settings", None) is not None
        every_group = [*groups, flags("seed")]
        shared: list[Callable[..., Any]] = [*every_group, _general] if takes_settings else []
        exports = own.pop("destination", None) is not None
        if exports:
            shared.append(out_flag)

        def call(given: dict[str, Any]) -> Output:
            arguments = {name: given[name] for name in own}
            if takes_settings:
                changes = {k: v for group in every_group for k, v in _call(group, given).items()}
                arguments["settings"] = _call(_general, given).updated(_given(changes))
            if exports:
                chosen = (given["out"], arguments["settings"], given["settings_file"])
                arguments["destination"] = Destination(*chosen, given["overwrite"])
            # Whatever a library prints must not end up inside the JSON.
            with contextlib.redirect_stdout(sys.stderr):
                output = function(**arguments)
                return replace(output, blocks=[] if given["as_json"] else list(output.blocks))

        @functools.wraps(function)
        def run(**given: Any) -> None:
            speller = functools.partial(_as_flag, given) if takes_settings else _as_key
            try:
                output = call(given)
            except InputError as error:
                message = str(error).replace(HOW_TO_OVERWRITE, "add --overwrite")
                raise InputError(spell(message, speller)) from error
            payload, blocks = _spelled([output.payload, output.blocks], speller)
            if sys.stderr.isatty():
                print("\x1b[K", end="", file=sys.stderr, flush=True)
            print_output(replace(output, payload=payload, blocks=blocks), _call(_format, given))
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
