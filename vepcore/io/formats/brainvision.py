"""BrainVision's header, marker and data files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from vepcore.errors import InputError
from vepcore.io.files.failures import companion, data_file
from vepcore.io.files.limits import check_channels
from vepcore.io.formats.mne_objects import from_raw, with_units
from vepcore.io.source import Source
from vepcore.io.tabular.text import WINDOWS_1252, parse_unit
from vepcore.settings import ReadSettings

__all__ = ["open_brainvision"]

_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def open_brainvision(path: Path, settings: ReadSettings) -> Source:
    with path.open("rb") as file:
        header = file.read(2**22).decode("utf-8", errors="surrogateescape").translate(WINDOWS_1252)
    if not re.search(r"\[common infos\]", header, re.IGNORECASE):
        raise InputError(f"{path.name} is not a BrainVision header. Choose the .vhdr of the set.")
    data = data_file(path, _entry(header, "DataFile"), ".eeg", ".dat")
    markers = companion(path, _entry(header, "MarkerFile"), ".vmrk")
    overrides, notes = _repairs(header, data, settings)
    if markers is None:
        notes.append(f"The marker file {path.stem}.vmrk is missing, so its events are too.")
    files = {"data_fname": data.name, "marker_fname": markers.name if markers else False}
    raw = mne.io.read_raw_brainvision(path, overrides=overrides | files)
    units = _units(header, len(raw.ch_names))
    source = from_raw(raw, path.name, "BrainVision")
    # MNE calls a channel "misc" for having no position, or no unit of voltage that it knows.
    voltages = [parse_unit(unit) is not None for unit in units]
    columns = (
        replace(c, role="eeg") if c.role == "misc" and (voltage or not any(voltages)) else c
        for c, voltage in zip(source.columns, voltages, strict=True)
    )
    source = replace(source, columns=tuple(columns), notes=tuple(notes))
    return with_units(source, units, [channel["range"] for channel in raw.info["chs"]])


def _units(header: str, n_channels: int) -> list[str]:
    """The fourth entry in each channel's line; the format's default is µV."""
    section = re.search(r"^\[channel infos\](.*?)(^\[|\Z)", header, re.I | re.M | re.S)
    lines = re.findall(r"^Ch(\d+)\s*=(.*)$", section[1] if section else "", re.I | re.M)
    stated = {int(number): "".join(line.split(",")[3:4]).strip() for number, line in lines}
    return [stated.get(number) or "µV" for number in range(1, n_channels + 1)]


def _entry(header: str, key: str) -> str:
    found = re.search(rf"^[ \t]*{key}[ \t]*[=:](.*)$", header, re.IGNORECASE | re.MULTILINE)
    return found[1].strip() if found else ""


def _repairs(header: str, data: Path, settings: ReadSettings) -> tuple[dict[str, Any], list[str]]:
    """Values for what an incomplete header leaves out, and notes on them and on a short file."""
    overrides: dict[str, Any] = {}
    notes = []
    described = len(set(re.findall(r"^Ch(\d+)=", header, re.IGNORECASE | re.MULTILINE)))
    count = int(_entry(header, "NumberOfChannels") or described)
    check_channels(count)
    if not _entry(header, "NumberOfChannels"):
        overrides["n_channels"] = count
    if described < count:
        overrides["units_fallback"] = "µV"
        notes.append(f"The header describes {described} of {count} channels; µV was assumed.")
    if not _entry(header, "SamplingInterval"):
        if settings.sfreq is None:
            raise InputError("The header states no sampling rate. Give it (`read.sfreq`).")
        overrides["sfreq"] = settings.sfreq
    for key, name, usual in (
        ("DataFormat", "data_format", "BINARY"),
        ("DataOrientation", "data_orientation", "MULTIPLEXED"),
    ):
        if not _entry(header, key):
            overrides[name] = usual
            notes.append(f"The header states no {key}; {usual} was assumed.")
    size, frame = data.stat().st_size, count * _BYTES.get(_entry(header, "BinaryFormat"), 0)
    short = bool(frame) and (size % frame or size < frame * int(_entry(header, "DataPoints") or 0))
    if size < max(frame, 1) or (short and _entry(header, "DataOrientation") == "VECTORIZED"):
        raise InputError(f"{data.name} is empty or cut off. Copy it again.")
    if short:
        notes.append(f"{data.name} is cut off; its first {size // frame:,} samples were read.")
    return overrides, notes
