"""Frozen dataclasses to and from TOML, with every key and type checked."""

import codecs
import difflib
import math
import numbers
import re
import tomllib
import types
from collections.abc import Callable
from dataclasses import asdict, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import tomli_w

from vepcore.errors import InputError
from vepcore.settings.checks import require

T = TypeVar("T")

_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)
_IN_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_MAX_BYTES = 2**22
# What editors and habits put in a line that TOML then refuses, and the fix for each.
_SLIPS = {
    "[\u00a0\u2000-\u200b\u202f\u3000]": "It holds a no-break or other special space: retype it.",
    "[“”„‘’]": "Use straight quotes.",
    r'"[^"]*\\': "Write a path with / or between single quotes.",
    r"=\s*-?\d+,\d": "Write decimals with a point.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    "^```": "Delete the lines of backticks.",
}


def read_toml_bytes(path: Path) -> bytes:
    """For `decode_toml`: of a file that is too large, only enough for it to be refused."""
    try:
        with path.open("rb") as file:
            return file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def dump_toml(section: Any, version: int) -> str:
    table = asdict(section, dict_factory=lambda items: {k: v for k, v in items if v is not None})
    return tomli_w.dumps({"format_version": version, **table})


def decode_toml(content: str | bytes, version: int) -> dict[str, Any]:
    """The table in a TOML file of at most this format version, without its version key."""
    if len(content) > _MAX_BYTES:
        raise InputError("The file is far too large to hold settings. Choose a .toml file.")
    text = _text(content)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The file is not valid TOML: {error}. {_fix(text, error)}") from error
    except (RecursionError, ValueError) as error:
        raise InputError("The file holds an endless number or list. Shorten it.") from error
    found = table.pop("format_version", None)
    if found is None:
        lack = "has no format version" if text.strip() else "is empty, with no format version"
        raise InputError(f"The file {lack}. Start it with format_version = {version}")
    require(
        type(found) is int and found >= 1, "format_version", found, f"{version}, without quotes"
    )
    if found > version:
        raise InputError(
            f"The file has format version {found} and this vepcore reads up to {version}. "
            "Upgrade vepcore."
        )
    return table


def _fix(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1][:1000]
    return next((fix for slip, fix in _SLIPS.items() if re.search(slip, line)), "Mend that line.")


def _text(content: str | bytes) -> str:
    if isinstance(content, bytes):
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            content = content.decode("utf-16" if wide else "utf-8")
        except UnicodeDecodeError as error:
            line = error.object[: error.start].count(b"\n") + 1
            raise InputError(
                f"The file is not UTF-8 text (at line {line}). Save it as UTF-8."
            ) from error
    return "\n".join(content.removeprefix("\ufeff").replace("\r\n", "\n").split("\r"))


def parse_section(kind: type[T], table: Any, base: Any = None, where: str = "") -> T:
    """`base`, or the defaults of the dataclass `kind`, with the values of `table` put in."""
    if isinstance(table, kind):
        return table
    require(isinstance(table, dict), where.rstrip("."), table, "a section")
    base = kind() if base is None else base
    hints = _hints(kind)
    changes = {}
    for name, value in table.items():
        if name not in hints:
            close = difflib.get_close_matches(name, hints, n=1)
            fix = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(hints)}."
            raise InputError(f"There is no setting {where}{name}. {fix}")
        if is_dataclass(hints[name]):
            changes[name] = parse_section(
                hints[name], value, getattr(base, name), f"{where}{name}."
            )
        else:
            changes[name] = _parse_value(hints[name], value, where + name)
    return replace(base, **changes)


def _parse_value(hint: Any, value: Any, name: str) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        (inner,) = (argument for argument in arguments if argument is not type(None))
        return None if value is None else _parse_value(inner, value, name)
    if origin is Literal:
        if isinstance(value, str) and value not in arguments and value.strip().lower() in arguments:
            value = value.strip().lower()
        require(value in arguments, name, value, f"one of {', '.join(map(str, arguments))}")
        return value
    if origin is tuple:
        require(isinstance(value, list | tuple), name, value, "a list in square brackets")
        if arguments[-1] is Ellipsis:
            arguments = arguments[:1] * len(value)
        require(len(value) == len(arguments), name, value, f"a list of {len(arguments)} values")
        return tuple(_parse_value(a, v, name) for a, v in zip(arguments, value, strict=True))
    if is_dataclass(hint):
        return parse_section(hint, value, where=f"{name}.")  # type: ignore[arg-type]
    require(_fits(hint, value), name, value, _IN_WORDS[hint])
    return hint(value)


def _is_finite(number: numbers.Real) -> bool:
    try:
        return math.isfinite(number)
    except OverflowError:
        return False


def _fits(hint: type, value: Any) -> bool:
    if hint is bool or isinstance(value, bool):
        return hint is type(value)
    if hint is float:
        return isinstance(value, numbers.Real) and _is_finite(value)
    # Event codes are text, but people write them as numbers.
    return isinstance(value, numbers.Integral | hint)
