"""From what a file holds to a recording: every guess is made here or below, and noted."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.info import header_rank, picked_info
from vepcore.io.channels.montage import find_positions
from vepcore.io.channels.selection import (
    REASONS,
    channel_roles,
    rename_channels,
    select_channels,
)
from vepcore.io.channels.units import to_si
from vepcore.io.counter import with_samples_in_place
from vepcore.io.events.collect import continuous_events, epoch_events
from vepcore.io.events.relabel import pick_events, relabel_events
from vepcore.io.events.stim_channels import named_markers
from vepcore.io.export import ARBITRARY_MARK, SIMULATED_MARK
from vepcore.io.source import Source, StoredIca
from vepcore.io.spans import blank_missing, usable_epochs, usable_spans
from vepcore.io.timing import find_timing
from vepcore.recording import Recording
from vepcore.settings import ReadSettings

__all__ = ["Reading", "interpret"]

_MOST_BYTES_IN_FLOAT64 = 2**30


@dataclass(frozen=True, eq=False)
class Reading:
    """A recording with an account of the file that it came from.

    Attributes
    ----------
    left_out : dict
        For each channel or column that is not analysed, the reason.
    variables : tuple of str
        The variables or streams that could be the signals; the one in use is first.
    """

    recording: Recording
    format: str
    left_out: dict[str, str]
    variables: tuple[str, ...] = ()
    stored_ica: StoredIca | None = None


def interpret(source: Source, settings: ReadSettings, event_file: Path | None) -> Reading:
    if source.n_samples < 2:
        raise InputError(f"{source.name} has no samples. Copy or export it again.")
    source = rename_channels(source, settings.ch_names)
    roles = channel_roles(source)
    timing, timing_notes = find_timing(source, roles, settings)
    if (placed := with_samples_in_place(source, roles, timing.sfreq)) is not source:
        source = placed
        timing, timing_notes = find_timing(source, roles, settings)
    sfreq = timing.sfreq
    for number in named_markers(source, settings):
        roles[number] = "stim"
    if timing.column is not None:
        roles[timing.column] = "time"
    chosen = select_channels(source, roles, settings, sfreq)
    channels = tuple(source.names[number] for number in chosen.numbers)
    description = "" if source.info is None else source.info["description"] or ""
    given = settings.unit or ("a.u." if ARBITRARY_MARK in description else None)
    columns = [source.columns[number] for number in chosen.numbers]
    unit, unit_notes = to_si(chosen.data, columns, sfreq, chosen.kind, given)
    missing = blank_missing(chosen.data)

    if source.epochs is None:
        tmin, gaps = None, timing.clock.gaps if timing.clock else ()
        events, marks, event_notes = continuous_events(
            source, chosen.roles, timing, event_file, settings
        )
        events, relabel_notes = relabel_events(events, sfreq, settings)
        spans, span_notes = usable_spans(chosen.data, sfreq, missing, marks, gaps, settings)
    else:
        events, tmin, event_notes = epoch_events(source, source.epochs, sfreq, event_file, settings)
        events, relabel_notes = relabel_events(events, sfreq, replace(settings, lock_to=None))
        whole, span_notes = usable_epochs(source.epochs, missing)
        events, spans = pick_events(events, whole), source.epochs[whole]

    stored = None if source.positions is None else source.positions[chosen.numbers]
    positions, position_notes = find_positions(list(channels), stored, chosen.kind, settings)
    rank, rank_notes = header_rank(source.info, chosen.numbers, chosen.kind)
    notes = (
        *(*source.notes, *timing_notes, *chosen.notes, *unit_notes, *position_notes),
        *(*rank_notes, *event_notes, *relabel_notes, *span_notes),
    )
    recording = Recording(
        name=source.name,
        data=_compact(chosen.data),
        sfreq=sfreq,
        channels=channels,
        kind=chosen.kind,
        unit=unit,
        positions=positions,
        events=events,
        spans=spans,
        epoch_tmin=tmin,
        header_rank=rank,
        notes=notes,
        info=picked_info(source.info, chosen.numbers, channels, sfreq, chosen.kind, positions),
        simulated=SIMULATED_MARK in description,
        first_sample=source.first_sample,
        file_order=tuple(source.names[number] for number in sorted(chosen.numbers)),
    )
    unused = zip(source.names, chosen.roles, strict=True)
    left_out = {name: REASONS.get(role, role) for name, role in unused if name not in channels}
    return Reading(recording, source.format, left_out, source.variables, source.stored_ica)


def _compact(data: FloatArray) -> FloatArray:
    """Long `data`, shape (n_channels, n_samples), in float32, which holds an amplifier's 24 bits.

    They stay in memory beside their filtered copy, on which all sums are taken in float64.
    """
    return data.astype(np.float32) if data.nbytes > _MOST_BYTES_IN_FLOAT64 else data
