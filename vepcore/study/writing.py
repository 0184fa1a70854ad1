"""Writing a study file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import tomli_w

from vepcore.settings import Settings
from vepcore.study.definition import FORMAT_VERSION
from vepcore.study.entry import PLACE

__all__ = ["study_text"]


def study_text(
    title: str, analyses: Sequence[str], settings: Settings, rows: Iterable[Mapping[str, str]]
) -> str:
    """TOML for `rows` of file, subject, session and group; files of one place are its runs."""
    runs: dict[tuple[str, ...], list[str]] = {}
    for row in rows:
        runs.setdefault(tuple(row[key].strip() for key in PLACE), []).append(row["file"])
    top = {"format_version": FORMAT_VERSION, "title": title, "analyses": list(analyses)}
    parts = [
        tomli_w.dumps(
            top | _changed({"settings": asdict(settings)}, {"settings": asdict(Settings())})
        )
    ]
    for place, files in runs.items():
        names = {"file": files[0]} if len(files) == 1 else {"files": files}
        parts.append(
            "[[recordings]]\n" + tomli_w.dumps(dict(zip(PLACE, place, strict=True)) | names)
        )
    return "\n".join(parts)


def _changed(table: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changed(value, defaults[key]) if isinstance(value, dict) else value
        for key, value in table.items()
        if value != defaults[key]
    }
