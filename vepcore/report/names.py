"""The names of the files that an export may hold, which are needed before the work."""

import re

from vepcore.registry import ANALYSES

__all__ = ["ICA", "REPORT", "SCRIPT", "SETTINGS", "is_exported"]

REPORT, SETTINGS, SCRIPT, ICA = "report.html", "settings.toml", "repeat.py", "components-ica.fif"

_DECOMPOSITION = r"ica_(patterns|unmixing)\.csv|components-ica\.fif"
_RECORDING = r"(_raw|-epo)(-\d+)?\.fif"
_OF_A_GROUP = r"p300_(sessions|subjects|groups|grand_averages)\.csv"
# What a command writes besides the tables that the registry lists for it.
_MORE = {
    "ica": rf"{_DECOMPOSITION}|filtered{_RECORDING}",
    "vep": rf"{_DECOMPOSITION}|(filtered|vep_only){_RECORDING}"
    r"|count_(numbers|estimates|eigenvalues)\.csv|ica_clusters\.csv",
    "sweep": r"vep_tagging(_spectrum)?\.csv",
    "p300": rf"{_DECOMPOSITION}|(filtered|cleaned){_RECORDING}",
    "erp": r"(filtered|vep_only)-ave\.fif",
    "p300-group": _OF_A_GROUP,
}


def is_exported(name: str, command: str | None = None) -> bool:
    """Whether this command, or else any, can write a file of this name, in any case of letters."""
    name = name.lower()
    if command is None:
        return any(is_exported(name, each) for each in (*ANALYSES, *_MORE))
    if re.fullmatch(_OF_A_GROUP, name):
        return command == "p300-group"
    tables = ANALYSES[command].tables.split() if command in ANALYSES else []
    if name in (REPORT, SETTINGS, SCRIPT, *(f"{table}.csv" for table in tables)):
        return True
    return command in _MORE and bool(re.fullmatch(_MORE[command], name))
