"""Widgets that show and set one setting, named by its dotted path, which is also their key.

The settings are the only state: a widget is given the setting's value on every run and writes back
in its callback, before the page runs again. So a page reads `view.settings`, never a widget.
"""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from vepcore.dashboard.shell.state import change_settings, current_settings
from vepcore.errors import InputError

__all__ = ["choice", "interval", "number", "slider", "text", "toggle", "try_settings"]


def try_settings(changes: dict[str, Any]) -> None:
    """For callbacks: change settings, or leave the reason why not for the page to show."""
    try:
        change_settings(changes)
    except InputError as error:
        st.session_state["refusal"] = str(error)


def _bind(path: str, shown: Any, read: Callable[[Any], Any] = lambda value: value) -> Any:
    """Give the widget its value; returns the callback that stores a new one."""
    st.session_state[path] = shown
    return lambda: try_settings({path: read(st.session_state[path])})


def slider(
    path: str,
    label: str,
    limits: tuple[Any, Any],
    help: str,
    step: Any = None,
    automatic: Any = None,
) -> None:
    """`automatic` is shown while the setting is None. Whole-number limits make whole steps."""
    value = current_settings().get(path)
    low, high = limits
    store = _bind(path, type(low)(min(max(automatic if value is None else value, low), high)))
    fixed = high <= low
    top = low + 1 if fixed else high
    st.slider(label, low, top, step=step, key=path, help=help, on_change=store, disabled=fixed)


def choice(
    path: str, label: str, options: Mapping[Any, str], help: str, horizontal: bool = False
) -> None:
    """`options` maps values, None too, to their words. A menu, or radio buttons in a row."""
    value = current_settings().get(path)
    # A value from a link or a file stays visible even if it is not on offer.
    words = dict(options) if value in options else {**options, value: str(value)}
    values = {word: option for option, word in words.items()}
    store = _bind(path, words[value], values.__getitem__)
    if horizontal:
        st.radio(label, list(values), key=path, help=help, on_change=store, horizontal=True)
    else:
        st.selectbox(label, list(values), key=path, help=help, on_change=store)


def toggle(path: str, label: str, help: str) -> None:
    st.toggle(label, key=path, help=help, on_change=_bind(path, current_settings().get(path)))


def number(path: str, label: str, help: str, step: Any = 1, placeholder: str | None = None) -> None:
    """A whole number if `step` is one. With a `placeholder`, it can be emptied to give None."""
    store = _bind(path, current_settings().get(path))
    st.number_input(
        label,
        value=None if placeholder else "min",
        step=step,
        format="%d" if isinstance(step, int) else "%g",
        placeholder=placeholder,
        key=path,
        help=help,
        on_change=store,
    )


def text(path: str, label: str, help: str, placeholder: str = "") -> None:
    """Empty gives None."""
    store = _bind(path, current_settings().get(path) or "", lambda typed: typed.strip() or None)
    st.text_input(label, placeholder=placeholder, key=path, help=help, on_change=store)


def interval(path: str, labels: tuple[str, str], help: str, step: float = 0.5) -> None:
    """Two numbers side by side, for a setting that holds a pair."""
    keys = [f"{path}.0", f"{path}.1"]

    def store() -> None:
        try_settings({path: [st.session_state[key] for key in keys]})

    values = current_settings().get(path)
    for column, key, label, value in zip(st.columns(2), keys, labels, values, strict=True):
        st.session_state[key] = float(value)
        column.number_input(label, step=step, format="%g", key=key, help=help, on_change=store)
