"""The user's own Streamlit configuration and secrets, read before the server starts."""

import os
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vepcore.errors import InputError
from vepcore.resources import APP_ROOT

__all__ = ["chosen", "over_the_bundled", "read_secrets"]

_BUNDLED = APP_ROOT / ".streamlit"


def read_secrets() -> dict[str, Any]:
    """As Streamlit will see them: a later file's section replaces an earlier one's whole."""
    named = chosen("secrets.files")
    files = [Path(name) for name in named] or _files("secrets.toml", _BUNDLED)
    return {key: value for file in files for key, value in _read(file).items()}


def chosen(option: str) -> list[str]:
    """What the environment, or else the user's config files, give for an option that is a list."""
    value = os.environ.get(_variable(option), "").split() or _own_options().get(option, [])
    return [str(each) for each in (value if isinstance(value, list) else [value])]


def over_the_bundled() -> dict[str, Any]:
    """The user's values that the bundled config would hide, since Streamlit reads that last."""
    own, found = _own_options(), {}
    for option, _ in _flat(_read(_BUNDLED / "config.toml")):
        for_both_themes = re.sub(r"^theme\.(light|dark)\.", "theme.", option)
        value = own.get(option, own.get(for_both_themes))
        if value is not None and _variable(option) not in os.environ:
            found[option] = value
    return found


def _own_options() -> dict[str, Any]:
    files = (file for file in _files("config.toml") if file.parent.resolve() != _BUNDLED.resolve())
    return {option: value for file in files for option, value in _flat(_read(file))}


def _files(name: str, *more: Path) -> list[Path]:
    return [f / name for f in (Path.home() / ".streamlit", Path.cwd() / ".streamlit", *more)]


def _read(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {file}: {error}. Mend or remove it.") from error


def _flat(table: dict[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{above}{key}.")
        else:
            yield above + key, value


def _variable(option: str) -> str:
    """server.maxUploadSize is STREAMLIT_SERVER_MAX_UPLOAD_SIZE."""
    return "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", option).upper()
