"""Settings for the filter."""

from dataclasses import dataclass

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting

_MAINS = {50.0: "50 Hz", 60.0: "60 Hz", 0.0: "None"}


@dataclass(frozen=True)
class FilterSettings(Section):
    """A zero-phase band-pass and a mains notch."""

    enabled: bool = setting(
        True, "Filter", Flag("--no-filter", help="Leave the data as is.", excludes="band")
    )
    """Continuous data are filtered, then cut. Turn off for data that are filtered already."""

    band: tuple[float, float] = setting(
        (2.0, 45.0), "Pass band", Flag("--band", "LO HI"), unit="Hz", ends=("High-pass", "Low-pass")
    )
    """Pass band of a zero-phase FIR filter, in Hz. A lower edge of 0 leaves out the high-pass. The
    test for a flicker widens the default band to hold the frequencies in question."""

    notch: float | None = setting(
        None, "Mains notch", Flag("--notch", "HZ"), choices=_MAINS, empty="From the recording"
    )
    """Mains frequency: 50 Hz, or 60 Hz in most of the Americas. 0 for no notch. By default it is
    the one that the file states, or else the one that the data show."""

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.band
        require(0 <= low < high, "band", self.band, "two frequencies in Hz, the lower first")
        require(low == 0 or low >= 0.01, "band", self.band, "from 0, or from 0.01 Hz or more")
        require(not self.notch or self.notch >= 10, "notch", self.notch, "50 or 60, or 0 for none")
