"""`vepcore app`."""

import ipaddress
import os
import socket
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from vepcore.errors import InputError
from vepcore.resources import APP_ROOT

_EVERY_INTERFACE = ("0.0.0.0", "::")


def app(
    host: Annotated[str, Option(help="The address to listen on.")] = "localhost",
    port: Annotated[int, Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="A folder of recordings that visitors may open.")
    ] = None,
    base_path: Annotated[
        str, Option(metavar="PATH", help="The sub-path behind a reverse proxy, such as vep.")
    ] = "",
) -> None:
    """Open the dashboard. VEPCORE_PASSWORD in the environment makes it ask for that password."""
    if data_dir is not None:
        if not data_dir.is_dir():
            raise InputError(f"{data_dir} is not a folder. Give --data-dir a folder of recordings.")
        os.environ["VEPCORE_DATA_DIR"] = str(data_dir.resolve())
    if warning := exposure_warning(host):
        print(warning, file=sys.stderr, flush=True)
    server = server_command(host, port, base_path)
    if os.name == "posix":
        # In this process's place, so that whoever stops it stops the server.
        os.execv(sys.executable, server)
    raise Exit(subprocess.call(server))


def server_command(host: str, port: int, base_path: str = "") -> list[str]:
    # To Streamlit an empty address means every interface.
    options = {"server.address": host or "localhost", "server.port": port}
    if base_path.strip("/"):
        options["server.baseUrlPath"] = base_path.strip("/")
    if host in _EVERY_INTERFACE:
        # Otherwise Streamlit asks a web service for the machine's address.
        options["browser.serverAddress"] = socket.gethostname()
    flags = [f"--{name}={value}" for name, value in options.items()]
    return [sys.executable, "-m", "vepcore.dashboard", "run", str(APP_ROOT / "app.py"), *flags]


def exposure_warning(host: str) -> str | None:
    if _is_local(host) or os.environ.get("VEPCORE_PASSWORD") or _has_login():
        return None
    return (
        f"Warning: listening on {host} with no password and no login. Anyone who can reach this "
        "machine can use it and open the data folder. Set VEPCORE_PASSWORD, or set up OIDC."
    )


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in ("localhost", "")


def _has_login() -> bool:
    for folder in (Path.home(), Path.cwd(), APP_ROOT):
        file = folder / ".streamlit" / "secrets.toml"
        try:
            if file.is_file() and "auth" in tomllib.loads(file.read_text(encoding="utf-8")):
                return True
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {file}: {error}. Mend or remove it.") from error
    return False
