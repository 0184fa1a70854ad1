"""What a result is stored under: the input's content, the settings that matter, the version."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path

from vepcore import __version__
from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.registry import ANALYSES
from vepcore.report.checksum import checksum, file_checksum
from vepcore.study.entry import Entry
from vepcore.study.group import group_analyses

__all__ = ["result_keys"]


def result_keys(entry: Entry, analyses: Sequence[str]) -> dict[str, str]:
    """A key for each analysis. It depends neither on whose the files are, nor on where they lie."""

    @cache
    def content(name: str) -> tuple[str, str]:
        try:
            # The ending chooses the reader.
            return Path(name).suffix.lower(), checksum(entry.folder / name)
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}. Check the file.") from error

    runs = (entry.files, entry.design) if entry.design else list(map(content, entry.files))
    sides = named_files(entry.settings.read)
    sums = {field: file_checksum(entry.folder / name) for field, name in sides.items()}
    keys = {}
    for analysis in analyses:
        settings = asdict(group_analyses()[analysis].relevant_settings(entry.settings))
        settings["read"] |= sums
        rest = content(entry.rest) if entry.rest and ANALYSES[analysis].takes_rest else None
        text = json.dumps([__version__, runs, rest, settings], sort_keys=True)
        keys[analysis] = f"{analysis}-{hashlib.sha256(text.encode()).hexdigest()[:32]}"
    return keys
