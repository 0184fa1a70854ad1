"""A visitor's own study: built from recordings, or opened from a study file or its results."""

from pathlib import Path, PurePosixPath
from typing import Any

import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.server.files import data_folder, data_recordings, save_upload
from vepcore.dashboard.shell.display import download_button
from vepcore.dashboard.shell.frame import View
from vepcore.dashboard.study.running import Shown, resume, show, start
from vepcore.errors import InputError
from vepcore.p300.folders import find_runs
from vepcore.registry import ANALYSES
from vepcore.settings import Settings
from vepcore.settings.catalogue import SETTINGS
from vepcore.study import load_results, load_study, parse_study
from vepcore.study.entry import PLACE
from vepcore.study.group import group_analyses
from vepcore.study.paths import MAX_FILES, Reach
from vepcore.study.results import parse_results
from vepcore.study.store import RESULTS_FILE, is_output
from vepcore.study.writing import study_text

__all__ = ["build_view", "open_view"]

_BUILT, _OPENED = "study built", "study opened"
# These name the open recording's own files, channels and components.
_OF_ONE_RECORDING = dict.fromkeys(
    ("read.member", "read.events", "read.bads", "vep.ticks", "p300.keep", "p300.remove")
)
_DEPTH = 3


def build_view(view: View) -> Shown | None:
    with st.expander(
        "Recordings and settings", not isinstance(st.session_state.get(_BUILT), Shown)
    ):
        left, right = st.columns([3, 2]) if data_folder() else (st.container(), None)
        left.file_uploader(
            "Recordings with their event files, or a zip of folders such as subject1/session1",
            accept_multiple_files=True,
            key="study upload",
            on_change=_take_upload,
        )
        if right:
            parents = {str(p) for name in data_recordings() for p in PurePosixPath(name).parents}
            right.selectbox(
                "Or a part of the data folder",
                sorted(parents),
                index=None,
                format_func=lambda name: "All of it" if name == "." else name,
                key="study folder",
                on_change=_take_folder,
            )
        if place := st.session_state.get("study place"):
            _form(view, *place)
    return resume(_BUILT)


@refusing
def _take_upload() -> None:
    if files := st.session_state["study upload"]:
        folder = save_upload(files, "study")
        _take(folder, folder)


@refusing
def _take_folder() -> None:
    if (name := st.session_state["study folder"]) and (root := data_folder()):
        _take(Reach(root, root).path(name), root)


def _take(folder: Path, root: Path) -> None:
    show(_BUILT, None)
    st.session_state.pop("study place", None)
    runs = [run for run in find_runs(folder) if not is_output(folder / run.name)]
    if not 0 < len(runs) <= MAX_FILES:
        raise InputError(f"There are {len(runs):,} recordings. Choose 1 to {MAX_FILES}.")
    rows = [
        {
            "use": True,
            "file": run.name,
            "subject": run.subject,
            "session": run.session,
            "group": "all",
        }
        for run in runs
    ]
    st.session_state["study place"] = (folder, root, rows)


def _form(view: View, folder: Path, root: Path, guessed: list[dict[str, Any]]) -> None:
    base = view.settings.updated(_OF_ONE_RECORDING) if view.source.path else Settings()
    st.caption("Check whose each file is. Files of one group, subject and session are joined.")
    with st.form("study form", border=False):
        edited = st.data_editor(guessed, disabled=["file"], key=f"study rows {hash(folder)}")
        chosen = st.pills(
            "Analyses",
            list(group_analyses()),
            format_func=lambda name: ANALYSES[name].title,
            selection_mode="multi",
            default=list(group_analyses())[:2],
            key="study analyses",
            persist_state="session",
        )
        changes = _fields(base)
        st.caption(
            "All other settings are those of the open recording."
            if view.source.path
            else "All other settings are the defaults. To change them, open one of the recordings "
            "on the Data page and tune it first."
        )
        submitted = st.form_submit_button("Run the study", type="primary", key="study run")
    if submitted:
        # The file names are never taken from the browser.
        rows: list[dict[str, Any]] = [
            guess | {"use": bool(row["use"])} | {key: str(row[key] or guess[key]) for key in PLACE}
            for guess, row in zip(guessed, edited, strict=True)
        ]
        st.session_state["study place"] = (folder, root, rows)
        used = [row for row in rows if row["use"]]
        if not used or not chosen:
            raise InputError("Choose at least one recording and one analysis.")
        if None in (changes["conditions.window"] or ()):
            raise InputError("A trial needs both its start and its end. Give both, or neither.")
        text = study_text("My study", chosen, base.updated(changes), used)
        start(_BUILT, parse_study(text, folder, root), root)
        st.session_state["study text"] = text
    if st.session_state.get(_BUILT):
        help = "Put it beside the recordings to run the same study with vepcore study."
        download_button(
            "Save as study.toml", st.session_state["study text"], "study.toml", help=help
        )


def _fields(base: Settings) -> dict[str, Any]:
    """What the event codes mean. An entry is kept until the open recording suggests another."""

    def kept(name: str, value: Any) -> dict[str, Any]:
        key = f"study {name} {value or ''}".strip()
        return {"value": value, "key": key, "persist_state": "session"}

    paths = [path for group in group_analyses().values() for path in group.event_settings]
    rest, first, last = st.columns(3)
    changes: dict[str, Any] = {}
    for column, path in zip(
        [rest, *st.columns(len(paths))], ["conditions.rest_event", *paths], strict=True
    ):
        setting = SETTINGS[path]
        typed = column.text_input(
            setting.label,
            help=setting.help,
            placeholder=setting.empty,
            **kept(path, base.get(path) or ""),
        )
        changes[path] = typed.strip() or None
    begin, end = base.conditions.window or (None, None)
    help = "Seconds after each flicker or rest code. Leave both empty if events have durations."
    window = [
        first.number_input("Trial from (s)", format="%g", help=help, **kept("from", begin)),
        last.number_input("to (s)", format="%g", **kept("to", end)),
    ]
    return changes | {"conditions.window": None if window == [None, None] else window}


def open_view() -> Shown | None:
    left, right = st.columns([3, 2]) if data_folder() else (st.container(), None)
    left.file_uploader(
        f"The {RESULTS_FILE} of a finished study, or a study.toml with its recordings or in a zip",
        accept_multiple_files=True,
        key="study file upload",
        on_change=_open_upload,
    )
    if right and (root := data_folder()):
        right.selectbox(
            "Or one in the data folder",
            _studies_in_data(str(root)),
            index=None,
            key="study file",
            on_change=_open_from_data,
        )
    return resume(_OPENED)


def _studies_in(folder: Path) -> list[str]:
    """Results first, then study files, down to a few folders deep."""
    names = (
        "*/" * depth + name for name in (RESULTS_FILE, "*.toml") for depth in range(_DEPTH + 1)
    )
    reach = Reach(folder, folder)
    found = (p for name in names for p in sorted(folder.glob(name)) if reach.allows(p))
    return [path.relative_to(folder).as_posix() for path in found if _is_study(path)]


def _is_study(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix == ".json" or b"recordings" in file.read(2**16).replace(b"\0", b"")
    except OSError:
        return False


@st.cache_data(ttl=30, max_entries=1, show_spinner=False)
def _studies_in_data(folder: str) -> list[str]:
    return _studies_in(Path(folder))


@refusing
def _open_from_data() -> None:
    show(_OPENED, None)
    if (name := st.session_state["study file"]) and (root := data_folder()):
        _open(Reach(root, root).path(name), root)


@refusing
def _open_upload() -> None:
    show(_OPENED, None)
    files, root = st.session_state["study file upload"], data_folder()
    suffixes = [PurePosixPath(file.name).suffix.lower() for file in files]
    if suffixes == [".json"]:
        show(_OPENED, Shown(parse_results(files[0].getvalue(), root or Path()), root))
    elif suffixes == [".toml"]:
        if root is None:
            raise InputError("A study file holds no data. Add its recordings, or upload a zip.")
        start(_OPENED, parse_study(files[0].getvalue(), root, root), root)
    elif files:
        folder = save_upload(files, "study file")
        if not (names := _studies_in(folder)):
            raise InputError(f"There is no study file or {RESULTS_FILE} in the upload. Add one.")
        _open(folder / names[0], folder)


def _open(path: Path, root: Path) -> None:
    if path.name == RESULTS_FILE:
        show(_OPENED, Shown(load_results(path), root))
    else:
        start(_OPENED, load_study(path, root), root)
