"""Settings for the filter."""

from dataclasses import dataclass

from vepcore.settings.checks import require


@dataclass(frozen=True)
class FilterSettings:
    """A zero-phase band-pass and a mains notch.

    Attributes
    ----------
    enabled : bool
    band : (float, float)
        Pass band in Hz. A lower edge of 0 leaves out the high-pass.
    notch : float
        Mains frequency in Hz; 0 for no notch.
    """

    enabled: bool = True
    band: tuple[float, float] = (2.0, 45.0)
    notch: float = 50.0

    def __post_init__(self) -> None:
        low, high = self.band
        require(0 <= low < high, "band", self.band, "two frequencies in Hz, the lower first")
        require(low == 0 or low >= 0.01, "band", self.band, "from 0, or from 0.01 Hz or more")
        require(self.notch == 0 or self.notch >= 10, "notch", self.notch, "50 or 60, or 0 for none")
