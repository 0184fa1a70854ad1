"""What a contrast compares: one [[contrasts]] table of a study file."""

import json
from dataclasses import asdict, dataclass
from typing import Any, Literal
from unicodedata import normalize

from vepcore.errors import InputError
from vepcore.settings.toml import parse_section

__all__ = ["FACTORS", "Contrast", "parse_contrast", "same_name"]

FACTORS = ("condition", "group", "session")

Measure = Literal[
    "amplitude", "baseline_subtracted", "snr", "z", "coherence", "latency_ms", "peak_to_peak"
]


@dataclass(frozen=True)
class Contrast:
    """The first of two conditions, groups or sessions minus the second.

    One of those three fields holds two names. Every other field that is given chooses among the
    rows of the tidy table, and by default the analysis's usual measure and channels are taken.

    Examples
    --------
    >>> Contrast(group=("patients", "controls"), condition=("13 Hz",), measure="snr").factor
    'group'
    """

    condition: tuple[str, ...] = ()
    group: tuple[str, ...] = ()
    session: tuple[str, ...] = ()
    analysis: str | None = None
    measure: Measure | None = None
    response: str | None = None
    harmonic: str | None = None
    channel: str | None = None
    data: str | None = None

    @property
    def factor(self) -> str:
        """Which of `FACTORS` is compared."""
        several = [key for key in FACTORS if len(getattr(self, key)) > 1]
        names = getattr(self, several[0]) if len(several) == 1 else ()
        if len(names) != 2 or same_name(*names):
            raise InputError(
                "A contrast takes two different names for one of condition, group and session, "
                'and at most one for the others. Write it as group = ["patients", "controls"].'
            )
        return several[0]

    @property
    def wanted(self) -> dict[str, tuple[str, ...]]:
        """The names that rows must have, by column of the tidy table."""
        given = {key: value for key, value in vars(self).items() if value and key != "measure"}
        return {key: (v,) if isinstance(v, str) else tuple(v) for key, v in given.items()}

    def to_toml(self) -> str:
        given = {key: value for key, value in asdict(self).items() if value}
        lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items())
        return "\n".join(["[[contrasts]]", *lines])


def parse_contrast(table: dict[str, Any]) -> Contrast:
    """A lone name needs no brackets."""
    lone = {k: [v] for k, v in table.items() if k in FACTORS and not isinstance(v, list)}
    contrast = parse_section(Contrast, table | lone)
    _ = contrast.factor
    return contrast


def same_name(first: str, second: str) -> bool:
    """Whatever their case and spaces."""
    return (
        len({"".join(normalize("NFC", name).casefold().split()) for name in (first, second)}) == 1
    )
