"""The names of the files that an export may hold."""

import re

__all__ = ["ICA", "REPORT", "SCRIPT", "SETTINGS", "is_exported"]

REPORT, SETTINGS, SCRIPT, ICA = "report.html", "settings.toml", "repeat.py", "components-ica.fif"

_TABLES = {
    "info": "channels events",
    "count": "estimates eigenvalues over_time",
    "ica": "components patterns unmixing clusters",
    "vep": "verdicts rules spectra",
    "sweep": "blocks",
    "p300": "measures channels components waveforms detection methods matches "
    "sessions subjects groups grand_averages",
}
_CSV = {f"{kind}_{table}.csv" for kind, tables in _TABLES.items() for table in tables.split()}
_FIF = re.compile(r"(filtered|vep_only|cleaned)(_raw|-epo)(-\d+)?\.fif")


def is_exported(name: str) -> bool:
    """Whether some export writes a file of this name, in any case of letters."""
    name = name.lower()
    return name in (REPORT, SETTINGS, SCRIPT, ICA, *_CSV) or bool(_FIF.fullmatch(name))
