"""The other formats that MNE reads: CTF, KIT, EGI, Neuroscan, Curry, Nihon Kohden and more."""

import re
from pathlib import Path
from typing import Any

import mne

from vepcore.io.files.failures import require_inside
from vepcore.io.formats.mne_objects import from_raw, with_scales
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = ["open_ctf", "open_egi", "open_nicolet", "open_persyst", "open_with_mne"]


def open_with_mne(path: Path, settings: ReadSettings) -> Source:
    return _source(mne.io.read_raw(path), path)


def open_ctf(path: Path, settings: ReadSettings) -> Source:
    return _source(mne.io.read_raw_ctf(path, clean_names=True), path)


def open_egi(path: Path, settings: ReadSettings) -> Source:
    raw = mne.io.read_raw_egi(path, events_as_annotations=True)
    # Its event lines repeat the annotations.
    raw.pick([i for i, role in enumerate(raw.get_channel_types()) if role != "stim"])
    return _source(raw, path)


def open_nicolet(path: Path, settings: ReadSettings) -> Source:
    return _source(mne.io.read_raw_nicolet(path, ch_type="eeg"), path)


def open_persyst(path: Path, settings: ReadSettings) -> Source:
    for named in re.findall(r"(?im)^\s*file\s*=(.*)$", path.read_text(errors="replace")):
        require_inside(path, named.strip())
    return open_with_mne(path, settings)


def _source(raw: Any, path: Path) -> Source:
    for part in filter(None, raw.filenames):
        require_inside(path.resolve(), Path(part).resolve())
    source = from_raw(raw, path.name)
    return with_scales(source, [1e-6 if column.role == "eeg" else 1.0 for column in source.columns])
