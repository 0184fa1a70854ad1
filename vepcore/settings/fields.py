"""How a setting is defined: a dataclass field made by `setting`, with its help as a docstring."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from vepcore.settings.checks import require

__all__ = ["Definition", "Flag", "Section", "setting"]


@dataclass(frozen=True)
class Flag:
    """A setting's flag on the command line. That of a boolean gives the opposite of its default.

    Attributes
    ----------
    name, metavar : str
        Without a metavar, the help lists the setting's choices.
    help : str
        Where the setting's own does not describe the flag.
    excludes : str
        A setting of the same section whose flag contradicts this one.
    type, changes
        For a flag that does not take the setting's value: the type that it takes, and a function
        from that to new values by dotted path.
    """

    name: str
    metavar: str = ""
    help: str = ""
    excludes: str = ""
    type: Any = None
    changes: Callable[[Any], dict[str, Any]] | None = None


@dataclass(frozen=True)
class Definition:
    """What is said of a setting beside its type, default and help.

    Attributes
    ----------
    label : str
        Of its control in the dashboard.
    flag : Flag or None
    unit : str
    least, most, above, below : float
        Bounds on a number: the first two are inclusive, the others exclusive.
    choices : mapping
        The values that its menu offers, each with its words. The type says which are allowed.
    slider : (number, number) or None
        The ends of its slider, if it has one.
    step : float or None
        Of its slider or number box.
    ends : (str, str)
        The labels of the two boxes of a pair of numbers.
    empty : str
        What its control shows for None.
    per_recording : bool
        It describes one recording, so the dashboard resets it when another is opened.
    """

    label: str
    flag: Flag | None = None
    unit: str = ""
    least: float = -math.inf
    most: float = math.inf
    above: float = -math.inf
    below: float = math.inf
    choices: Mapping[Any, str] = field(default_factory=dict)
    slider: tuple[Any, Any] | None = None
    step: float | None = None
    ends: tuple[str, str] = ("From", "To")
    empty: str = "Automatic"
    per_recording: bool = False

    def allows(self, number: float) -> bool:
        return self.least <= number <= self.most and self.above < number < self.below

    @property
    def bounds_in_words(self) -> str:
        """Completes "It must be …". Empty if there are no bounds."""
        unit = f" {self.unit}" if self.unit else ""
        if math.isfinite(self.least) and math.isfinite(self.most):
            return f"from {self.least:.10g} to {self.most:.10g}{unit}"
        phrases = {
            "{} or more": self.least,
            "above {}": self.above,
            "at most {}": self.most,
            "below {}": self.below,
        }
        return " and ".join(
            phrase.format(f"{bound:.10g}{unit}")
            for phrase, bound in phrases.items()
            if math.isfinite(bound)
        )


def setting(default: Any, label: str, flag: Flag | None = None, **details: Any) -> Any:
    """A field of a `Section`. The `details` are the other attributes of `Definition`."""
    return field(default=default, metadata={"definition": Definition(label, flag, **details)})


@dataclass(frozen=True)
class Section:
    """A group of settings, which refuses a value that is out of bounds.

    A subclass sets `per_recording` if that holds for all its settings, and extends
    `__post_init__` with any check that bounds cannot express.
    """

    per_recording = False

    def __post_init__(self) -> None:
        for each in fields(self):
            value, definition = getattr(self, each.name), each.metadata.get("definition")
            if isinstance(value, list):
                # A list from a script would make the settings useless as a cache key.
                object.__setattr__(self, each.name, tuple(value))
            if value is not None and definition and (bounds := definition.bounds_in_words):
                require(definition.allows(value), each.name, value, bounds)
