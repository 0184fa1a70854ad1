"""Where the dashboard's scripts and the bundled data are, in a checkout or in a wheel."""

import tomllib
from pathlib import Path
from typing import Any

__all__ = ["APP_ROOT", "read_bundled"]

_PACKAGE = Path(__file__).resolve().parent
APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent


def read_bundled(name: str) -> dict[str, Any]:
    """The contents of the TOML file `name` in `data/`."""
    return tomllib.loads((APP_ROOT / "data" / name).read_text(encoding="utf-8"))
