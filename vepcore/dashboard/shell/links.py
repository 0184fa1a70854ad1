"""The view in the address bar, so that a link reproduces it: the recording and changed settings."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.dashboard.server.files import data_folder, data_path
from vepcore.dashboard.shell.state import (
    FILE_NAME_SETTINGS,
    Source,
    await_upload,
    awaited_settings,
    current_settings,
    current_source,
    open_demo,
    open_source,
    replace_settings,
)
from vepcore.errors import InputError
from vepcore.io.catalogue import catalogue, download_folder
from vepcore.settings import Settings
from vepcore.simulate import demos

__all__ = ["follow_link", "write_link"]

_SOURCE_KEYS = ("demo", "file", "public", "upload", "rest")
_MOST_RUNS, _MOST_ITERATIONS = 100, 1000
_SECTIONS = {field.name for field in fields(Settings)}


def follow_link() -> None:
    """On a visitor's arrival, open what their link names. A bad one opens the demo, and says so."""
    if st.session_state.get("arrived"):
        return
    st.session_state["arrived"] = True
    given = st.query_params.to_dict()
    try:
        _follow(given)
    except InputError as error:
        st.session_state["refusal"] = (
            f"This link could not be followed, so the demo is shown. {error}"
        )


def write_link() -> None:
    """Parameters of other kinds, such as the playground's, are left alone."""
    if awaited_settings() is not None:
        return
    changes = {path: _encode(value) for path, value in current_settings().changes().items()}
    wanted = _source_parameters(current_source()) | changes
    if "upload" in wanted:
        wanted = {key: value for key, value in wanted.items() if key not in FILE_NAME_SETTINGS}
    present = {key: value for key, value in st.query_params.to_dict().items() if _is_ours(key)}
    for key in present.keys() - wanted.keys():
        del st.query_params[key]
    if stale := {key: value for key, value in wanted.items() if present.get(key) != value}:
        st.query_params.update(stale)


def _follow(given: dict[str, str]) -> None:
    changes = {key: _decode(text) for key, text in given.items() if _is_setting(key)}
    settings = Settings().updated(changes)
    if settings.stability.runs > _MOST_RUNS or settings.ica.max_iter > _MOST_ITERATIONS:
        raise InputError(
            f"It would start a very long job: a link allows {_MOST_RUNS} runs of "
            f"{_MOST_ITERATIONS} iterations."
        )
    if "upload" in given:
        await_upload(settings)
        return
    if "rest" in given:
        raise InputError("Its rest recording was an upload. Open both files on the Data page.")
    if "file" in given:
        open_source(Source(path=data_path(given["file"])))
    elif "public" in given:
        open_source(Source(path=_downloaded(given["public"])))
    elif "demo" in given:
        if given["demo"] not in demos():
            raise InputError(f"There is no demo {given['demo']}.")
        open_demo(given["demo"])
    if changes:
        replace_settings(settings)


def _downloaded(key: str) -> Path:
    if key not in catalogue() or not (download_folder() / key).is_dir():
        raise InputError("Its public recording is not here yet. Get it on the Data page.")
    return download_folder() / key


def _source_parameters(source: Source) -> dict[str, str]:
    """An upload's name is left out: it may be a patient's, and addresses end up in logs."""
    if source.path is None:
        return {"demo": source.demo} if source.demo else {"upload": "1"}
    rest = {"rest": "upload"} if source.rest_path else {}
    if (root := data_folder()) and source.path.is_relative_to(root):
        return {"file": source.path.relative_to(root).as_posix()} | rest
    if source.path.parent == download_folder():
        return {"public": source.path.name} | rest
    return {"upload": "1"} | rest


def _is_setting(key: str) -> bool:
    return key.partition(".")[0] in _SECTIONS


def _is_ours(key: str) -> bool:
    return key in _SOURCE_KEYS or _is_setting(key)


def _encode(value: Any) -> str:
    plain = isinstance(value, str) and _decode(value) == value
    return value if plain else json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def _decode(text: str) -> Any:
    """JSON, or else text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
