"""EDF, BDF and GDF."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.channels.names import role_by_name, standard_name
from vepcore.io.events.relabel import merge_events
from vepcore.io.files.limits import check_channels
from vepcore.io.formats.mne_objects import from_raw, with_scales
from vepcore.io.source import Source
from vepcore.io.tabular.table import as_codes
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["open_edf"]

# Above these, BioSemi's status channel reports on the amplifier: epoch, battery, CMS range.
_BIOSEMI_TRIGGER_BITS = 0xFFFF


def open_edf(path: Path, settings: ReadSettings) -> Source:
    with path.open("rb") as file:
        header = file.read(256)
    format = "GDF" if header[:3] == b"GDF" else "BDF" if header[1:8] == b"BIOSEMI" else "EDF"
    notes = _check_header(path, header, format)
    raw = _read(path, format)
    source = from_raw(raw, path.name, format)
    # MNE offers no public view of the factors that it applies.
    scales = np.asarray(raw._raw_extras[0]["units"], dtype=np.float64)
    volts = [raw._orig_units.get(name) == "V" for name in raw.ch_names]
    source = with_scales(source, scales, (scales != 1) | np.array(volts))
    any_volts = any(column.calibrated for column in source.columns)
    columns = []
    for column in source.columns:
        if column.role == "stim" and format == "BDF":
            column = replace(column, mask=_BIOSEMI_TRIGGER_BITS)
        elif column.role == "eeg" and any_volts and not column.calibrated:
            column = column if standard_name(column.name) else replace(column, role="extra")
        columns.append(column)
    paused = header[192:197] in (b"EDF+D", b"BDF+D")
    events = _across_pauses(path, header, source) if paused else source.events
    return replace(source, columns=tuple(columns), events=events, notes=tuple(notes))


def _check_header(path: Path, header: bytes, format: str) -> list[str]:
    if len(header) < 256 or (format == "EDF" and header[:1] != b"0"):
        raise InputError(
            f"{path.name} has no complete EDF, BDF or GDF header: it is cut off or another kind "
            "of file. Copy or export it again."
        )
    if format != path.suffix[1:].upper():
        raise InputError(f"{path.name} is a {format} file. Rename it to end in .{format.lower()}.")
    if format == "GDF":
        return []
    n_signals, n_records = (int(header[a:b].strip(b" \0")) for a, b in ((252, 256), (236, 244)))
    check_channels(n_signals)
    record = sum(_record_bytes(path, n_signals, format))
    found = (path.stat().st_size - 256 * (n_signals + 1)) // max(record, 1)
    if found < 1:
        raise InputError(f"{path.name} is cut off before its first samples. Copy it again.")
    notes = []
    if found < n_records:
        notes.append(f"{path.name} is cut off: {found:,} of its {n_records:,} records were read.")
    return notes


def _across_pauses(path: Path, header: bytes, source: Source) -> Events:
    """The annotations of a discontinuous file, whose records lie end to end, and its breaks."""
    n_signals, duration = int(header[252:256]), float(header[244:252])
    with path.open("rb") as file:
        file.seek(256)
        labels = [file.read(16) for _ in range(n_signals)]
        sizes = _record_bytes(path, n_signals, source.format)
        line = next(i for i, label in enumerate(labels) if label[1:15] == b"DF Annotations")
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


def _record_bytes(path: Path, n_signals: int, format: str) -> list[int]:
    """How much of each record every signal takes."""
    with path.open("rb") as file:
        file.seek(256 + 216 * n_signals)
        lengths = [file.read(8).strip(b" \0") for _ in range(n_signals)]
    return [int(length or 0) * (3 if format == "BDF" else 2) for length in lengths]


def _read(path: Path, format: str) -> Any:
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
    if not raw.ch_names:
        return raw
    # ... unless it would otherwise smooth that channel's steps to bring it up to the rate.
    rates = raw._raw_extras[0]["n_samps"][raw._raw_extras[0]["sel"]]
    slow = [
        name
        for name, rate in zip(raw.ch_names, rates, strict=True)
        if rate < rates.max() and role_by_name(name) == "stim"
    ]
    return reader(path, stim_channel=slow, encoding=encoding) if slow else raw
