"""The ways to open a recording: an upload, a demo, a public recording or the lab's folder."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import streamlit as st

from vepcore.dashboard.server.files import data_folder, data_path, data_recordings, save_upload
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.state import (
    Source,
    current_source,
    open_demo,
    open_source,
)
from vepcore.errors import InputError
from vepcore.io import list_members
from vepcore.io.catalogue import PublicRecording, catalogue, download
from vepcore.io.formats.registry import FORMAT_NAMES
from vepcore.simulate import demos

__all__ = ["drop_zone", "opening_tabs", "refusing", "rest_uploader"]

P = ParamSpec("P")

_FORMATS = (
    f"{FORMAT_NAMES} or BIDS. Drop all the files of a recording together, with any event file, or "
    "a zip of them."
)


def refusing(callback: Callable[P, None]) -> Callable[P, None]:
    """A callback whose `InputError` is shown at the top of the page."""

    @wraps(callback)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            callback(*args, **kwargs)
        except InputError as error:
            st.session_state["refusal"] = str(error)

    return guarded


def opening_tabs() -> None:
    sections = {"Upload": _upload, "Demos": _demos, "Public recordings": _public}
    if data_folder():
        sections["Data folder"] = _lab_folder
    for tab, draw in zip(st.tabs(list(sections)), sections.values(), strict=True):
        with tab:
            draw()


def _open(path: Path, member: str | None = None) -> None:
    keep = st.session_state.get("keep settings", False)
    # Even when the settings are kept, these two name files of the last recording.
    open_source(Source(path=path), {"read.member": member, "read.events": None}, keep)


def _upload() -> None:
    left, right = st.columns([3, 1], vertical_alignment="center")
    whole_folder = right.toggle("Upload a folder", help="For BIDS, CTF, EGI or a session's runs.")
    _keep_toggle(right)
    with left:
        drop_zone(_FORMATS, whole_folder)


def drop_zone(label: str, whole_folder: bool = False) -> None:
    """Opens what is dropped on it."""
    key = "folder upload" if whole_folder else "upload"
    st.file_uploader(
        label,
        accept_multiple_files="directory" if whole_folder else True,
        key=key,
        on_change=_open_upload,
        args=(key,),
    )


def _keep_toggle(place: st.delta_generator.DeltaGenerator) -> None:
    place.toggle(
        "Keep the settings",
        key="keep settings",
        persist_state="session",
        help="Read and analyse the next file like this one: same names, rate, events and choices.",
    )


@refusing
def _open_upload(key: str) -> None:
    if not (files := st.session_state[key]):
        return
    folder = save_upload(files, "recording")
    members = list_members(folder)
    # Of several recordings, the one that was added last is most likely the one meant.
    latest = [name for file in files for name in members if name == file.name]
    _open(folder, (latest or members)[-1] if len(members) > 1 else None)


def _demos() -> None:
    for name, demo in demos().items():
        text, action = st.columns([5, 1], vertical_alignment="center")
        text.markdown(f"**{plain(demo.title)}**  \n{plain(demo.about)}")
        is_open = current_source().demo == name
        label = "Is open" if is_open else "Open"
        action.button(label, key=f"demo {name}", on_click=open_demo, args=(name,), disabled=is_open)


def _public() -> None:
    for entry in catalogue().values():
        text, action = st.columns([5, 1], vertical_alignment="center")
        codes = ", ".join(f"{code} = {meaning}" for code, meaning in entry.events.items())
        text.markdown(
            f"**{plain(entry.title)}**  \n{plain(entry.description)} Events: {plain(codes)}.  \n"
            f":gray[{plain(entry.credit)}. Licence: {plain(entry.licence)}.]"
        )
        label = f"Get ({entry.megabytes:.0f} MB)"
        if action.button(label, key=f"public {entry.key}", icon=":material/download:"):
            _open_public(entry)
            st.rerun()


@refusing
def _open_public(entry: PublicRecording) -> None:
    bar = st.progress(0.0)

    def progress(fraction: float, text: str) -> None:
        bar.progress(fraction, plain(text))

    open_source(Source(path=download(entry, progress)), entry.changes)


def _lab_folder() -> None:
    st.selectbox(
        "A recording in this server's data folder",
        data_recordings(),
        index=None,
        placeholder="Type to search",
        key="data file",
        on_change=_open_data_file,
    )


@refusing
def _open_data_file() -> None:
    if name := st.session_state["data file"]:
        _open(data_path(name))


def rest_uploader(source: Source) -> None:
    """A second recording, of rest or an empty room, for the file that is open."""
    if source.rest_path:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Rest comes from **{plain(source.rest_path.name)}**.")
            st.button("Remove", key="remove rest", on_click=_set_rest, args=(None,))
    elif source.path:
        st.file_uploader(
            "Rest in a file of its own (optional)",
            accept_multiple_files=True,
            key="rest upload",
            on_change=_open_rest,
            help="It is read with the same settings, and must have the same channels and rate.",
        )


def _set_rest(path: Path | None) -> None:
    open_source(replace(current_source(), rest_path=path), keep_settings=True)


@refusing
def _open_rest() -> None:
    if files := st.session_state["rest upload"]:
        _set_rest(save_upload(files, "rest"))
