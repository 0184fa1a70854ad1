"""What a visitor has open, and their settings. Both follow them from page to page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.recording import Truth
from vepcore.settings import Settings
from vepcore.settings.catalogue import SETTINGS
from vepcore.simulate import demos

__all__ = [
    "FILE_NAME_SETTINGS",
    "Source",
    "await_upload",
    "awaited_settings",
    "change_settings",
    "current_settings",
    "current_source",
    "open_demo",
    "open_source",
    "replace_settings",
]


@dataclass(frozen=True)
class Source:
    """A demo by its name, or a file with, optionally, a second file of rest.

    Attributes
    ----------
    demo : str or None
    path, rest_path : Path or None
    planted : (tuple of str, Truth) or None
        The channels and truth of a file that the playground simulated, which FIF cannot hold.
    """

    demo: str | None = None
    path: Path | None = None
    rest_path: Path | None = None
    planted: tuple[tuple[str, ...], Truth] | None = None


# These describe one recording, and would misread or misjudge the next.
_FOR_ONE_RECORDING = {path: each.default for path, each in SETTINGS.items() if each.per_recording}
FILE_NAME_SETTINGS = ("read.member", "read.events", "read.montage")
_TICKS = ("vep.ticks", "p300.keep", "p300.remove")


def current_source() -> Source:
    return st.session_state.setdefault("source", Source(demo="flicker"))


def current_settings() -> Settings:
    return st.session_state.setdefault("settings", Settings())


def replace_settings(settings: Settings) -> None:
    st.session_state["settings"] = settings


def change_settings(changes: dict[str, Any]) -> None:
    """Put new values at dotted paths. Raises `InputError`, and changes nothing, if one is bad."""
    replace_settings(current_settings().updated(changes))


def open_source(
    source: Source, changes: dict[str, Any] | None = None, keep_settings: bool = False
) -> None:
    """Open another recording. Unless told, forget the settings that described the last one."""
    change_settings({} if keep_settings else _FOR_ONE_RECORDING)
    change_settings(dict.fromkeys(_TICKS))
    change_settings(changes or {})
    st.session_state["source"] = source
    awaited = st.session_state.pop("awaited settings", None)
    if awaited is not None and source.path is not None:
        names = {path: current_settings().get(path) for path in FILE_NAME_SETTINGS}
        replace_settings(awaited.updated(names))


def await_upload(settings: Settings) -> None:
    """Keep a link's settings for the file that the visitor has yet to supply."""
    st.session_state["awaited settings"] = settings


def awaited_settings() -> Settings | None:
    return st.session_state.get("awaited settings")


def open_demo(name: str) -> None:
    open_source(Source(demo=name), demos()[name].settings)
