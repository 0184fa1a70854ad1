"""The controls that overrule the reader's guesses."""

import re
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
from vepcore.dashboard.shell.wording import split_off_controls
from vepcore.errors import InputError
from vepcore.io import Preview, Reading
from vepcore.settings.catalogue import SETTINGS

__all__ = ["bad_channels", "guesses", "member_choice", "reading_controls"]

_AUTO = {None: "Automatic"}
_KINDS = {"mag": "magnetometers", "grad": "gradiometers", "eeg": "EEG"}
_UNITS = {"uV": "µV", "mV": "mV", "V": "V", "fT": "fT", "T": "T", "fT/cm": "fT/cm", "T/m": "T/m"}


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


def _named(flag: str, unit: str = "") -> tuple[str, str]:
    """A control's setting and label."""
    path = f"read.{flag.replace('-', '_')}"
    return path, SETTINGS[path].label + (f" ({unit})" if unit else "")


def _menu(flag: str, options: Sequence[str], help: str, none: bool = False) -> None:
    offer = _AUTO | ({"none": "None"} if none else {}) | {option: option for option in options}
    widgets.choice(*_named(flag), offer, help)


def _words(flag: str, help: str, placeholder: str) -> None:
    """A list, typed or pasted with commas, tabs or spaces between its items."""
    path, label = _named(flag)
    st.session_state[path] = ", ".join(current_settings().get(path) or ())

    def store() -> None:
        typed = st.session_state[path]
        items = re.split(r"[,;\t]", typed) if re.search(r"[,;\t]", typed) else typed.split()
        widgets.try_settings({path: [item.strip() for item in items if item.strip()] or None})

    st.text_input(label, placeholder=placeholder, key=path, help=help, on_change=store)


def _several(
    flag: str, options: Sequence[str], chosen: Sequence[str], help: str, join: bool
) -> None:
    path, label = _named(flag)
    st.session_state[path] = list(chosen)

    def store() -> None:
        names = st.session_state[path]
        widgets.try_settings({path: (",".join(names) if join else names) or None})

    offer = list(dict.fromkeys([*options, *chosen]))
    hint = "Automatic" if join else "None"
    st.multiselect(label, offer, key=path, help=help, on_change=store, placeholder=hint)


def bad_channels(names: Sequence[str]) -> None:
    chosen = current_settings().read.bads or ()
    _several("bads", names, chosen, "These are left out of every analysis.", join=False)


def member_choice(path: Path) -> None:
    """Which of several recordings is open."""
    if len(members := load_members(path)) > 1:
        offer = {"all": f"All {len(members)}, joined as runs of one session"}
        offer |= {name: name for name in members}
        widgets.choice(
            *_named("member", f"there are {len(members)}"),
            offer,
            "Runs are joined end to end, in name order.",
        )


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
        bad_channels(names)


def _signal_controls(preview: Preview, names: list[str]) -> None:
    first, second, third, fourth = st.columns(4)
    with first:
        widgets.number(*_named("sfreq", "Hz"), "Samples per second.", 1.0, "From the file")
        units = _AUTO | _UNITS | {"a.u.": "Arbitrary"}
        widgets.choice(*_named("unit"), units, "The unit of the numbers as they are stored.")
    with second:
        help = "0 keeps everything. Left empty, a start-up transient is looked for."
        widgets.number(*_named("skip-start", "s"), help, 0.5, "Automatic")
        help = "For epochs: the time of the first sample, such as −0.2."
        widgets.number(*_named("epoch-tmin", "s"), help, 0.1, "From the file")
        widgets.toggle(*_named("keep-bad-spans"), "Analyse spans that are marked bad, or flat.")
    with third:
        _menu("variable", sorted(preview.variables), "The array or stream with the signals.")
        help = "What the axes are, such as samples,channels or channels,samples,epochs."
        widgets.text(*_named("axes"), help, "Automatic")
        _menu("time-column", names, "Timestamps give the rate and show gaps.", none=True)
    with fourth:
        signs = _AUTO | {".": "Point (1.5)", ",": "Comma (1,5)"}
        widgets.choice(*_named("decimal"), signs, "For text tables.")
        widgets.text(
            *_named("encoding"), "For text that is not Unicode, as in cp1251.", "Automatic"
        )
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
        _several("picks", names, chosen, "Analysed whatever they were taken for.", join=True)
        help = "In the file's order, for every column or for the signals alone."
        _words("ch-names", help, "Such as Fz, Cz, Pz")
    with right:
        montages = [*mne.channels.get_builtin_montages(), *sides]
        _menu("montage", montages, "A standard cap, or a file of positions.", none=True)
        _side_uploader("montage", "Add a file of positions")


def _event_controls(names: list[str], sides: list[str]) -> None:
    first, second, third = st.columns(3)
    with first:
        _menu("markers", names, "A trigger channel, or a column that is on or off.", none=True)
        _menu("marker-codes", names, "Another channel, which gives each marker its code.")
        modes = _AUTO | {"pulses": "Pulses: instants", "states": "States: they last, 0 included"}
        widgets.choice(*_named("marker-mode"), modes, "An on/off column holds states.")
        widgets.number(*_named("marker-mask"), "255 keeps the lowest 8 bits.", 1, "Automatic")
    with second:
        _menu("events", sides, "One named like the recording is found by itself.", none=True)
        _side_uploader("events", "Add an event file")
        widgets.text(*_named("event-onset"), "Its name, or its number from 1.", "Automatic")
        widgets.text(*_named("event-code"), "Its name, or its number from 1.", "Automatic")
        units = _AUTO | {"s": "Seconds", "ms": "Milliseconds", "samples": "Samples"}
        widgets.choice(*_named("event-time"), units, "Of the onsets in the event file.")
    with third:
        help = "Where a label only announces the stimulus: the code of the stimulus itself."
        widgets.text(*_named("lock-to"), help, "Code")
        widgets.text(*_named("lock-codes"), "Separated by commas.", "All")
        help = "Where trials share one code and the conditions came in a fixed order."
        _words("cycle-labels", help, "Such as 15 Hz, 12 Hz, 10 Hz")
        widgets.text(*_named("cycle-code"), "The code of those trials.", "The only one")


def _side_uploader(field: str, label: str) -> None:
    key = f"{field} upload"

    @refusing
    def store() -> None:
        file: Any = st.session_state[key]
        change_settings({f"read.{field}": save_side_file(file) if file else None})

    st.file_uploader(label, key=key, on_change=store)
