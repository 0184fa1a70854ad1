"""Lab Streaming Layer's XDF: one stream of signals, with the events of every marker stream."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, role_by_name
from vepcore.io.channels.units import column_in
from vepcore.io.events.relabel import merge_events
from vepcore.io.files.limits import check_channels, check_values
from vepcore.io.source import Column, Source, loader, unique_names
from vepcore.io.tabular.table import as_codes
from vepcore.io.timestamps import read_clock
from vepcore.recording import Events
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["open_xdf"]


def open_xdf(path: Path, settings: ReadSettings) -> Source:
    import pyxdf

    listing = pyxdf.resolve_streams(str(path))
    regular = [s for s in listing if s["nominal_srate"] and s["channel_format"] != "string"]
    if not regular:
        raise InputError(f"{path.name} holds markers but no stream of signals. Record the EEG too.")
    regular.sort(key=lambda s: (str(s["type"]).upper() != "EEG", -s["channel_count"]))
    titles = unique_names(str(stream["name"]) for stream in regular)
    at = find_name(settings.variable, titles, "stream") if settings.variable else 0
    check_channels(regular[at]["channel_count"])
    check_values(path.stat().st_size // 8)
    wanted = [s["stream_id"] for s in listing if s is regular[at] or s not in regular]
    streams, _ = pyxdf.load_xdf(str(path), select_streams=wanted, dejitter_timestamps=False)
    signals = next(s for s in streams if s["info"]["stream_id"] == regular[at]["stream_id"])
    samples, times = signals["time_series"], signals["time_stamps"]
    if len(times) < 3:
        raise InputError(f"The stream {titles[at]} is empty. Choose another (`read.variable`).")
    columns = _columns(signals["info"], samples.shape[1])
    marked = [s for s in streams if s is not signals and len(s["time_stamps"])]
    notes = [f"The signals are the stream {titles[at]} (`read.variable`)."]
    if marked:
        notes.append(f"Events come from {listed(s['info']['name'][0] for s in marked)}.")
    return Source(
        path.name,
        "XDF",
        columns,
        len(times),
        loader(samples.T, columns),
        float(regular[at]["nominal_srate"]),
        events=merge_events(*(_events(stream, times) for stream in marked)),
        timestamps=times,
        variables=(titles[at], *titles[:at], *titles[at + 1 :]),
        notes=tuple(notes),
    )


def _columns(info: dict[str, Any], count: int) -> tuple[Column, ...]:
    try:
        described = info["desc"][0]["channels"][0]["channel"]
    except (TypeError, IndexError, KeyError):
        described = []
    described = described if len(described) == count else [{}] * count
    labels, units, types = (
        [str(((channel or {}).get(key) or [""])[0] or "") for channel in described]
        for key in ("label", "unit", "type")
    )
    columns = []
    for name, unit, kind in zip(unique_names(labels), units, types, strict=True):
        column, role = column_in(name, unit), role_by_name(kind)
        brain = role in (None, "aux", "external")
        columns.append(column if brain else replace(column, role=str(role)))
    return tuple(columns)


def _events(stream: dict[str, Any], times: FloatArray) -> Events:
    """Each marker at the sample nearest in time, on a clock freed of jitter.

    `times` is (n_samples,), in seconds.
    """
    clock = read_clock(times, "s")
    if clock is None:
        raise InputError(
            "The timestamps of the signals do not advance, so no marker can be placed."
        )
    onsets = np.nan_to_num(clock.samples_at(stream["time_stamps"]), nan=-1)
    codes = as_codes([row[0] for row in stream["time_series"]])
    return Events.of(onsets[codes != ""], codes[codes != ""])
