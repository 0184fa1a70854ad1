"""Lab Streaming Layer's XDF: one stream of signals, with the events of every marker stream."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, role_by_name
from vepcore.io.channels.units import column_in
from vepcore.io.events.relabel import merge_events
from vepcore.io.events.triggers import decode_triggers
from vepcore.io.files.limits import check_channels, check_values
from vepcore.io.source import Column, Source, loader, unique_names
from vepcore.io.tabular.table import as_codes
from vepcore.io.timestamps import read_clock
from vepcore.recording import Events
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["open_xdf"]

_SENSOR_TYPES = re.compile("gaze|pupil|mocap|position|motion|orientation|video|nirs|^hr", re.I)


def open_xdf(path: Path, settings: ReadSettings) -> Source:
    import pyxdf

    listing = pyxdf.resolve_streams(str(path))
    sampled = [s for s in listing if not _holds_markers(s)]
    if not sampled:
        raise InputError(f"{path.name} holds markers but no stream of signals. Record the EEG too.")
    sampled.sort(key=lambda s: (not _is_brain(s), not s["nominal_srate"], -s["channel_count"]))
    titles = unique_names(str(stream["name"]) for stream in sampled)
    at = find_name(settings.variable, titles, "stream") if settings.variable else 0
    check_channels(sampled[at]["channel_count"])
    check_values(path.stat().st_size // 8)
    wanted = [s["stream_id"] for s in listing if s is sampled[at] or s not in sampled]
    streams, _ = pyxdf.load_xdf(str(path), select_streams=wanted, dejitter_timestamps=False)
    signals = next(s for s in streams if s["info"]["stream_id"] == sampled[at]["stream_id"])
    samples, times = signals["time_series"], signals["time_stamps"]
    if len(times) < 3:
        raise InputError(f"The stream {titles[at]} is empty. Choose another (`read.variable`).")
    columns = _columns(signals["info"], samples.shape[1])
    marked = [s for s in streams if s is not signals and _has_codes(s)]
    notes = [f"The signals are the stream {titles[at]} (`read.variable`)."]
    if marked:
        notes.append(f"Events come from {listed(s['info']['name'][0] for s in marked)}.")
    return Source(
        path.name,
        "XDF",
        columns,
        len(times),
        loader(samples.T, columns),
        float(sampled[at]["nominal_srate"]) or None,
        events=merge_events(*(_events(stream, times, settings) for stream in marked)),
        timestamps=times,
        variables=(titles[at], *titles[:at], *titles[at + 1 :]),
        notes=tuple(notes),
    )


def _is_brain(stream: dict[str, Any]) -> bool:
    return str(stream["type"]).strip().upper() in ("EEG", "MEG", "EXG")


def _holds_markers(stream: dict[str, Any]) -> bool:
    """By its type: marker streams often declare a rate, and streams of signals may lack one."""
    if stream["channel_format"] == "string":
        return True
    if _is_brain(stream):
        return False
    role = role_by_name(str(stream["type"] or ""))
    if role is not None or _SENSOR_TYPES.search(str(stream["type"])):
        return role == "stim"
    named = role_by_name(str(stream["name"])) == "stim"
    return stream["channel_count"] == 1 and (named or not stream["nominal_srate"])


def _has_codes(stream: dict[str, Any]) -> bool:
    """Whether a stream has any markers; one of an unknown type may hold measurements instead."""
    values = stream["time_series"]
    typed = role_by_name(str(stream["info"]["type"][0])) == "stim"
    return len(values) > 0 and (typed or isinstance(values, list) or not (values % 1).any())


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


def _events(stream: dict[str, Any], times: FloatArray, settings: ReadSettings) -> Events:
    """Each marker at the sample nearest in time, on a clock freed of jitter.

    `times` is (n_samples,), in seconds.
    """
    clock = read_clock(times, "s")
    if clock is None:
        raise InputError(
            "The timestamps of the signals do not advance, so no marker can be placed."
        )
    onsets = np.nan_to_num(clock.samples_at(stream["time_stamps"]), nan=-1)
    rate, values = float(stream["info"]["nominal_srate"][0]), stream["time_series"]
    if rate and isinstance(values, np.ndarray) and np.mean(values[:, 0] == 0) > 0.5:
        # A trigger line that is sampled all the time.
        line = decode_triggers(values[:, 0].astype(float), Column(""), rate, settings)[0]
        return Events.of(onsets[line.onsets], line.codes, line.durations * clock.rate / rate)
    codes = as_codes([row[0] for row in stream["time_series"]])
    return Events.of(onsets[codes != ""], codes[codes != ""])
