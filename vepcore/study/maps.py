"""Scalp maps in a study: how they are stored, and their means over subjects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vepcore.arrays import FloatArray
from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.plots.style import as_text
from vepcore.recording import Recording
from vepcore.report.findings import Chart

__all__ = ["Sensors", "grand_maps", "stored"]

# Of stored curves and maps: more than any figure or test can use, at a third of the size.
_DIGITS = 6
_COLUMNS = 6


def stored(values: FloatArray) -> tuple[float | None, ...]:
    """`values`, shape (n,), as JSON holds them: rounded, and None where they are not finite."""
    return tuple(float(f"{v:.{_DIGITS}g}") if np.isfinite(v) else None for v in values.tolist())


@dataclass(frozen=True)
class Sensors:
    """A recording's channels, and where they lie in metres; None where that is unknown."""

    channels: tuple[str, ...] = ()
    positions: tuple[tuple[float | None, float | None, float | None], ...] = ()

    def __post_init__(self) -> None:
        if len(self.channels) != len(self.positions):
            raise ValueError("The channels and their positions differ in number.")

    @classmethod
    def of(cls, recording: Recording) -> "Sensors":
        positions = (stored(each) for each in recording.positions)
        return cls(recording.channels, tuple((x, y, z) for x, y, z in positions))


Map = tuple[Mapping[str, Any], str, Sensors, Sequence[float | None]]
"""A recording's place, the map's name, and its value at each of the sensors."""


def grand_maps(maps: Iterable[Map], name: str, title: str) -> Iterator[Chart]:
    """For each group, the mean over subjects of the maps of each name, channel by channel."""
    by_group: dict[str, dict[tuple[str, str, int], dict[str, float | None]]] = {}
    positions: dict[str, tuple[float | None, ...]] = {}
    for place, label, sensors, values in maps:
        key = label, place["subject"], place["recording"]
        by_group.setdefault(place["group"], {})[key] = dict(
            zip(sensors.channels, values, strict=True)
        )
        placed = zip(sensors.channels, sensors.positions, strict=True)
        positions |= {channel: at for channel, at in placed if None not in at}
    for index, (group, own) in enumerate(by_group.items()):
        frame = pd.DataFrame(own.values(), pd.MultiIndex.from_tuples(own), dtype=float)
        subjects = frame.groupby(level=[0, 1], sort=False).mean().groupby(level=0, sort=False)
        means = subjects.mean().dropna(axis=1)
        channels = [channel for channel in means if channel in positions]
        placed_at = np.array([positions[channel] for channel in channels]).reshape(-1, 3)
        if can_map(placed_at):
            titles = [f"{as_text(str(label))} (n = {n})" for label, n in subjects.size().items()]
            figure = scalp_maps(means[channels].to_numpy().T, placed_at, channels, titles, _COLUMNS)
            of_group = f", group {group}" if len(by_group) > 1 else ""
            yield Chart(f"{name}-{index}", f"{title}{of_group}", figure)
