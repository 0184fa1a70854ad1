"""Controls made from the settings' definitions. A setting's dotted path is also its widget's key.

The settings are the only state: a widget is given the setting's value on every run and writes back
in its callback, before the page runs again. So a page reads `view.settings`, never a widget.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.errors import InputError
from vepcore.settings.catalogue import NUMBERS, PAIR, SETTINGS, WORDS, Setting

__all__ = ["choice", "controls", "row", "several", "slider", "try_settings"]


def try_settings(changes: dict[str, Any]) -> None:
    """For callbacks: change settings, or leave the reason why not for the page to show."""
    try:
        change_settings(changes)
    except InputError as error:
        st.session_state["refusal"] = str(error)


def controls(*paths: str) -> None:
    """The control that suits each setting, one under another."""
    for path in paths:
        setting, value = SETTINGS[path], current_settings().get(path)
        if setting.choices:
            choice(path)
        elif setting.slider:
            slider(path)
        elif setting.type is bool:
            st.toggle(**_bind(setting, value))
        elif setting.type in (int, float):
            _number(setting, value)
        elif setting.type == PAIR:
            _pair(setting, value)
        elif setting.type == NUMBERS:
            bound = _bind(setting, ", ".join(f"{each:.10g}" for each in value), _split_numbers)
            st.text_input(**bound, placeholder=setting.empty)
        elif setting.type == WORDS:
            bound = _bind(setting, ", ".join(value or ()), _split_words)
            st.text_input(**bound, placeholder=setting.empty)
        else:
            bound = _bind(setting, value or "", lambda typed: typed.strip() or None)
            st.text_input(**bound, placeholder=setting.empty)


def row(*paths: str, widths: Sequence[int] | None = None) -> None:
    """`controls`, side by side."""
    columns = st.columns(widths or len(paths), vertical_alignment="bottom")
    for column, path in zip(columns, paths, strict=True):
        with column:
            controls(path)


def slider(path: str, top: float | None = None, automatic: float = 0) -> None:
    """`top` is an upper end that depends on the data. `automatic` is shown in place of None."""
    setting, value = SETTINGS[path], current_settings().get(path)
    ends = setting.slider or (setting.least, setting.most if top is None else top)
    low, high = map(setting.type, ends)
    shown = setting.type(min(max(automatic if value is None else value, low), high))
    fixed = high <= low
    st.slider(
        **_bind(setting, shown),
        min_value=low,
        max_value=low + 1 if fixed else high,
        step=setting.step,
        disabled=fixed,
    )


def choice(path: str, options: Mapping[Any, str] | None = None, horizontal: bool = False) -> None:
    """A menu, or radio buttons in a row. `options` adds choices that depend on the data."""
    setting, value = SETTINGS[path], current_settings().get(path)
    words: dict[Any, str] = {None: setting.empty} if setting.optional else {}
    words |= {**setting.choices, **(options or {})}
    # A value from a link or a file stays visible even if it is not on offer.
    words.setdefault(value, str(value))
    values = {word: option for option, word in words.items()}
    bound = _bind(setting, words[value], values.__getitem__)
    if horizontal:
        st.radio(**bound, options=list(values), horizontal=True)
    else:
        st.selectbox(**bound, options=list(values))


def several(
    path: str,
    options: Sequence[str],
    chosen: Sequence[str] | None = None,
    along: dict[str, Any] | None = None,
) -> None:
    """A choice of several names, for a tuple of them or for text with commas between them.

    `chosen` is shown in place of the setting's value. `along` is stored with every new choice.
    """
    setting = SETTINGS[path]
    shown = list((current_settings().get(path) or ()) if chosen is None else chosen)

    def read(names: list[str]) -> Any:
        return (",".join(names) if setting.type is str else names) or None

    offered = list(dict.fromkeys([*options, *shown]))
    st.multiselect(**_bind(setting, shown, read, along), options=offered, placeholder=setting.empty)


def _bind(
    setting: Setting,
    shown: Any,
    read: Callable[[Any], Any] = lambda value: value,
    along: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Give a widget its value, and return the arguments that tie it to its setting."""
    path = setting.path

    def store() -> None:
        try_settings((along or {}) | {path: read(st.session_state[path])})

    st.session_state[path] = shown
    label = _with_unit(setting.label, setting)
    return {"label": label, "key": path, "help": setting.help, "on_change": store}


def _with_unit(label: str, setting: Setting) -> str:
    return f"{label} ({setting.unit})" if setting.unit else label


def _number(setting: Setting, value: float | None) -> None:
    st.number_input(
        **_bind(setting, value),
        value=None if setting.optional else "min",
        step=setting.type(setting.step or 1),
        format="%d" if setting.type is int else "%g",
        placeholder=setting.empty,
    )


def _pair(setting: Setting, values: tuple[float, float]) -> None:
    keys = [f"{setting.path}.0", f"{setting.path}.1"]

    def store() -> None:
        try_settings({setting.path: [st.session_state[key] for key in keys]})

    for column, key, end, value in zip(st.columns(2), keys, setting.ends, values, strict=True):
        st.session_state[key] = float(value)
        label, step = _with_unit(end, setting), setting.step or 1.0
        column.number_input(
            label, step=step, format="%g", key=key, help=setting.help, on_change=store
        )


def _split_words(typed: str) -> list[str] | None:
    """A list, typed or pasted with commas, tabs or spaces between its items."""
    items = re.split(r"[,;\t]", typed) if re.search(r"[,;\t]", typed) else typed.split()
    return [item.strip() for item in items if item.strip()] or None


def _split_numbers(typed: str) -> list[float | str]:
    """What is no plain number stays text, for the setting to refuse: "7,5" may be one or two."""
    items = [item for item in re.split(r",(?!\d)|[;\s]|hz", typed.lower()) if item]
    return [float(item) if re.fullmatch(r"\d+\.?\d*|\.\d+", item) else item for item in items]
