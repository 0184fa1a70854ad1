"""Settings for transient VEPs, and the peaks that each preset looks for."""

import re
from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting
from vepcore.settings.filtering import FilterSettings

PresetName = Literal["pattern-reversal", "flash", "pattern-onset", "p1-n1"]
ComponentMethod = Literal["evoked", "ica"]


@dataclass(frozen=True)
class Peak:
    """A peak to look for: `sign` is 1 or −1, and `window` is in seconds after the stimulus."""

    name: str
    sign: int
    window: tuple[float, float]


@dataclass(frozen=True)
class Preset:
    """The peaks of one kind of stimulus, in their order.

    Attributes
    ----------
    main : int
        Index of the peak that leads the answer.
    clinical : bool
        The ISCEV conventions hold: the derivation is Oz against Fz, and the other peaks are those
        just before and after the main one, wherever a delay has moved it.
    """

    label: str
    peaks: tuple[Peak, ...]
    main: int = 0
    clinical: bool = False


# The clinical windows end far beyond the normal range, as a delay is the finding that matters.
PRESETS = {
    "pattern-reversal": Preset(
        "Pattern reversal",
        (
            Peak("N75", -1, (0.05, 0.18)),
            Peak("P100", 1, (0.07, 0.2)),
            Peak("N135", -1, (0.1, 0.28)),
        ),
        main=1,
        clinical=True,
    ),
    "flash": Preset(
        "Flash", (Peak("N2", -1, (0.05, 0.18)), Peak("P2", 1, (0.085, 0.2))), main=1, clinical=True
    ),
    "pattern-onset": Preset(
        "Pattern onset",
        (Peak("C1", 1, (0.05, 0.16)), Peak("C2", -1, (0.085, 0.2)), Peak("C3", 1, (0.11, 0.28))),
        main=1,
        clinical=True,
    ),
    "p1-n1": Preset(
        "Pictures: P1 and N1 (N170)",
        (Peak("P1", 1, (0.07, 0.15)), Peak("N1", -1, (0.13, 0.25))),
        main=1,
    ),
}
_PRESET_LABELS = {name: preset.label for name, preset in PRESETS.items()}
_METHODS = {"evoked": "Evoked directions", "ica": "ICA"}
_SIGNS = {"+": 1, "pos": 1, "positive": 1, "-": -1, "−": -1, "neg": -1, "negative": -1}
_NUMBER = r"\s*(\d{1,5}(?:\.\d+)?)\s*"
_OWN_PEAK = re.compile(rf"([^:]{{1,40}}):([^:]+):{_NUMBER}[-–:]{_NUMBER}(?:ms)?")
_PEAK_FORM = "a name, a polarity and a window of 5 ms or more, such as P2:+:150-250 or N2:-:200-350"


def _own_peak(text: str) -> Peak:
    parts = _OWN_PEAK.fullmatch(text.strip())
    require(parts is not None, "peaks", text, _PEAK_FORM)
    assert parts is not None
    sign, start, stop = _SIGNS.get(parts[2].strip().lower(), 0), float(parts[3]), float(parts[4])
    require(bool(sign) and stop - start >= 5, "peaks", text, _PEAK_FORM)
    return Peak(parts[1].strip(), sign, (start / 1000, stop / 1000))


@dataclass(frozen=True)
class TransientSettings(Section):
    """The analysis of a transient VEP."""

    per_recording = True

    events: tuple[str, ...] | None = setting(
        None,
        "Conditions",
        Flag(
            "--event",
            "C",
            "An event code, or several with commas to pool them. Repeat it for each condition; of "
            "two, the second is subtracted from the first.",
            type=list[str],
            changes=lambda codes: {"erp.events": list(codes) or None},
        ),
    )
    """The event code of each condition. Of two, the second is subtracted from the first."""

    preset: PresetName = setting(
        "pattern-reversal", "Stimulus", Flag("--preset"), choices=_PRESET_LABELS
    )
    """The kind of stimulus, which gives the peaks' names and windows and the usual channels."""

    peaks: tuple[str, ...] | None = setting(
        None, "Your own peaks", Flag("--peaks", "NAME:±:MS-MS,…"), empty="P2:+:150-250"
    )
    """Peaks in place of the preset's, each as name, polarity and window in ms: P2:+:150-250."""

    channels: tuple[str, ...] | None = setting(
        None, "Channels", Flag("--channels", "A,B,…"), empty="Usual for the stimulus"
    )
    """Where to measure, each by itself. Oz is as recorded, Oz-Fz is against Fz, and O1+O2 is the
    mean of the two."""

    delay: float = setting(
        0.0, "Trigger delay", Flag("--delay", "MS"), unit="ms", least=-1000, most=1000, step=1.0
    )
    """How many ms after its trigger the stimulus appeared, as a photodiode shows."""

    filter: FilterSettings = FilterSettings(band=(1.0, 100.0))

    epoch: tuple[float, float] = setting(
        (-0.1, 0.4),
        "Epoch",
        Flag("--epoch", "T0 T1"),
        unit="s",
        step=0.05,
        ends=("Epoch from", "to"),
    )
    """Seconds around the stimulus. What lies before it is the baseline."""

    reject_ratio: float = setting(
        4.0, "Reject above", Flag("--reject", "X"), unit="× the usual swing", step=0.5
    )
    """A sweep goes if a channel's peak-to-peak is over this many times its median. 0 is off."""

    reject_uv: float = setting(
        0.0, "Reject above", Flag("--reject-uv", "UV"), unit="µV", least=0, step=25.0
    )
    """A fixed peak-to-peak limit in µV as well. 0 is off."""

    significance: float = setting(0.01, "Significance level", least=0.005, most=0.2, step=0.01)
    """How often a recording with no response may be said to have one."""

    components: ComponentMethod = setting(
        "evoked", "Components", Flag("--components"), choices=_METHODS
    )
    """Evoked directions are the mixtures of channels that repeat best from sweep to sweep. ICA
    knows nothing of the stimulus, and may spread a weak response over many components."""

    def __post_init__(self) -> None:
        super().__post_init__()
        start, stop = self.epoch
        spans_stimulus = "a start from -10 to 0 s and an end from 0.1 to 10 s"
        require(-10 <= start <= 0 and 0.1 <= stop <= 10, "epoch", self.epoch, spans_stimulus)
        ratio = self.reject_ratio
        require(ratio == 0 or ratio > 1, "reject_ratio", ratio, "over 1, or 0 for no rejection")
        for name in ("events", "peaks", "channels"):
            require(getattr(self, name) != (), name, (), "one or more, or left out")
        names = [peak.name for peak in self.sought.peaks]
        require(len(set(names)) == len(names), "peaks", self.peaks, "peaks with different names")

    @property
    def sought(self) -> Preset:
        """The peaks to look for: the user's own, of which the first leads, else the preset's."""
        if self.peaks is None:
            return PRESETS[self.preset]
        return Preset("Your own peaks", tuple(map(_own_peak, self.peaks)))
