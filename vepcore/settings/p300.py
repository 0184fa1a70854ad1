"""Settings for the P300 analysis."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require
from vepcore.settings.filtering import FilterSettings

Strategy = Literal["keep", "remove"]
P300Method = Literal["picard", "infomax"]
Polarity = Literal["auto", "positive", "negative"]
Waveform = Literal["target", "difference"]

_TWO_TIMES = "two times in seconds after the stimulus, the earlier first"


@dataclass(frozen=True)
class PeakSettings:
    """Where and on what the P300 is measured.

    Attributes
    ----------
    window : (float, float)
        Seconds after the stimulus.
    channels : tuple of str or None
        None takes Cz, Pz and POz, or the best stand-ins.
    polarity : {"auto", "positive", "negative"}
        "auto" is positive near Pz, and elsewhere the sign of the larger deflection.
    waveform : {"target", "difference"}
        The target average, or target minus non-target.
    """

    window: tuple[float, float] = (0.2, 0.55)
    channels: tuple[str, ...] | None = None
    polarity: Polarity = "auto"
    waveform: Waveform = "target"

    def __post_init__(self) -> None:
        require(0 <= self.window[0] < self.window[1] <= 10, "window", self.window, _TWO_TIMES)
        require(self.channels != (), "channels", self.channels, "one channel name or more")


@dataclass(frozen=True)
class P300Settings:
    """The P300 analysis.

    Attributes
    ----------
    target, nontarget : str or None
        Event codes, several separated by commas. With neither given, both are guessed.
    filter : FilterSettings
    epoch : (float, float)
        Seconds around the stimulus.
    baseline : bool
        Subtract each epoch's mean before the stimulus.
    reject_ratio : float
        An epoch is abnormal if a channel swings this many times its median swing; 0 is off.
    reject_uv : float
        The same as a fixed peak-to-peak limit in µV; 0 is off.
    method : {"picard", "infomax"}
    n_components : int or None
        None takes as many as the rank and the amount of data allow, up to 32.
    strategy : {"keep", "remove"}
    artifact_probability : float
        ICLabel's five artifact classes must add up to this for a component to be an artifact.
    keep, remove : tuple of int or None
        The user's own components for each strategy, numbered from 1; None follows the proposal.
    peak : PeakSettings
    folds : int
        For cross-validated target detection.
    """

    target: str | None = None
    nontarget: str | None = None
    filter: FilterSettings = FilterSettings(band=(1.0, 20.0))
    epoch: tuple[float, float] = (-0.2, 1.0)
    baseline: bool = True
    reject_ratio: float = 4.0
    reject_uv: float = 0.0
    method: P300Method = "picard"
    n_components: int | None = None
    strategy: Strategy = "keep"
    artifact_probability: float = 0.5
    keep: tuple[int, ...] | None = None
    remove: tuple[int, ...] | None = None
    peak: PeakSettings = PeakSettings()
    folds: int = 5

    def __post_init__(self) -> None:
        start, stop = self.epoch
        spans_stimulus = "a start from -10 to 0 s and an end from 0.1 to 10 s"
        require(-10 <= start <= 0 and 0.1 <= stop <= 10, "epoch", self.epoch, spans_stimulus)
        ratio = self.reject_ratio
        require(ratio == 0 or ratio > 1, "reject_ratio", ratio, "over 1, or 0 for no rejection")
        require(self.reject_uv >= 0, "reject_uv", self.reject_uv, "positive, or 0 for no limit")
        enough = self.n_components is None or self.n_components >= 1
        require(enough, "n_components", self.n_components, "1 or more")
        chance = self.artifact_probability
        require(0 < chance <= 1, "artifact_probability", chance, "over 0 and at most 1")
        for name, numbers in (("keep", self.keep), ("remove", self.remove)):
            require(min(numbers or (1,)) >= 1, name, numbers, "component numbers, counted from 1")
        require(2 <= self.folds <= 20, "folds", self.folds, "from 2 to 20")
