"""Settings for flicker recordings: conditions, spectra and verdicts."""

from dataclasses import dataclass
from typing import Any, Literal

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting

Rule = Literal["recommended", "angular", "angular_stable"]

_MOST_TAGS = 12

RULE_LABELS = {
    "recommended": "Recommended (ours)",
    "angular": "Angular rule (published)",
    "angular_stable": "Angular rule on stable components (ours)",
}


@dataclass(frozen=True)
class ConditionSettings(Section):
    """Which parts of a recording are stimulation and which are rest."""

    per_recording = True

    stim_event: str | None = setting(None, "Stimulation", Flag("--stim-event", "C,…"))
    """The event that starts a trial of stimulation, or that marks every flash. By default the
    design gives it, and where that has no flicker everything is stimulation."""

    rest_event: str | None = setting(None, "Rest", Flag("--rest-event", "C,…"))
    """The event that starts a trial of rest. Rest shows which lines are there without flicker,
    and the angular rules need it."""

    window: tuple[float, float] | None = setting(
        None, "Window after each event", Flag("--window", "T0 T1"), unit="s", step=0.5
    )
    """Seconds after each event, for events that mark only the start of a trial. By default a trial
    is the epoch, the event's duration or the train of flashes."""

    use_rest: bool = setting(True, "Use rest", Flag("--no-rest", help="Compare with no rest."))
    """Off ignores all rest, also the pauses between trains of flashes."""

    rest_window: tuple[float, float] | None = setting(None, "Window of rest", unit="s", step=0.5)
    """Seconds after each rest event, where they are not those of the stimulation."""

    pair_markers: bool = setting(
        True, "Pair start and end markers", Flag("--no-pairs", help="Take every marker as a start.")
    )
    """Where a code comes twice for every trial, take the second for the trial's end."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, window in (("window", self.window), ("rest_window", self.rest_window)):
            ordered = window is None or -1e6 < window[0] < window[1] < 1e6
            require(ordered, name, window, "two times in seconds, the earlier first")


@dataclass(frozen=True)
class SpectrumSettings(Section):
    """The mean spectrum: rows of R flash periods that overlap by L."""

    resolution: int | None = setting(None, "Resolution R", least=2, most=1000)
    """Flash periods per row. Bins are f/R apart: a larger R is sharper, with fewer rows. By default
    a row is as long as a trial, up to 4 s."""

    overlap: float = setting(0.5, "Overlap L", least=0, most=0.99, slider=(0.0, 0.9), step=0.05)
    """How much of each row the next one shares. More overlap gives a smoother mean."""


@dataclass(frozen=True)
class SweepSettings(Section):
    """The blocks of a frequency sweep."""

    per_recording = True

    blocks: str | None = setting(
        None,
        "Event codes and their frequencies",
        Flag("--blocks", "C=HZ,…"),
        empty="Such as 2=13, 3=21, 4=17",
    )
    """Event codes with their flicker frequencies in Hz; not needed with a trigger per flash. A code
    with no frequency is searched, which can mistake a harmonic for the flicker."""

    def __post_init__(self) -> None:
        super().__post_init__()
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
class TaggingSettings(Section):
    """Amplitude, SNR, z and phase at the harmonics of each tag."""

    roi: tuple[str, ...] | None = setting(
        None, "Region of interest", Flag("--roi", "A,B,…"), empty="Occipital", per_recording=True
    )
    """The channels over which tagging amplitudes are averaged. By default the occipital electrodes,
    or else the nine hindmost sensors."""

    average: Literal["time", "spectra"] | None = setting(
        None, "Average the trials", choices={"time": "In time", "spectra": "Their spectra"}
    )
    """Averaging in time lowers the noise and gives a phase, but cancels a response whose phase
    differs between trials. By default it is done with flash triggers, or if the phase is steady."""

    neighbours: int | None = setting(None, "Noise bins per side", least=2, most=200)
    """How many bins on either side of a line are its noise. By default those within 1.5 Hz, from 3
    to 10."""

    skipped: int = setting(1, "Bins skipped", least=0, most=20)
    """Bins next to a line, on either side, that are not noise because it may leak into them."""

    intermodulation: int = setting(3, "Intermodulation order", least=1, most=8)
    """Of two tags f and g, the terms m·f ± n·g are measured up to this m + n. 1 gives none."""


def _tags(hertz: list[float]) -> dict[str, Any]:
    others = {"vep.other_frequencies": hertz[1:]} if hertz[1:] else {}
    return {"vep.frequency": hertz[0]} | others


@dataclass(frozen=True)
class VepSettings(Section):
    """How VEP components are told from the others."""

    frequency: float | None = setting(
        None,
        "Flicker frequency",
        Flag(
            "--freq",
            "HZ",
            "The flicker frequency, refined within 3 %; by default from triggers or a search. "
            "Repeat it for simultaneous tags.",
            type=list[float],
            changes=_tags,
        ),
        unit="Hz",
        above=0,
        step=0.5,
        per_recording=True,
    )
    """The flicker frequency, or one of several in the triggers. It is refined within 3 %, since
    real LEDs miss their nominal frequency. By default it is from triggers or a search."""

    rule: Rule = setting("recommended", "Rule", Flag("--rule"), choices=RULE_LABELS)
    """Whose verdict is final."""

    tau: float | None = setting(
        None, "Threshold τ", Flag("--tau", "X"), least=0, most=1, step=0.01, per_recording=True
    )
    """The angular rules call a component VEP if its φ_min is above τ. By default τ is the largest
    φ_min between the two halves of rest."""

    significance: float = setting(0.025, "Significance level", above=0, below=1, step=0.005)
    """The chance of reporting a response in a recording that has none."""

    min_share: float = setting(0.01, "Least share", least=0, most=1, step=0.01)
    """A source with less of the evoked power is not counted."""

    focus: bool = setting(True, "Focus the response")
    """Under the recommended rule, give each evoked source a component of its own. Off shows the
    components as ICA found them, which the published rule and the visual checks always judge."""

    n_harmonics: int | None = setting(None, "Harmonics", least=1, most=40)
    """How many multiples of the flicker frequency are tested. By default all up to 45 Hz, and at
    least three."""

    ticks: tuple[int, ...] | None = setting(None, "Your verdicts")
    """The components, numbered from 1, that you call VEP."""

    other_frequencies: tuple[float, ...] = setting(
        (), "Further tags", unit="Hz", empty="Such as 15.4, 20", per_recording=True
    )
    """Flickers shown at the same time as the first, such as the oddball in a stream. Each gets a
    verdict of its own, and none is taken for another's noise or harmonic."""

    tagging: TaggingSettings = TaggingSettings()

    p_search: float | None = setting(None, "p of the search", least=0, most=1, per_recording=True)
    """If the frequency was found in these same data, the p-value of that search, which then
    is the response's. The design fills it in."""

    def __post_init__(self) -> None:
        super().__post_init__()
        others = self.other_frequencies
        valid = len(others) < _MOST_TAGS and all(0 < hz < 1e6 for hz in others)
        require(valid, "other_frequencies", others, f"under {_MOST_TAGS} frequencies above 0 Hz")
