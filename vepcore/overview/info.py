"""What a recording holds."""

from collections.abc import Iterator
from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.analysis.cleaning import cleaning_table
from vepcore.design.table import Design
from vepcore.io import describe
from vepcore.prepare import Segments, eigenspectrum, filter_recording
from vepcore.recording import Recording
from vepcore.tables import Column, Table
from vepcore.vep.proposal.search import find_design

__all__ = ["InfoAnalysis"]

_CHANNELS = (Column("channel", "Channel"), *(Column(axis, axis, "m") for axis in "xyz"))
_EVENTS = (
    Column("onset", "Onset", "s"),
    Column("duration", "Duration", "s"),
    Column("code", "Code"),
)
_CODES = (Column("code", "Event code"), Column("count", "Count"))


class InfoAnalysis(Analysis):
    """A recording's channels, events, design and rank as read, and what cleaning does to it."""

    @property
    def filtered(self) -> Recording:
        original, band = self.original, self.settings.filter
        key = ("filtered", original.digest, band)
        return self.step(key, lambda: filter_recording(original, band), "Filtering")

    @property
    def rank(self) -> int:
        """Of the filtered data."""
        return self.step(
            ("rank", self.original.digest, self.settings.filter),
            lambda: eigenspectrum(Segments.of(self.filtered), self.original.header_rank).rank,
        )

    @property
    def design(self) -> Design:
        return find_design(self)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.filtered.notes, *self.preparation.notes, *self.stated_design.notes)

    def headline(self) -> str:
        return describe(self.original)

    def details(self) -> list[str]:
        recording, usable = self.original, Segments.of(self.filtered).n_samples
        design = self.design
        return [
            f"Channels: {', '.join(recording.channels)}.",
            f"{recording.placed.sum()} of {len(recording.channels)} channels have a position. "
            f"The unit is {recording.display_unit[1]} and the rank {self.rank}. Of "
            f"{recording.n_samples:,} samples, {usable:,} are usable.",
            f"It holds {design.in_words}. The analysis that fits is `vepcore {design.analysis}`.",
        ]

    def result_tables(self) -> Iterator[Table]:
        recording, events = self.original, self.original.events
        channels = (recording.channels, *recording.positions.T)
        yield Table.of(dict(zip(_CHANNELS, channels, strict=True)), name="info_channels")
        timing = (events.onsets / recording.sfreq, events.durations / recording.sfreq, events.codes)
        yield Table.of(dict(zip(_EVENTS, timing, strict=True)), name="info_events")
        yield cleaning_table(self)
        if counts := events.counts():
            yield Table.of(dict(zip(_CODES, (counts, counts.values()), strict=True)), "Events")
            yield self.design.table()

    def summary(self) -> dict[str, Any]:
        recording, segments = self.original, Segments.of(self.filtered)
        placed = dict(zip(recording.channels, recording.placed, strict=True))
        return {
            "name": recording.name,
            "sfreq": recording.sfreq,
            "channels": list(recording.channels),
            "kind": recording.kind,
            "unit": recording.unit,
            "display_unit": recording.display_unit[1],
            "n_samples": recording.n_samples,
            "usable_seconds": segments.duration,
            "n_epochs": None if recording.epoch_tmin is None else len(segments),
            "epoch_tmin": recording.epoch_tmin,
            "rank": self.rank,
            "events": recording.events.counts(),
            "design": self.design.summary(),
            "unplaced": [name for name, has_position in placed.items() if not has_position],
            "simulated": recording.simulated,
            "cleaning": self.preparation.summary(),
            "notes": list(self.notes),
        }
