"""From what a visitor has open to its recording, through the shared cache."""

from pathlib import Path

import streamlit as st

from vepcore.dashboard.caches import CACHE
from vepcore.dashboard.state import Source
from vepcore.errors import InputError
from vepcore.io import read_recording
from vepcore.recording import Recording
from vepcore.settings import ReadSettings
from vepcore.simulate import simulate_demo
from vepcore.vep.sources import rest_read_settings

__all__ = ["load_demo", "load_file", "load_recording", "load_rest"]


def load_recording(source: Source, settings: ReadSettings) -> Recording:
    return load_file(source.path, settings) if source.path else load_demo(source.demo or "flicker")


def load_rest(source: Source, settings: ReadSettings) -> Recording | None:
    return load_file(source.rest_path, rest_read_settings(settings)) if source.rest_path else None


def load_demo(name: str) -> Recording:
    with st.spinner("Simulating the demo recording"):
        return CACHE.get(("demo", name), lambda: simulate_demo(name))


def load_file(path: Path, settings: ReadSettings) -> Recording:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path.name} is no longer there. Open it again.") from error
    key = ("file", path, status.st_mtime_ns, status.st_size, settings)
    with st.spinner("Reading the recording"):
        return CACHE.get(key, lambda: read_recording(path, settings))
