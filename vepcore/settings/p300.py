"""Settings for the P300 analysis."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting
from vepcore.settings.filtering import FilterSettings

Strategy = Literal["keep", "remove"]
P300Method = Literal["picard", "infomax"]
Polarity = Literal["auto", "positive", "negative"]
Waveform = Literal["target", "difference"]
Measure = Literal["mean-wave", "paper"]

STRATEGY_LABELS = {"keep": "Keep the P300 components", "remove": "Remove artifacts"}
_METHODS = {"picard": "Picard", "infomax": "Infomax"}
_POLARITIES = {"auto": "Automatic", "positive": "Positive", "negative": "Negative"}
_WAVEFORMS = {"target": "Target average", "difference": "Target − non-target"}
_MEASURES = {"mean-wave": "The channels' mean", "paper": "Each channel, as in Saraiva"}


@dataclass(frozen=True)
class PeakSettings(Section):
    """Where and on what the P300 is measured."""

    window: tuple[float, float] = setting(
        (0.2, 0.55),
        "Peak window",
        Flag("--window", "T0 T1"),
        unit="s",
        step=0.025,
        ends=("Window from", "to"),
    )
    """Seconds after the stimulus in which the peak is looked for. The default is Saraiva's."""

    channels: tuple[str, ...] | None = setting(
        None, "Channels", Flag("--channels", "A,B,…"), empty="Cz, Pz and POz, or stand-ins"
    )
    """Where to measure. By default Cz, Pz and POz, or the best stand-ins."""

    polarity: Polarity = setting("auto", "Polarity", Flag("--polarity"), choices=_POLARITIES)
    """Automatic is positive near Pz, and elsewhere the sign of the larger deflection."""

    waveform: Waveform = setting("target", "Measure on", Flag("--waveform"), choices=_WAVEFORMS)
    """Saraiva measures the target average. The difference, target minus non-target, cancels what
    every flash evokes."""

    measure: Measure = setting("mean-wave", "Peak of", Flag("--measure"), choices=_MEASURES)
    """The peak of the waveform that is drawn, or Saraiva's mean of each channel's own peak, which
    can be a latency at which nothing peaks."""

    def __post_init__(self) -> None:
        super().__post_init__()
        two_times = "two times in seconds after the stimulus, the earlier first"
        require(0 <= self.window[0] < self.window[1] <= 10, "window", self.window, two_times)
        require(self.channels != (), "channels", self.channels, "one channel name or more")


@dataclass(frozen=True)
class P300Settings(Section):
    """The P300 analysis."""

    per_recording = True

    target: str | None = setting(None, "Target codes", Flag("--target", "C,…"), empty="None")
    """Event codes of targets. If no codes of either kind are given, both are guessed."""

    nontarget: str | None = setting(
        None, "Non-target codes (optional)", Flag("--nontarget", "C,…"), empty="None"
    )
    """Event codes of non-targets."""

    filter: FilterSettings = FilterSettings(band=(1.0, 20.0))

    epoch: tuple[float, float] = setting(
        (-0.2, 1.0),
        "Epoch",
        Flag("--epoch", "T0 T1"),
        unit="s",
        step=0.1,
        ends=("Epoch from", "to"),
    )
    """Seconds around the stimulus. Saraiva trims to 0–1 s, which leaves no baseline."""

    baseline: bool = setting(
        True, "Subtract the baseline", Flag("--no-baseline", help="Do not subtract the baseline.")
    )
    """The baseline is each epoch's mean before the stimulus."""

    reject_ratio: float = setting(
        4.0, "Reject above", Flag("--reject", "X"), unit="× the usual swing", step=0.5
    )
    """An epoch goes if a channel's peak-to-peak is over this many times its median. 0 is off."""

    reject_uv: float = setting(
        0.0, "Reject above", Flag("--reject-uv", "UV"), unit="µV", least=0, step=25.0
    )
    """A fixed peak-to-peak limit in µV as well. 0 is off."""

    method: P300Method = setting("picard", "Algorithm", Flag("--method"), choices=_METHODS)
    """Both fit the same model; Picard gets there sooner."""

    n_components: int | None = setting(None, "Components", Flag("--n-components", "N"), least=1)
    """By default as many as the rank and the amount of data allow, up to 32."""

    strategy: Strategy = setting("keep", "Strategy", Flag("--strategy"), choices=STRATEGY_LABELS)
    """Keep only what carries the P300, or remove only what looks like an artifact."""

    artifact_probability: float = setting(
        0.5, "Artifact probability", above=0, most=1, slider=(0.05, 1.0), step=0.05
    )
    """What ICLabel must give to muscle, eye, heart, line and channel noise together, for a
    component to be an artifact."""

    keep: tuple[int, ...] | None = setting(None, "Keep")
    """Your own components to keep, numbered from 1. By default the proposal is followed."""

    remove: tuple[int, ...] | None = setting(None, "Remove")
    """Your own components to remove, numbered from 1. By default the proposal is followed."""

    peak: PeakSettings = PeakSettings()

    folds: int = setting(5, "Folds", least=2, most=20)
    """For cross-validated target detection."""

    least_kept: float = setting(
        0.8,
        "Keep at least",
        Flag("--least-kept", "SHARE"),
        least=0,
        most=1,
        slider=(0.0, 1.0),
        step=0.05,
    )
    """The share of the target effect that keeping must retain: components are added until it does.
    0 gives Saraiva's one to three components."""

    def __post_init__(self) -> None:
        super().__post_init__()
        start, stop = self.epoch
        spans_stimulus = "a start from -10 to 0 s and an end from 0.1 to 10 s"
        require(-10 <= start <= 0 and 0.1 <= stop <= 10, "epoch", self.epoch, spans_stimulus)
        ratio = self.reject_ratio
        require(ratio == 0 or ratio > 1, "reject_ratio", ratio, "over 1, or 0 for no rejection")
        for name, numbers in (("keep", self.keep), ("remove", self.remove)):
            require(min(numbers or (1,)) >= 1, name, numbers, "component numbers, counted from 1")
