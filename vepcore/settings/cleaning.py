"""Settings for the cleaning that comes before every analysis."""

from dataclasses import dataclass

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting

AS_RECORDED, AVERAGE = "recorded", "average"

Times = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class CleanSettings(Section):
    """Bad channels, bad stretches, projectors and the reference."""

    enabled: bool = setting(
        True,
        "Find bad channels and stretches",
        Flag("--no-clean", help="Do not look for bad channels and stretches."),
    )
    """Leaves out flat or very noisy channels and large jolts. Blinks and rhythms stay."""

    reference: str = setting(
        AS_RECORDED, "Reference", Flag("--reference", "recorded|average|A,B"), per_recording=True
    )
    """For EEG: "recorded", "average", or the channels whose mean is subtracted."""

    projectors: bool = setting(False, "Apply stored projectors", Flag("--projectors"))
    """Apply the signal-space projectors that are stored in a FIF file."""

    keep_channels: tuple[str, ...] | None = setting(
        None, "Keep channels", Flag("--keep-channels", "A,B,…"), empty="None", per_recording=True
    )
    """Channels to analyse even if they are found bad."""

    keep_times: Times = setting((), "Keep stretches", unit="s", per_recording=True)
    """Stretches to analyse even if they are found bad, as [[start, stop], …] in seconds."""

    drop_times: Times = setting((), "Leave out stretches", unit="s", per_recording=True)
    """Stretches to leave out besides those that are found bad, as [[start, stop], …] in seconds."""

    def __post_init__(self) -> None:
        super().__post_init__()
        named = bool(self.reference.strip(", "))
        require(named, "reference", self.reference, '"recorded", "average" or channel names')
        for name in ("keep_times", "drop_times"):
            times = tuple(tuple(pair) for pair in getattr(self, name))
            ordered = all(len(pair) == 2 and 0 <= pair[0] < pair[1] for pair in times)
            require(ordered, name, times, "pairs of times from 0 s on, the earlier first")
            object.__setattr__(self, name, times)
