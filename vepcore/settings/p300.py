"""Settings for the P300 analysis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class P300Settings:
    """The P300 analysis."""

    target: str | None = None
    nontarget: str | None = None
