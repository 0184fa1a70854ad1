"""The settings that library messages name, in the words of their controls."""

import re

from vepcore.settings.catalogue import PAIR, SETTINGS, Setting, spell

__all__ = ["in_page_words", "split_off_controls"]


_KNOWN = "|".join(map(re.escape, SETTINGS))
_ASIDE = re.compile(rf" \(((`({_KNOWN})`(, )?)+)\)")


def in_page_words(message: str) -> str:
    return spell(_ASIDE.sub(r" (see \1)", message), _as_control)


def split_off_controls(note: str) -> tuple[str, list[str]]:
    """A note without its settings in parentheses, and the labels of all the settings it names."""
    paths = dict.fromkeys(re.findall(f"`({_KNOWN})[`=]", note))
    return _ASIDE.sub("", note), [SETTINGS[path].label for path in paths]


def _as_control(setting: Setting, value: str | None) -> str:
    if value is None:
        return f"“{setting.label}”"
    if setting.type is bool:
        value = "on" if value == "true" else "off"
    elif setting.type == PAIR:
        value = value.strip("[]").replace(",", " to")
    return f"“{setting.label}: {setting.choices.get(value, value)}”"
