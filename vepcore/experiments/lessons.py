"""The lessons defined in `data/lessons.toml`."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from vepcore.experiments.playground import Controls
from vepcore.resources import read_bundled
from vepcore.settings.toml import parse_section

__all__ = ["Lesson", "Step", "lessons"]


@dataclass(frozen=True)
class Step:
    """What to do, what is then to be seen, and all the controls once it is done."""

    do: str
    see: str
    controls: Controls


@dataclass(frozen=True)
class Lesson:
    title: str
    moral: str
    steps: tuple[Step, ...]


@cache
def lessons() -> dict[str, Lesson]:
    return {name: _lesson(entry) for name, entry in read_bundled("lessons.toml").items()}


def _lesson(entry: dict[str, Any]) -> Lesson:
    controls, steps = Controls(), []
    for step in entry["steps"]:
        controls = parse_section(Controls, step["controls"], base=controls)
        steps.append(Step(step["do"], step["see"], controls))
    return Lesson(entry["title"], entry["moral"], tuple(steps))
