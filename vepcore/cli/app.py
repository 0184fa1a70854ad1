"""`vepcore app`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from vepcore.errors import InputError
from vepcore.resources import APP_ROOT


def app(
    host: Annotated[str, Option(help="The address to listen on.")] = "localhost",
    port: Annotated[int, Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="A folder of recordings that visitors may open.")
    ] = None,
) -> None:
    """Open the dashboard."""
    if data_dir is not None:
        if not data_dir.is_dir():
            raise InputError(f"{data_dir} is not a folder. Give --data-dir a folder of recordings.")
        os.environ["VEPCORE_DATA_DIR"] = str(data_dir.resolve())
    server = [sys.executable, "-m", "streamlit", "run", str(APP_ROOT / "app.py")]
    server += [f"--server.address={host}", f"--server.port={port}"]
    if os.name == "posix":
        # In this process's place, so that whoever stops it stops the server.
        os.execv(sys.executable, server)
    raise Exit(subprocess.call(server))
