"""From what a visitor has open to its recording, through the shared cache."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.analysis.base import rest_read_settings
from vepcore.dashboard.server.caches import CACHE, demo_recording
from vepcore.dashboard.server.files import side_files
from vepcore.dashboard.shell.state import Source
from vepcore.errors import InputError
from vepcore.io import (
    Preview,
    Reading,
    as_recording,
    list_members,
    named_files,
    preview_file,
    read_file,
)
from vepcore.recording import Recording, Truth
from vepcore.report.checksum import recording_files
from vepcore.settings import ReadSettings

__all__ = [
    "confined",
    "load_demo",
    "load_file",
    "load_members",
    "load_preview",
    "load_reading",
    "load_recording",
    "load_rest",
]


def load_recording(source: Source, settings: ReadSettings) -> Recording:
    if source.path:
        recording = load_file(source.path, settings)
        return _with_truth(recording, *source.planted) if source.planted else recording
    demo = load_demo(source.demo or "flicker")
    if not settings.bads:
        return demo
    return CACHE.get(("demo", source.demo, settings.bads), lambda: as_recording(demo, settings))


def load_rest(source: Source, settings: ReadSettings) -> Recording | None:
    return load_file(source.rest_path, rest_read_settings(settings)) if source.rest_path else None


def load_demo(name: str) -> Recording:
    with st.spinner("Simulating the demo recording"):
        return demo_recording(name)


def load_file(path: Path, settings: ReadSettings) -> Recording:
    return load_reading(path, settings).recording


def load_reading(path: Path, settings: ReadSettings) -> Reading:
    version = _version(path)
    safe, sides = confined(path, settings)
    with st.spinner("Reading the recording"):
        return CACHE.get(("file", version, safe, sides), lambda: read_file(path, safe))


def load_preview(path: Path, settings: ReadSettings) -> Preview:
    """The file as stored. Only the settings that say where its columns are can change that."""
    names = ("member", "variable", "axes", "decimal", "encoding", "ch_names")
    layout = ReadSettings(**{name: getattr(settings, name) for name in names})
    return CACHE.get(("preview", _version(path), layout), lambda: preview_file(path, layout))


def load_members(path: Path) -> list[str]:
    return CACHE.get(("members", _version(path)), lambda: list_members(path))


def _with_truth(recording: Recording, channels: tuple[str, ...], truth: Truth) -> Recording:
    """On the channels still in use; renamed ones cannot be matched with it."""
    if not set(recording.channels) <= set(channels):
        return recording
    rows = [channels.index(name) for name in recording.channels]
    kept = replace(truth, patterns=truth.patterns[rows])
    return CACHE.get(("planted", recording.digest), lambda: replace(recording, truth=kept))


def _version(path: Path) -> tuple[object, ...]:
    """Changes when any file of the recording does, such as the events beside it."""
    try:
        path.stat()
        found = ((name, file.stat()) for name, file in recording_files(path).items())
        return path, *((name, status.st_mtime_ns, status.st_size) for name, status in found)
    except OSError as error:
        raise InputError(f"{path.name} is no longer there. Open it again.") from error


def confined(path: Path, settings: ReadSettings) -> tuple[ReadSettings, tuple[object, ...]]:
    """Settings come from visitors, so a file name in them is looked up, never used as a path."""
    found = {}
    for field, name in named_files(settings).items():
        if (file := side_files(path).get(name)) is None:
            raise InputError(
                f"The file {name} is not beside this recording. Add it on the Data page, "
                "under “How the file is read”."
            )
        found[field] = file
    paths: dict[str, Any] = {field: str(file) for field, file in found.items()}
    return replace(settings, **paths), tuple(map(_version, found.values()))
