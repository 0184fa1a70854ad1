"""Settings for flicker recordings: conditions, spectra and verdicts."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require

Rule = Literal["recommended", "angular", "angular_stable"]


@dataclass(frozen=True)
class ConditionSettings:
    """Which parts of a recording are stimulation and which are rest.

    With no `stim_event`, an on/off marker or trains of flash triggers are looked for, and without
    those the whole recording is stimulation.

    Attributes
    ----------
    stim_event, rest_event : str or None
        An event code, or several separated by commas.
    window : (float, float) or None
        Seconds after each event. None takes the epoch, the event's duration or its train.
    """

    stim_event: str | None = None
    rest_event: str | None = None
    window: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        ordered = self.window is None or -1e6 < self.window[0] < self.window[1] < 1e6
        require(ordered, "window", self.window, "two times in seconds, the earlier first")


@dataclass(frozen=True)
class SpectrumSettings:
    """The mean spectrum: rows of `resolution` (R) flash periods that overlap by `overlap` (L)."""

    resolution: int = 20
    overlap: float = 0.5

    def __post_init__(self) -> None:
        require(2 <= self.resolution <= 1000, "resolution", self.resolution, "from 2 to 1000")
        require(0 <= self.overlap <= 0.99, "overlap", self.overlap, "from 0 to 0.99")


@dataclass(frozen=True)
class SweepSettings:
    """`blocks` lists event codes with their flicker frequencies in Hz, as "2=13, 3=21, 4"."""

    blocks: str | None = None

    def __post_init__(self) -> None:
        try:
            valid = all(hz is None or 0 < hz < 1e6 for hz in self.frequency_by_code.values())
        except ValueError:
            valid = False
        require(valid, "blocks", self.blocks, "codes with their Hz, such as 2=13, 3=21.5")

    @property
    def frequency_by_code(self) -> dict[str, float | None]:
        """None for a code given without a frequency, which is then searched."""
        entries = (
            entry.partition("=") for entry in (self.blocks or "").split(",") if entry.strip()
        )
        return {code.strip(): float(hz) if equals else None for code, equals, hz in entries}


@dataclass(frozen=True)
class VepSettings:
    """How VEP components are told from the others.

    Attributes
    ----------
    frequency : float or None
        Flicker frequency in Hz, which is refined. None takes it from the triggers, or searches.
    rule : {"recommended", "angular", "angular_stable"}
    tau : float or None
        Threshold of the angular rules. None finds it from the two halves of rest.
    significance : float
        The chance of naming any VEP component in a recording that has no response.
    min_share : float
        The least share of the evoked power that a VEP component carries.
    focus : bool
        Under the recommended rule, gather leaked response into the components that carry it.
    n_harmonics : int
    ticks : tuple of int or None
        The components, numbered from 1, that the user calls VEP.
    """

    frequency: float | None = None
    rule: Rule = "recommended"
    tau: float | None = None
    significance: float = 0.025
    min_share: float = 0.03
    focus: bool = True
    n_harmonics: int = 3
    ticks: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        positive = self.frequency is None or self.frequency > 0
        require(positive, "frequency", self.frequency, "above 0 Hz")
        require(self.tau is None or 0 <= self.tau <= 1, "tau", self.tau, "from 0 to 1")
        require(0 < self.significance < 1, "significance", self.significance, "between 0 and 1")
        require(0 <= self.min_share <= 1, "min_share", self.min_share, "from 0 to 1")
        require(1 <= self.n_harmonics <= 10, "n_harmonics", self.n_harmonics, "from 1 to 10")
