"""The library's messages name settings, and leave flags to the command line."""

import ast
import re
from pathlib import Path

import pytest

import vepcore
from vepcore.cli.options import parse_assignments
from vepcore.settings import Settings
from vepcore.settings.catalogue import SETTINGS

PACKAGE = Path(vepcore.__file__).parent
FLAG = re.compile(r"(?<![-\w])--[a-z]")
MENTION = re.compile(r"`(\w+(?:\.\w+)+)(=[^`]+)?(?:`|=$)")


def strings(tree):
    """The text in a module, without its docstrings and the flags that settings define."""
    for node in ast.iter_child_nodes(tree):
        match node:
            case ast.Expr(ast.Constant()) | ast.Call(ast.Name("Flag")):
                continue
            case ast.Constant(str(text)):
                yield text
        yield from strings(node)


@pytest.fixture(scope="module")
def texts():
    return [
        (file.relative_to(PACKAGE), text)
        for file in PACKAGE.rglob("*.py")
        for text in strings(ast.parse(file.read_bytes()))
    ]


def test_no_library_message_holds_a_flag(texts):
    library = [(file, text) for file, text in texts if file.parts[0] not in ("cli", "dashboard")]
    assert [(file, text) for file, text in library if FLAG.search(text)] == []


def test_every_path_in_a_message_is_a_setting_and_every_value_fits(texts):
    mentions = {mention for _, text in texts for mention in MENTION.findall(text)}
    assert ("read.sfreq", "") in mentions
    assert {path for path, _ in mentions} - set(SETTINGS) == set()
    for path, value in mentions:
        if value:
            Settings().updated(parse_assignments([path + value]))
