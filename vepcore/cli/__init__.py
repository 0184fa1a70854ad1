"""The `vepcore` command. Commands import what they need when they run, so that help is quick."""

import os
import sys
from typing import Annotated

import typer

from vepcore import __version__
from vepcore.cli.analysis import analysis_command
from vepcore.cli.app import app
from vepcore.cli.info import info
from vepcore.cli.output import spell_out_on_stdout
from vepcore.cli.p300 import p300
from vepcore.cli.p300_group import p300_group
from vepcore.cli.reproduce import reproduce
from vepcore.cli.simulate import simulate
from vepcore.cli.study import study
from vepcore.errors import InputError
from vepcore.registry import ANALYSES

__all__ = ["main"]

# These two have flags that are neither settings nor extras.
_WRITTEN_OUT = {"info": info, "p300": p300}
_ANALYSES = [_WRITTEN_OUT.get(name) or analysis_command(kind) for name, kind in ANALYSES.items()]
COMMANDS = (app, *_ANALYSES, p300_group, study, simulate, reproduce)


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Count the sources in an EEG or MEG recording, and find those that respond to a stimulus."""
    if context.invoked_subcommand is None:
        print(f"vepcore {__version__}" if version else context.get_help())


def command_line(first_word: str = "") -> typer.Typer:
    """With only the command that `first_word` names, if any: building each takes time."""
    cli = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    cli.callback(invoke_without_command=True)(_root)
    named = [each for each in COMMANDS if each.__name__.replace("_", "-") == first_word]
    for each in named or COMMANDS:
        cli.command()(each)
    return cli


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: with 2 and a one-line message if its input is bad."""
    os.environ.setdefault("MNE_LOGGING_LEVEL", "ERROR")
    spell_out_on_stdout()
    words = sys.argv[1:] if arguments is None else arguments
    cli = command_line(*words[:1])
    try:
        sys.exit(cli(arguments, prog_name="vepcore", standalone_mode=False) or 0)
    except InputError as error:
        message = str(error)
    except typer.TyperException as error:
        message = getattr(error, "format_message", error.__str__)().rstrip(".") + ". See --help."
    except OSError as error:
        if error.filename is None:
            raise
        message = f"Cannot use {error.filename}: {error.strerror}. Check the path."
    except MemoryError:
        message = "The data do not fit in memory. Choose fewer channels or a shorter recording."
    print(f"vepcore: {' '.join(message.split())}", file=sys.stderr)
    sys.exit(2)
