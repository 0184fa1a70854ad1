"""Every released import path, argument, member, flag and page still exists."""

import inspect
import re
from importlib import import_module

import pytest

from tests.conftest import ROOT
from tests.released.release import printed, stored_json

SURFACE = stored_json("surface.json")


def assert_takes(function, arguments):
    """Calls by name and by position both work: new arguments come last, with defaults."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    assert [p.name for p in parameters[: len(arguments)]] == arguments
    for added in parameters[len(arguments) :]:
        variadic = added.kind in (added.VAR_POSITIONAL, added.VAR_KEYWORD)
        assert variadic or added.default is not added.empty, added.name


@pytest.mark.parametrize("path", SURFACE["python"])
def test_python_name(path):
    module, name = path.split(":")
    found, released = getattr(import_module(module), name), SURFACE["python"][path]
    if released["arguments"] is not None:
        assert_takes(found, released["arguments"])
    for member, arguments in released.get("members", {}).items():
        if arguments is None:
            fields = {field for base in found.__mro__ for field in inspect.get_annotations(base)}
            assert hasattr(found, member) or member in fields, member
            assert not inspect.isfunction(getattr(found, member, None)), member
        else:
            assert_takes(getattr(found, member), arguments)


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_flags(command):
    listed = re.findall(r"(?:^  |[,/] )(--[a-z-]+)", printed(command, "--help"), re.MULTILINE)
    assert set(SURFACE["flags"][command]) - set(listed) == set()


def test_page_links():
    links = {re.sub(r"^\d+_", "", script.stem) for script in (ROOT / "pages").glob("*.py")}
    assert set(SURFACE["pages"]) - links == set()
