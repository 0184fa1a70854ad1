"""What a study keeps of the frequency tagging of one block."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vepcore.study.maps import stored
from vepcore.vep import VepAnalysis
from vepcore.vep.tagging.measuring import RECORDED, Tagging
from vepcore.vep.tagging.spectra import MEASURES

__all__ = ["LineMeasures", "TagMeasures", "TaggingMeasures", "tag_measures", "tagging_measures"]

Values = tuple[float | None, ...]


@dataclass(frozen=True)
class TagMeasures:
    """A tag's frequency in Hz, as given and as measured, and its verdict."""

    name: str = ""
    given: float | None = None
    frequency: float = 0.0
    responds: bool = False
    p_value: float = 1.0


@dataclass(frozen=True)
class LineMeasures:
    """A line or a sum: each of `MEASURES` at the `channels`, and last in the region of interest.

    `channels` are places in the recording's `Sensors`. A measure that is nowhere defined is empty.
    """

    data: str = ""
    response: str = ""
    harmonic: str = ""
    frequency: float | None = None
    channels: tuple[int, ...] = ()
    amplitude: Values = ()
    baseline_subtracted: Values = ()
    snr: Values = ()
    z: Values = ()
    phase_deg: Values = ()
    coherence: Values = ()

    def __post_init__(self) -> None:
        if any(len(getattr(self, key)) not in (0, len(self.channels) + 1) for key in MEASURES):
            raise ValueError("A line's measures and its channels differ in number.")


@dataclass(frozen=True)
class TaggingMeasures:
    """Under one way of averaging. `amplitude` and `snr` are the region's spectra as recorded.

    They start at bin `first_bin`, and bins are 1 / `seconds` Hz apart.
    """

    in_time: bool = False
    seconds: float = 1.0
    n_windows: int = 0
    roi: tuple[str, ...] = ()
    lines: tuple[LineMeasures, ...] = ()
    first_bin: int = 0
    amplitude: Values = (None,)
    snr: Values = (None,)

    def __post_init__(self) -> None:
        if len(self.amplitude) != len(self.snr) or not self.snr or self.seconds <= 0:
            raise ValueError("The spectra are empty, or differ in length.")


def tag_measures(block: VepAnalysis) -> tuple[TagMeasures, ...]:
    tags = (tag for tag in block.tags if tag.simultaneous)
    return tuple(
        TagMeasures(t.name, t.given, float(t.frequency), bool(t.responds), float(t.p_value))
        for t in tags
    )


def tagging_measures(block: VepAnalysis) -> tuple[TaggingMeasures, ...]:
    """The block's own way of averaging, and where its data decided on that, the other way too.

    A study then takes one way for everyone, since their amplitudes cannot be compared otherwise.
    """
    if (own := block.tagging) is None:
        return ()
    ways: list[Tagging | None] = [own]
    if not (block.settings.vep.tagging.average or block.signals.triggered or own.n_windows == 1):
        other = "spectra" if own.in_time else "time"
        ways.append(block.updated({"vep.tagging.average": other}).tagging)
    return tuple(_kept(tagging) for tagging in ways if tagging)


def _kept(tagging: Tagging) -> TaggingMeasures:
    shown, curves = tagging.recorded.bins.shown, tagging.recorded.curves()
    return TaggingMeasures(
        in_time=bool(tagging.in_time),
        seconds=float(tagging.seconds),
        n_windows=tagging.n_windows,
        roi=tuple(tagging.roi_channels),
        lines=tuple(_lines(tagging)),
        first_bin=int(shown[0]),
        amplitude=stored(curves["amplitude"]),
        snr=stored(curves["snr"]),
    )


def _lines(tagging: Tagging) -> Iterator[LineMeasures]:
    """Sums and intermodulation terms as recorded at every channel, and the rest in the region."""
    for data, each in tagging.measured():
        everywhere = data == RECORDED and not each.harmonic.isdecimal()
        channels = list(range(len(tagging.channels))) if everywhere else tagging.roi.tolist()
        known = {k: v[[*channels, -1]] for k, v in each.values.items() if np.isfinite(v).any()}
        values = {key: stored(found) for key, found in known.items()}
        frequency = each.frequency and float(each.frequency)
        yield LineMeasures(data, each.response, each.harmonic, frequency, tuple(channels), **values)
