"""EDF, BDF and GDF."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.channels.names import role_by_name, standard_name
from vepcore.io.events.relabel import merge_events
from vepcore.io.files.limits import check_channels
from vepcore.io.formats.mne_objects import from_raw, with_units
from vepcore.io.source import Source
from vepcore.io.tabular.table import as_codes
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["open_edf"]

# Above these, BioSemi's status channel reports on the amplifier: epoch, battery, CMS range.
_BIOSEMI_TRIGGER_BITS = 0xFFFF

# The only spellings that MNE scales, and by what.
_SCALED_BY_MNE = {"uV": 1e-6, "µV": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}
# GDF 2 has codes for its units.
_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}


@dataclass(frozen=True)
class _Signal:
    """A signal as the header describes it; `length` is its samples in one record (0 in GDF)."""

    label: str
    unit: str
    length: int = 0

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def open_edf(path: Path, settings: ReadSettings) -> Source:
    with path.open("rb") as file:
        header = file.read(256)
    format = "GDF" if header[:3] == b"GDF" else "BDF" if header[1:8] == b"BIOSEMI" else "EDF"
    _check_format(path, header, format)
    signals = _read_signals(path, header, format)
    notes = [] if format == "GDF" else _check_length(path, header, signals, format)
    channels = [signal for signal in signals if not signal.is_annotations]
    source = from_raw(_read(path, format, channels), path.name, format)
    applied = [
        _mne_factor(signal.unit, header) if column.role != "stim" else 1.0
        for signal, column in zip(channels, source.columns, strict=True)
    ]
    source = with_units(source, [signal.unit for signal in channels], applied)
    any_volts = any(column.calibrated for column in source.columns)
    columns = []
    for column in source.columns:
        if column.role == "stim" and format == "BDF":
            column = replace(column, mask=_BIOSEMI_TRIGGER_BITS)
        elif column.role == "eeg" and any_volts and not column.calibrated:
            column = column if standard_name(column.name) else replace(column, role="extra")
        columns.append(column)
    paused = header[192:197] in (b"EDF+D", b"BDF+D")
    events = _across_pauses(path, header, signals, source) if paused else source.events
    return replace(source, columns=tuple(columns), events=events, notes=tuple(notes))


def _check_format(path: Path, header: bytes, format: str) -> None:
    if len(header) < 256 or (format == "EDF" and header[:1] != b"0"):
        raise InputError(
            f"{path.name} has no complete EDF, BDF or GDF header: it is cut off or another kind "
            "of file. Copy or export it again."
        )
    if format != path.suffix[1:].upper():
        raise InputError(f"{path.name} is a {format} file. Rename it to end in .{format.lower()}.")


def _is_gdf_2(header: bytes) -> bool:
    return header[:3] == b"GDF" and float(header[4:8]) >= 1.9


def _read_signals(path: Path, header: bytes, format: str) -> list[_Signal]:
    """After the first 256 bytes, each field is given for all the signals before the next field."""
    gdf = format == "GDF"
    count = int.from_bytes(header[252:254], "little") if gdf else int(header[252:].strip(b" \0"))
    check_channels(count)
    with path.open("rb") as file:
        fields = file.read(256 * (count + 1))[256:]

    def field(start: int, width: int) -> list[str]:
        cells = (fields[start * count + i * width :][:width] for i in range(count))
        return [cell.partition(b"\0")[0].strip().decode("latin-1") for cell in cells]

    units = field(96, 8)
    if _is_gdf_2(header):
        codes = np.frombuffer(fields, "<u2", count, 102 * count).tolist()
        units = [_GDF_UNITS.get(code, "") for code in codes]
    lengths = [0] * count if gdf else [int(length or 0) for length in field(216, 8)]
    return list(map(_Signal, field(0, 16), units, lengths))


def _mne_factor(unit: str, header: bytes) -> float:
    if header[:3] == b"GDF" and not _is_gdf_2(header):
        return 1e-6 if unit.startswith("uV") else 1.0
    return _SCALED_BY_MNE.get(unit, 1.0)


def _check_length(path: Path, header: bytes, signals: list[_Signal], format: str) -> list[str]:
    n_records, record = int(header[236:244].strip(b" \0")), sum(_record_bytes(signals, format))
    found = (path.stat().st_size - 256 * (len(signals) + 1)) // max(record, 1)
    if found < 1:
        raise InputError(f"{path.name} is cut off before its first samples. Copy it again.")
    notes = []
    if found < n_records:
        notes.append(f"{path.name} is cut off: {found:,} of its {n_records:,} records were read.")
    return notes


def _across_pauses(path: Path, header: bytes, signals: list[_Signal], source: Source) -> Events:
    """The annotations of a discontinuous file, whose records lie end to end, and its breaks."""
    n_signals, duration = len(signals), float(header[244:252])
    sizes = _record_bytes(signals, source.format)
    line = next(i for i, signal in enumerate(signals) if signal.is_annotations)
    with path.open("rb") as file:
        length, stamps = round(duration * (source.sfreq or 0)), []
        for record in range(source.n_samples // length):
            file.seek(256 * (n_signals + 1) + record * sum(sizes) + sum(sizes[:line]))
            stamps.append(float(file.read(sizes[line]).partition(b"\x14")[0]))
    starts, rate = np.array(stamps) - stamps[0], length / duration
    marks = mne.read_annotations(path)
    records = (np.searchsorted(starts, marks.onset + 0.5 / rate) - 1).clip(min=0)
    into = np.round((marks.onset - starts[records]) * rate)
    # What was marked during a pause has no sample, and is reported as lying outside.
    onsets = np.where(into < length, records * length + into, -1)
    pauses = np.flatnonzero(np.diff(starts) > duration + 0.5 / rate) + 1
    return merge_events(
        Events.of(onsets, as_codes(marks.description.tolist()), np.round(marks.duration * rate)),
        Events.of(pauses * length, "boundary"),
    )


def _record_bytes(signals: list[_Signal], format: str) -> list[int]:
    """How much of each record every signal takes."""
    return [signal.length * (3 if format == "BDF" else 2) for signal in signals]


def _read(path: Path, format: str, channels: list[_Signal]) -> Any:
    if format == "GDF":
        return mne.io.read_raw_gdf(path)
    reader = mne.io.read_raw_bdf if format == "BDF" else mne.io.read_raw_edf
    # MNE cuts an EDF stim channel down to positive whole numbers, so it is told of none ...
    stim = "auto" if format == "BDF" else None
    try:
        encoding, raw = "utf8", reader(path, stim_channel=stim)
    except Exception as error:
        if "latin1" not in str(error):
            raise
        encoding, raw = "latin1", reader(path, stim_channel=stim, encoding="latin1")
    # ... unless it would otherwise smooth that channel's steps to bring it up to the rate.
    longest = max((signal.length for signal in channels), default=0)
    slow = [
        name
        for name, signal in zip(raw.ch_names, channels, strict=True)
        if signal.length < longest and role_by_name(name) == "stim"
    ]
    return reader(path, stim_channel=slow, encoding=encoding) if slow else raw
