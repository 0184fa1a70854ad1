"""What a study keeps of each analysis: small, plain values that JSON can hold.

Every field has a default so that `parse_section` can check them when they are read back.
"""

from dataclasses import dataclass

from vepcore.settings.p300 import Strategy
from vepcore.study.entry import Analysis

__all__ = [
    "MEASURES",
    "BlockMeasures",
    "CountMeasures",
    "Measures",
    "MethodCount",
    "P300Measures",
    "StrategyMeasures",
    "VepMeasures",
]


@dataclass(frozen=True)
class Measures:
    """`notes` say what was guessed or left out on the way, and what weakens the result."""

    simulated: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class MethodCount:
    """An `Estimate` without its curve and time."""

    key: str = ""
    label: str = ""
    count: int | None = None
    caveat: str = ""


@dataclass(frozen=True)
class CountMeasures(Measures):
    """`range` is the recommended count's."""

    n_channels: int = 0
    rank: int = 0
    range: tuple[int, int] = (0, 0)
    methods: tuple[MethodCount, ...] = ()


@dataclass(frozen=True)
class BlockMeasures:
    """The response at one flicker frequency.

    Attributes
    ----------
    stim_event, flicker_hz
        The settings that single the block out.
    frequency : float or None
        In Hz, from the triggers, refined or found.
    amplitude : float or None
        RMS over the sensors that the VEP components add at all harmonics, in the display unit.
    problem : str or None
        Why the block could not be analysed.
    """

    label: str = ""
    stim_event: str | None = None
    flicker_hz: float | None = None
    frequency: float | None = None
    n_sources: int | None = None
    n_components: int | None = None
    n_vep: int | None = None
    p_value: float | None = None
    snr: float | None = None
    amplitude: float | None = None
    problem: str | None = None


@dataclass(frozen=True)
class VepMeasures(Measures):
    unit: str = ""
    alpha_frequency: float | None = None
    blocks: tuple[BlockMeasures, ...] = ()


@dataclass(frozen=True)
class StrategyMeasures:
    """A `session_row` without its place, and the target average after ICA."""

    strategy: Strategy = "keep"
    amplitude_before_uv: float = 0.0
    amplitude_after_uv: float = 0.0
    latency_before_ms: float = 0.0
    latency_after_ms: float = 0.0
    unit: str = ""
    target_code: str = ""
    n_targets: int = 0
    n_rejected: int = 0
    n_kept: int = 0
    peak_channels: str = ""
    polarity: str = ""
    flags: str = ""
    after: tuple[float, ...] = ()


@dataclass(frozen=True)
class P300Measures(Measures):
    """The averages over the measuring channels at `times`, in seconds, and both strategies."""

    times: tuple[float, ...] = ()
    nontarget: tuple[float, ...] | None = None
    before: tuple[float, ...] = ()
    strategies: tuple[StrategyMeasures, ...] = ()

    def __post_init__(self) -> None:
        waves = [self.before, *(each.after for each in self.strategies)]
        waves += [] if self.nontarget is None else [self.nontarget]
        if any(len(wave) != len(self.times) for wave in waves):
            raise ValueError("The averages and their times differ in length.")
        if self.strategies and len(self.times) < 2:
            raise ValueError("An average needs two samples or more.")


MEASURES: dict[Analysis, type[Measures]] = {
    "count": CountMeasures,
    "vep": VepMeasures,
    "p300": P300Measures,
}
