"""The names of the files that an export may hold."""

import re

from vepcore.registry import ANALYSES

__all__ = ["ICA", "REPORT", "SCRIPT", "SETTINGS", "is_exported"]

REPORT, SETTINGS, SCRIPT, ICA = "report.html", "settings.toml", "repeat.py", "components-ica.fif"

_CSV = {f"{table}.csv" for kind in ANALYSES.values() for table in kind.tables.split()}
_FIF = re.compile(r"(filtered|vep_only|cleaned)(_raw|-epo|-ave)(-\d+)?\.fif")


def is_exported(name: str) -> bool:
    """Whether some export writes a file of this name, in any case of letters."""
    name = name.lower()
    return name in (REPORT, SETTINGS, SCRIPT, ICA, *_CSV) or bool(_FIF.fullmatch(name))
