"""What a result is stored under: the input's content, the settings that matter, the version."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from vepcore import __version__
from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.report.checksum import checksum, file_checksum
from vepcore.settings import Settings
from vepcore.study.entry import Analysis, Entry

__all__ = ["counted_part", "relevant_settings", "result_keys"]

# Listed by what cannot matter, so that a new setting counts until someone says otherwise.
_IGNORED: dict[Analysis, tuple[str, ...]] = {
    "count": (
        *("ica", "stability", "spectrum", "vep", "sweep", "p300"),
        *("count.penalty", "count.window", "count.step"),
    ),
    "vep": (
        *("count", "spectrum", "p300", "vep.ticks"),
        *("stability.compact_iq", "stability.dense_similarity"),
    ),
    "p300": (
        *("filter", "conditions", "count", "ica", "stability", "spectrum", "vep", "sweep"),
        *("p300.strategy", "p300.folds"),
    ),
}


def relevant_settings(settings: Settings, analysis: Analysis) -> Settings:
    """`settings` with the defaults wherever they cannot change this analysis' result."""
    ignored = list(_IGNORED[analysis])
    if analysis == "vep":
        ignored += ["vep.tau"] * (settings.vep.rule == "recommended")
        ignored += ["stability"] * (not settings.ica.centrotypes)
    relevant = settings
    for path in ignored:
        relevant = relevant.updated({path: attrgetter(path)(Settings())})
    return relevant.updated(counted_part(settings)) if analysis == "count" else relevant


def counted_part(settings: Settings) -> dict[str, Any]:
    """The settings that say where sources are counted: in the chosen block, or in all listed."""
    listed = ",".join(settings.sweep.frequency_by_code) or None
    stim_event = settings.conditions.stim_event or listed
    return {"vep.frequency": settings.vep.frequency, "conditions.stim_event": stim_event}


def result_keys(entry: Entry, analyses: Sequence[Analysis]) -> dict[Analysis, str]:
    """A key for each analysis. It depends neither on whose the files are, nor on where they lie."""

    @cache
    def content(name: str) -> tuple[str, str]:
        try:
            # The ending chooses the reader.
            return Path(name).suffix.lower(), checksum(entry.folder / name)
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}. Check the file.") from error

    runs = [content(name) for name in entry.files]
    sides = named_files(entry.settings.read)
    sums = {field: file_checksum(entry.folder / name) for field, name in sides.items()}
    keys = {}
    for analysis in analyses:
        settings = asdict(relevant_settings(entry.settings, analysis))
        settings["read"] |= sums
        rest = content(entry.rest) if entry.rest and analysis != "p300" else None
        text = json.dumps([__version__, runs, rest, settings], sort_keys=True)
        keys[analysis] = f"{analysis}-{hashlib.sha256(text.encode()).hexdigest()[:32]}"
    return keys
