"""`vepcore app`."""

import ipaddress
import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from typer import Exit, Option

from vepcore.cli.streamlit_files import chosen, over_the_bundled, read_secrets
from vepcore.errors import InputError
from vepcore.login import allowed_accounts
from vepcore.resources import APP_ROOT

_EVERY_INTERFACE = ("0.0.0.0", "::")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def app(
    host: Annotated[str, Option(help="The address to listen on.")] = "localhost",
    port: Annotated[
        int | None,
        Option(min=1, max=65535, help="The port; by default the first free one from 8501."),
    ] = None,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="A folder of recordings that visitors may open.")
    ] = None,
    base_path: Annotated[
        str, Option(metavar="PATH", help="The sub-path behind a reverse proxy, such as vep.")
    ] = "",
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A name by which visitors reach the server; may be repeated."),
    ] = None,
) -> None:
    """Open the dashboard. VEPCORE_PASSWORD in the environment makes it ask for that password."""
    if data_dir is not None:
        if not data_dir.is_dir():
            raise InputError(f"{data_dir} is not a folder. Give --data-dir a folder of recordings.")
        os.environ["VEPCORE_DATA_DIR"] = str(data_dir.resolve())
    allowed_accounts(read_secrets())
    server = server_command(host, port, base_path, allow_host or ())
    if warning := exposure_warning(host):
        print(warning, file=sys.stderr, flush=True)
    if os.name == "posix":
        # In this process's place, so that whoever stops it stops the server.
        os.execv(sys.executable, server)
    raise Exit(subprocess.call(server))


def server_command(
    host: str, port: int | None = None, base_path: str = "", names: Sequence[str] = ()
) -> list[str]:
    options = over_the_bundled()
    # To Streamlit an empty address means every interface.
    options["server.address"] = host or "localhost"
    options["server.allowedHosts"] = _allowed_hosts(host, base_path, names)
    if port is not None:
        # Streamlit looks for a free port only if none is named.
        options["server.port"] = port
    if base_path.strip("/"):
        options["server.baseUrlPath"] = base_path.strip("/")
    if host in _EVERY_INTERFACE and not chosen("browser.serverAddress"):
        # Otherwise Streamlit asks a web service for the machine's address.
        options["browser.serverAddress"] = socket.gethostname()
    lists = {name: value if isinstance(value, list) else [value] for name, value in options.items()}
    flags = [f"--{name}={value}" for name, values in lists.items() for value in values]
    return [sys.executable, "-m", "vepcore.dashboard", "run", str(APP_ROOT / "app.py"), *flags]


def _allowed_hosts(host: str, base_path: str, given: Sequence[str]) -> list[str]:
    """The names that the server answers to, so that a web page cannot point its own at it."""
    names = [*map(_host_name, given), *chosen("server.allowedHosts")]
    auth = read_secrets().get("auth")
    if isinstance(auth, dict) and auth.get("redirect_uri"):
        names.append(_host_name(str(auth["redirect_uri"])))
    # A lab reaches its server by names that cannot be guessed from here.
    if not names and (not _is_local(host) or (base_path.strip("/") and _has_door())):
        print("Answering to any host name. Name yours with --allow-host.", file=sys.stderr)
        return ["*"]
    own = [host] if host and host not in _EVERY_INTERFACE else []
    return list(dict.fromkeys([*_THIS_MACHINE, *own, *names]))


def _host_name(text: str) -> str:
    """Without the scheme, port and path of an address that was pasted whole."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(text))
    with suppress(ValueError):
        if name := urlsplit(text.strip() if "//" in text else f"//{text.strip()}").hostname:
            return name
    raise InputError(f"{text!r} names no host. Give a name such as lab.example.org.")


def exposure_warning(host: str) -> str | None:
    if _is_local(host) or _has_door():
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


def _has_door() -> bool:
    return bool(os.environ.get("VEPCORE_PASSWORD")) or "auth" in read_secrets()
