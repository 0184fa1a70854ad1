"""The design of a recording: one row for each condition, with the reason for it."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from vepcore.settings.design import ROLE_LABELS, Role
from vepcore.tables import Column, Table
from vepcore.text import counted, in_words, listed, p_in_words

__all__ = ["Condition", "Design", "Paradigm"]

Paradigm = Literal["flicker", "transient", "oddball", "unknown"]
Source = Literal["triggers", "label", "data", "user"]

# Flicker frequencies this close, as a share, are the same.
SAME_FREQUENCY = 0.012
_MOST_IN_WORDS = 6
_COLUMNS = (
    Column("code", "Code"),
    Column("name", "Name"),
    Column("n_events", "Events"),
    Column("role", "Role"),
    Column("hertz", "Frequency", "Hz"),
    Column("seconds", "Window", "s", help="After each event."),
    Column("reason", "Why"),
)


@dataclass(frozen=True)
class Condition:
    """What one event code, or several that are pooled, stands for.

    Attributes
    ----------
    codes : tuple of str
    role : str
    n_events : int
    reason : str
    name : str
    frequencies : tuple of float
        In Hz; empty if it is no flicker, or none is known.
    source : {"triggers", "label", "data", "user"} or None
        Of the frequencies.
    window : (float, float) or None
        Seconds after each event, for trials of flicker or rest.
    lasting : bool
        The events have lengths of their own, of which `window` is the typical one.
    open_ended : bool
        Nothing says when its trials end, so `window` runs to the next event.
    stated : bool
        The role is the user's or follows from a name, so the data do not change it.
    p_value : float or None
        Of the search for a frequency, corrected for all frequencies and codes; None without one.
    weak : bool
        The frequency is the search's best guess, but not significant.
    everywhere : bool
        The line that was found is in the trials of all codes.
    alternative : float or None
        In Hz: another flicker frequency that the lines found in the data would fit.
    """

    codes: tuple[str, ...]
    role: Role
    n_events: int
    reason: str
    name: str = ""
    frequencies: tuple[float, ...] = ()
    source: Source | None = None
    window: tuple[float, float] | None = None
    lasting: bool = False
    open_ended: bool = False
    stated: bool = False
    p_value: float | None = None
    weak: bool = False
    everywhere: bool = False
    alternative: float | None = None

    @property
    def code(self) -> str:
        """As the settings take it."""
        return ",".join(self.codes)

    @property
    def frequency(self) -> float | None:
        return self.frequencies[0] if self.frequencies else None

    @property
    def label(self) -> str:
        if self.name:
            return self.name
        if self.source == "triggers":
            return f"{self.frequency:.2f} Hz"
        return f"event {listed(self.codes, 3)}"

    @property
    def doubt(self) -> str:
        """Why the frequency is not certain; empty if it is."""
        if self.weak:
            return (
                f"It is only a guess: the response is too weak ({p_in_words(self.p_value or 1)})."
            )
        if self.everywhere:
            return "All codes have this line and nothing is rest, so it may come from a device."
        if self.alternative is None or self.frequency is None:
            return ""
        if self.alternative > self.frequency:
            return f"Its clearest line is a harmonic, so it may be {self.alternative:.2f} Hz."
        which = "the second" if round(self.frequency / self.alternative) == 2 else "a"
        return f"The line may be {which} harmonic of {self.alternative:.2f} Hz."

    @property
    def is_trial(self) -> bool:
        """Whether its `window` applies."""
        return self.role in ("flicker", "rest")

    @property
    def window_text(self) -> str:
        return "{:g} to {:g}".format(*self.window) if self.window and self.is_trial else ""

    def flickers_at(self, hertz: float, tolerance: float = SAME_FREQUENCY) -> bool:
        return any(abs(own / hertz - 1) <= tolerance for own in self.frequencies)

    def summary(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "name": self.name or None,
            "role": self.role,
            "frequency": self.frequency,
            "frequencies": list(self.frequencies),
            "frequency_from": self.source,
            "certain": bool(self.frequencies) and not self.doubt,
            "alternative_frequency": self.alternative,
            "p_value": self.p_value,
            "window": list(self.window) if self.window and self.is_trial else None,
            "n_events": self.n_events,
            "reason": self.reason,
        }


@dataclass(frozen=True)
class Design:
    """The conditions of a recording, and `notes` on how its events were read."""

    conditions: tuple[Condition, ...] = ()
    notes: tuple[str, ...] = ()

    def with_role(self, *roles: Role) -> tuple[Condition, ...]:
        return tuple(each for each in self.conditions if each.role in roles)

    def replacing(self, changed: dict[Condition, Condition]) -> "Design":
        return replace(self, conditions=tuple(changed.get(c, c) for c in self.conditions))

    @property
    def paradigm(self) -> Paradigm:
        """Trials that show no flicker frequency and have no rest beside them are "unknown"."""
        flicker = self.with_role("flicker")
        if self.with_role("target"):
            return "oddball"
        if self.with_role("transient") and not any(each.stated for each in flicker):
            return "transient"
        marked = any(each.frequencies or each.stated for each in flicker)
        return "flicker" if marked or (flicker and self.with_role("rest")) else "unknown"

    @property
    def analysis(self) -> str:
        """The name of the analysis that fits."""
        if self.paradigm in ("oddball", "transient"):
            return "p300" if self.paradigm == "oddball" else "erp"
        several = self.paradigm == "flicker" and len(self.with_role("flicker")) > 1
        return "sweep" if several else "vep"

    @property
    def in_words(self) -> str:
        """Completes "This recording holds …"."""
        if self.paradigm == "oddball":
            n_targets = sum(each.n_events for each in self.with_role("target"))
            return f"an oddball with {counted(n_targets, 'target')}"
        if self.paradigm == "transient":
            stimuli = self.with_role("transient")
            n_stimuli = sum(each.n_events for each in stimuli)
            return f"{n_stimuli:,} slow stimuli in {counted(len(stimuli), 'condition')}"
        flicker = self.with_role("flicker")
        if self.paradigm == "unknown":
            return "trials in which no flicker was found" if flicker else "no marked stimulation"
        rates = [f"{hz:g}" for hz in sorted({round(f, 2) for c in flicker for f in c.frequencies})]
        words = "flicker" if len(flicker) == 1 else f"{len(flicker)} flicker conditions"
        if len(rates) > _MOST_IN_WORDS:
            words += f" from {rates[0]} to {rates[-1]} Hz"
        elif rates and all(each.frequencies for each in flicker):
            words += f" at {in_words(rates)} Hz"
        elif rates:
            words += f", of which some were found at {in_words(rates)} Hz"
        return f"{words}, and rest" if self.with_role("rest") else words

    def cautions(self) -> list[str]:
        """Where a frequency that was found in the data is not certain."""
        return [
            f"{each.frequency:.2f} Hz ({each.label}) was found in the data. {each.doubt}"
            for each in self.with_role("flicker")
            if each.doubt
        ]

    def summary(self) -> dict[str, Any]:
        return {
            "paradigm": self.paradigm,
            "analysis": self.analysis,
            "conditions": [each.summary() for each in self.conditions],
            "notes": list(self.notes),
        }

    def table(self) -> Table:
        rows = [
            each.summary()
            | {
                "code": listed(each.codes, 4),
                "role": ROLE_LABELS[each.role],
                "hertz": ", ".join(f"{hz:.2f}" for hz in each.frequencies) or None,
                "seconds": each.window_text or None,
            }
            for each in self.conditions
        ]
        filled = [c for c in _COLUMNS if any(row[c.key] is not None for row in rows)]
        return Table.of_rows(filled, rows, "Design")
