"""Loading the settings of an earlier visit or of the command line, and saving them."""

from pathlib import PureWindowsPath

import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.server.files import side_files
from vepcore.dashboard.shell.display import download_button, plain
from vepcore.dashboard.shell.state import current_settings, current_source, replace_settings
from vepcore.io import named_files
from vepcore.settings import Settings

__all__ = ["settings_file", "settings_uploader"]


def settings_file() -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        settings_uploader()
    with right:
        use = "For the next file here, or for --settings on the command line."
        text = current_settings().to_toml()
        download_button("Save the settings", text, "vepcore-settings.toml", help=use)


def settings_uploader() -> None:
    st.file_uploader(
        "Load settings", type="toml", key="settings upload", on_change=_load, max_upload_size=4
    )
    if loaded := st.session_state.pop("settings loaded", None):
        st.success(f"The settings of {plain(loaded)} are in force on every page.")


@refusing
def _load() -> None:
    if file := st.session_state["settings upload"]:
        replace_settings(_by_name(Settings.from_toml(file.getvalue())))
        # The ticks that came with these settings belong to the decomposition that they give.
        for key in ("ticks_for", "p300 ticked"):
            st.session_state.pop(key, None)
        st.session_state["settings loaded"] = file.name


def _by_name(settings: Settings) -> Settings:
    """A path from the visitor's own machine stands for the file of that name that they supplied."""
    path = current_source().path
    reachable = side_files(path) if path else {}
    named = {f"read.{field}": name for field, name in named_files(settings.read).items()}
    return settings.updated(
        {
            key: PureWindowsPath(name).name or None
            for key, name in named.items()
            if name not in reachable
        }
    )
