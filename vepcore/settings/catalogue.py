"""Every setting by its dotted path: what the front ends make their flags and controls from."""

import ast
import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from itertools import pairwise
from types import NoneType
from typing import Any, get_args

from vepcore.settings import Settings
from vepcore.settings.fields import Definition, Section

__all__ = ["NUMBERS", "PAIR", "SETTINGS", "WORDS", "Setting", "Speller", "settings_under", "spell"]

PAIR, WORDS, NUMBERS = tuple[float, float], tuple[str, ...], tuple[float, ...]
_MENTION = re.compile(r"`([\w.]+)(?:=([^`]*))?`")


@dataclass(frozen=True, kw_only=True)
class Setting(Definition):
    """A definition at its place in `Settings`. `type` leaves None out; `optional` allows it."""

    path: str
    type: Any
    optional: bool
    default: Any
    help: str


Speller = Callable[[Setting, str | None], str]


def _attribute_docstrings(kind: type) -> dict[str, str]:
    """Python keeps no docstring of a field, so they are read from the source."""
    found = {}
    (definition,) = ast.parse(inspect.getsource(kind)).body
    for statement, following in pairwise(ast.iter_child_nodes(definition)):
        match statement, following:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = " ".join(text.split())
    return found


def _walk(section: Section, prefix: str = "", per_recording: bool = False) -> Iterator[Setting]:
    per_recording |= section.per_recording
    helps = _attribute_docstrings(type(section))
    for field in fields(section):
        path, default = prefix + field.name, getattr(section, field.name)
        if isinstance(default, Section):
            yield from _walk(default, f"{path}.", per_recording)
            continue
        details = dict(vars(field.metadata["definition"]))
        details["per_recording"] |= per_recording
        optional = NoneType in get_args(field.type)
        kind = get_args(field.type)[0] if optional else field.type
        help = helps[field.name]
        yield Setting(
            path=path, type=kind, optional=optional, default=default, help=help, **details
        )


SETTINGS = {each.path: each for each in _walk(Settings())}


def settings_under(path: str) -> list[Setting]:
    """The setting at a dotted path, or all those of the section there."""
    found = [each for each in SETTINGS.values() if f"{each.path}.".startswith(f"{path}.")]
    if not found:
        raise KeyError(path)
    return found


def spell(message: str, speller: Speller) -> str:
    """A library message in a front end's words.

    A message names a setting by its path in backticks, with or without a value as TOML or bare
    text: `read.sfreq`, `read.markers=none`, `conditions.window=[1, 5]`. `speller` is given the
    setting and the value's text, or None. Anything else in backticks is left alone.
    """

    def spelled(mention: re.Match[str]) -> str:
        path, value = mention.groups()
        return speller(SETTINGS[path], value) if path in SETTINGS else mention[0]

    return _MENTION.sub(spelled, message)
