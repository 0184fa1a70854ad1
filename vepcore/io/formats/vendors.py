"""The other formats that MNE reads: KIT, 4D/BTi, EGI, Curry, Nihon Kohden and more."""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.files.failures import KEEP_TOGETHER, require_inside
from vepcore.io.files.letter_case import find_beside
from vepcore.io.files.limits import check_values
from vepcore.io.formats.mne_objects import from_epochs, from_raw, with_scales
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = [
    "open_bti",
    "open_egi",
    "open_kit",
    "open_nicolet",
    "open_persyst",
    "open_with_mne",
    "vendor_source",
]

_KIT_AVERAGE, _KIT_EPOCHS = 2, 3


def open_with_mne(path: Path, settings: ReadSettings) -> Source:
    return vendor_source(mne.io.read_raw(path), path)


def open_bti(path: Path, settings: ReadSettings) -> Source:
    if (config := find_beside(path, ["config"])) is None:
        raise InputError(
            f"{path.name} is 4D/BTi data whose file config is missing. {KEEP_TOGETHER}"
        )
    head_shape = find_beside(path, ["hs_file"])
    raw = mne.io.read_raw_bti(path, config.absolute(), head_shape and head_shape.absolute())
    return vendor_source(raw, path)


def open_kit(path: Path, settings: ReadSettings) -> Source:
    with path.open("rb") as file:
        # The ninth entry of the file's directory points to the conditions of acquisition.
        file.seek(8 * 16)
        file.seek(int.from_bytes(file.read(4), "little"))
        kind, sfreq, _, n_before, _, n_epochs = struct.unpack("<idiiii", file.read(28))
    if kind == _KIT_AVERAGE:
        raise InputError(f"{path.name} holds an average. Open the recording that it was made from.")
    if kind != _KIT_EPOCHS:
        return vendor_source(mne.io.read_raw_kit(path), path)
    check_values(max(n_epochs, path.stat().st_size // 2))
    events = np.column_stack([np.arange(n_epochs), np.zeros(n_epochs), np.ones(n_epochs)])
    source = from_epochs(mne.read_epochs_kit(path, events.astype(int)), path.name, "KIT epochs")
    return replace(source, epoch_codes=None, epoch_tmin=-n_before / sfreq)


def open_egi(path: Path, settings: ReadSettings) -> Source:
    raw = mne.io.read_raw_egi(path, events_as_annotations=True)
    # Its event lines repeat the annotations.
    raw.pick([i for i, role in enumerate(raw.get_channel_types()) if role != "stim"])
    return vendor_source(raw, path)


def open_nicolet(path: Path, settings: ReadSettings) -> Source:
    return vendor_source(mne.io.read_raw_nicolet(path, ch_type="eeg"), path)


def open_persyst(path: Path, settings: ReadSettings) -> Source:
    for named in re.findall(r"(?im)^\s*file\s*=(.*)$", path.read_text(errors="replace")):
        require_inside(path, named.strip())
    return open_with_mne(path, settings)


def vendor_source(raw: Any, path: Path, format: str = "") -> Source:
    for part in filter(None, raw.filenames):
        require_inside(path.resolve(), Path(part).resolve())
    source = from_raw(raw, path.name, format)
    return with_scales(source, [1e-6 if column.role == "eeg" else 1.0 for column in source.columns])
