"""The user's part of the design: what each event code means."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting

Role = Literal["flicker", "rest", "transient", "target", "nontarget", "ignore"]

ROLE_LABELS: dict[Role, str] = {
    "flicker": "Flicker",
    "rest": "Rest",
    "transient": "Transient stimulus",
    "target": "Target",
    "nontarget": "Non-target",
    "ignore": "Ignore",
}


@dataclass(frozen=True)
class DesignRow:
    """What the user says of one condition. Whatever is None is proposed.

    Attributes
    ----------
    code : str
        An event code, or several with commas to pool them.
    name : str or None
    role : str or None
        One of `ROLE_LABELS`. A row with frequencies is flicker unless it says otherwise.
    frequencies : tuple of float, or None
        In Hz; several are simultaneous tags.
    window : (float, float) or None
        Seconds after each event that flicker or rest lasts.
    """

    code: str | None = None
    name: str | None = None
    role: Role | None = None
    frequencies: tuple[float, ...] | None = None
    window: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in ("frequencies", "window"):
            if isinstance(value := getattr(self, name), list):
                object.__setattr__(self, name, tuple(value))
        tags, window, place = self.frequencies, self.window, f"of code {self.code}"
        valid = tags is None or (
            0 < len(tags) == len(set(tags)) and 0 < min(tags) <= max(tags) < 1e6
        )
        require(valid, f"frequencies {place}", tags, "one or more different numbers above 0 Hz")
        ordered = window is None or -1e6 < window[0] < window[1] < 1e6
        require(ordered, f"window {place}", window, "two times in seconds, the earlier first")


@dataclass(frozen=True)
class DesignSettings(Section):
    """What was shown when."""

    per_recording = True

    table: tuple[DesignRow, ...] = setting((), "Design")
    """What event codes mean: each row has a code, and any of name, role, frequencies and window.
    What it leaves out is proposed."""

    search: bool = setting(
        True,
        "Find frequencies in the data",
        Flag("--no-search", help="Propose the design from the events alone, not from the data."),
    )
    """Search the trials of each code for a flicker frequency that nothing else states."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for row in self.table:
            require(bool((row.code or "").strip()), "design.table.code", row.code, "an event code")
        rows = [(row.code, row.frequencies) for row in self.table]
        twice = next((code for code, tags in rows if rows.count((code, tags)) > 1), None)
        require(twice is None, "design.table", twice, "a table with one row for each code")
