"""The folder of a study's results. A file in it is whole or absent, wherever a run is killed."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from vepcore import __version__
from vepcore.errors import InputError
from vepcore.report.staging import flush, staging
from vepcore.settings.toml import parse_section
from vepcore.study.comparing import CONTRASTS
from vepcore.study.group import Measures, group_analyses
from vepcore.study.tidy import TIDY

__all__ = ["RESULTS_FILE", "Store", "decode_json", "encode_json", "is_output", "table_files"]

FORMAT_VERSION = 1
RESULTS_FILE = "study-results.json"
_STORED = "stored"


def encode_json(table: dict[str, Any]) -> bytes:
    stamped = {"format_version": FORMAT_VERSION, "vepcore": __version__, **table}
    return json.dumps(stamped, allow_nan=False).encode()


def decode_json(content: bytes) -> dict[str, Any]:
    """The object in a file of at most this format version."""
    try:
        table = json.loads(content)
    except (ValueError, RecursionError):
        table = None
    found = table.pop("format_version", None) if isinstance(table, dict) else None
    if type(found) is not int:
        raise InputError(f"This is not a study's results, or it is cut off. Open {RESULTS_FILE}.")
    if found > FORMAT_VERSION:
        raise InputError(
            f"The results have format version {found} and this vepcore reads up to "
            f"{FORMAT_VERSION}. Upgrade vepcore."
        )
    return table


def table_files(analyses: Iterable[str] | None = None) -> list[str]:
    """The CSV files that a study of these analyses, or else of any, can write."""
    groups = group_analyses()
    names = [name for each in analyses or groups for name in groups[each].columns]
    return [f"{name}.csv" for name in ("recordings", TIDY, CONTRASTS, *names)]


def is_output(path: Path) -> bool:
    """Whether a study wrote this file, so that it is not to be taken for a recording."""
    if path.suffix == ".csv" and path.name in table_files():
        return path.with_name(RESULTS_FILE).exists()
    return path.name == RESULTS_FILE


@dataclass(frozen=True)
class Store:
    """Measures by their key, below the tables in `folder`."""

    folder: Path

    def get(self, analysis: str, key: str) -> Measures | None:
        """None if there are none, or if the file is damaged or of a later format."""
        with suppress(OSError, ValueError, OverflowError):
            table = decode_json((self.folder / _STORED / f"{key}.json").read_bytes())
            if table.pop("key", None) == key:
                return parse_section(
                    group_analyses()[analysis].measures_type, table.get("measures")
                )
        return None

    def put(self, key: str, measures: Measures) -> None:
        self.write(f"{_STORED}/{key}.json", encode_json({"key": key, "measures": asdict(measures)}))

    def prepare(self) -> None:
        """Find out now, not after hours of work, if the folder cannot be written to."""
        if not os.path.lexists(self.folder / _STORED):
            self.write(f"{_STORED}/.gitignore", b"*\n")
        with _explained(self.folder / _STORED), staging(self.folder / _STORED):
            pass

    def write(self, name: str, content: bytes) -> None:
        """For names that no user would choose; any others go through `Outputs`."""
        path = self.folder / name
        with _explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with staging(path.parent) as stage:
                (stage / path.name).write_bytes(content)
                flush(stage / path.name)
                (stage / path.name).replace(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose another folder for the results."
        ) from error
