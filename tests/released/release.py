"""What release 0.1.0 offered and stored. Its files are never edited to make a test pass."""

import contextlib
import io
import json
from pathlib import Path

import pytest

from vepcore.cli import main

RELEASE = Path(__file__).parent / "0.1.0"


def stored_json(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


def printed(*arguments):
    """The standard output of a command that must succeed."""
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    assert stop.value.code == 0
    return out.getvalue()


def key_paths(value, path=""):
    """Every key at any depth, as in "components[].pattern"."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    paths = set()
    if isinstance(value, dict):
        for key, item in value.items():
            own = f"{path}.{key}" if path else key
            paths |= {own, *key_paths(item, own)}
    return paths
