"""The settings that library messages name, in the words of their controls."""

import re

from vepcore.settings.catalogue import PAIR, SETTINGS, Setting, spell

__all__ = ["STRATEGIES", "in_page_words", "split_off_controls"]

STRATEGIES = {"keep": "Keep the P300 components", "remove": "Remove artifacts"}

_ASIDE = re.compile(r" \((`[\w.]+`(, )?)+\)")


def in_page_words(message: str) -> str:
    return spell(message, _as_control)


def split_off_controls(note: str) -> tuple[str, list[str]]:
    """A note without its settings in parentheses, and the labels of all the settings it names."""
    labels = [each.label for path, each in SETTINGS.items() if re.search(f"`{path}[`=]", note)]
    return _ASIDE.sub("", note) if labels else note, labels


def _as_control(setting: Setting, value: str | None) -> str:
    if value is None:
        return f"“{setting.label}”"
    if setting.type is bool:
        value = "on" if value == "true" else "off"
    elif setting.type == PAIR:
        value = value.strip("[]").replace(",", " to")
    return f"“{setting.label}: {setting.choices.get(value, value)}”"
