"""The controls that overrule the reader's guesses."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import streamlit as st

from vepcore.dashboard.data.opening import refusing
from vepcore.dashboard.data.settings_file import settings_file
from vepcore.dashboard.server.files import save_side_file, side_files
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import plain, table
from vepcore.dashboard.shell.loading import load_members, load_preview
from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.errors import InputError
from vepcore.io import Preview, Reading
from vepcore.settings.labels import split_off_controls

__all__ = ["guesses", "member_choice", "reading_controls"]

_KINDS = {"mag": "magnetometers", "grad": "gradiometers", "eeg": "EEG"}


def guesses(reading: Reading) -> None:
    """The reader's notes, each followed by the names of the controls that overrule it."""
    if not reading.recording.notes:
        return
    st.markdown(f"**What was guessed or left out** :gray[· {plain(reading.format)}]")
    lines = []
    for note in reading.recording.notes[:40]:
        sentence, labels = split_off_controls(note)
        badges = " ".join(f":gray-badge[:material/tune: {label}]" for label in labels)
        lines.append(f"- {plain(sentence)} {badges}")
    st.markdown("\n".join(lines))


def _menu(path: str, names: Sequence[str], none: bool = False) -> None:
    widgets.choice(path, ({"none": "None"} if none else {}) | {name: name for name in names})


def member_choice(path: Path) -> None:
    """Which of several recordings is open."""
    if len(members := load_members(path)) > 1:
        offer = {"all": f"All {len(members)}, joined as runs of one session"}
        widgets.choice("read.member", offer | {name: name for name in members})


def reading_controls(path: Path, reading: Reading | None) -> None:
    """Every reading setting. They are drawn even if the file cannot be read as it is."""
    try:
        preview = load_preview(path, current_settings().read)
    except InputError:
        preview = Preview("", {}, (), ())
    names = [*reading.recording.channels, *reading.left_out] if reading else list(preview.rows)
    sides = list(side_files(path)) if path.exists() else []
    signals, channels, events, saved = st.tabs(["Signals", "Channels", "Events", "Save and load"])
    with signals:
        _signal_controls(preview, names)
    with channels:
        _channel_controls(reading, names, sides)
    with events:
        _event_controls(names, sides)
    with saved:
        settings_file()
    if reading is None:
        widgets.several("read.bads", names)


def _signal_controls(preview: Preview, names: list[str]) -> None:
    first, second, third, fourth = st.columns(4)
    with first:
        widgets.controls("read.sfreq", "read.unit")
    with second:
        widgets.controls("read.skip_start", "read.epoch_tmin", "read.keep_bad_spans")
    with third:
        _menu("read.variable", sorted(preview.variables))
        widgets.controls("read.axes")
        _menu("read.time_column", names, none=True)
    with fourth:
        widgets.controls("read.decimal", "read.encoding")
    if any(preview.rows.values()):
        st.caption("The first rows, as stored")
        table(dict(list(preview.rows.items())[:300]))


def _channel_controls(reading: Reading | None, names: list[str], sides: list[str]) -> None:
    picks = current_settings().read.picks
    left, right = st.columns(2)
    with left:
        if (reading and set(_KINDS.values()) & set(reading.left_out.values())) or picks in _KINDS:
            st.session_state["kind"] = reading.recording.kind if reading else picks
            st.radio(
                "Kind of channel",
                list(_KINDS),
                format_func=lambda kind: _KINDS[kind].replace("m", "M", 1).replace("gra", "Gra"),
                key="kind",
                horizontal=True,
                on_change=lambda: widgets.try_settings({"read.picks": st.session_state["kind"]}),
            )
        chosen = [] if picks is None or picks in _KINDS else picks.split(",")
        widgets.several("read.picks", names, chosen)
        widgets.controls("read.ch_names")
    with right:
        _menu("read.montage", [*mne.channels.get_builtin_montages(), *sides], none=True)
        _side_uploader("montage", "Add a file of positions")


def _event_controls(names: list[str], sides: list[str]) -> None:
    first, second, third = st.columns(3)
    with first:
        _menu("read.markers", names, none=True)
        _menu("read.marker_codes", names)
        widgets.controls("read.marker_mode", "read.marker_mask")
    with second:
        _menu("read.events", sides, none=True)
        _side_uploader("events", "Add an event file")
        widgets.controls("read.event_onset", "read.event_code", "read.event_time")
    with third:
        widgets.controls("read.lock_to", "read.lock_codes", "read.cycle_labels", "read.cycle_code")


def _side_uploader(field: str, label: str) -> None:
    key = f"{field} upload"

    @refusing
    def store() -> None:
        file: Any = st.session_state[key]
        change_settings({f"read.{field}": save_side_file(file) if file else None})

    st.file_uploader(label, key=key, on_change=store)
