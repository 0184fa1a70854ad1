"""Which of a file's channels holds its events."""

import re

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, find_names
from vepcore.io.channels.values import is_two_level
from vepcore.io.events.relabel import merge_events
from vepcore.io.events.triggers import (
    decode_triggers,
    is_analog,
    is_noise,
    looks_like_codes,
    trigger_values,
)
from vepcore.io.source import Column, Source
from vepcore.recording import Events
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["marker_events", "named_markers"]

# The channels on which Neuromag, CTF and BioSemi systems sum their trigger lines.
_SUMMED = ("STI101", "STI 014", "STI014", "UPPT001", "Status")
_ONE_BIT = re.compile(r"STI ?0(0[1-9]|1[0-6])")


def named_markers(source: Source, settings: ReadSettings) -> list[int]:
    """The columns that the settings name as holding markers or their codes."""
    names = (n for n in (settings.markers, settings.marker_codes) if n and n.lower() != "none")
    return [number for name in names for number in find_names(name, source.names)]


def marker_events(
    source: Source, roles: list[str], sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events on the named channels, or on the likeliest one that has any."""
    if settings.markers and settings.markers.lower() == "none":
        return Events.of(), []
    coded_by = find_name(settings.marker_codes, source.names) if settings.marker_codes else None
    if settings.markers:
        events, notes = _from_named(source, settings.markers, sfreq, settings)
    elif {"StimulusCode", "StimulusType"} <= set(source.names):
        # BCI2000's states: one is on during a flash, and another says if it was the target.
        onsets = "Flashing" if "Flashing" in source.names else "StimulusCode"
        events, notes = _decoded(source, source.names.index(onsets), sfreq, settings)
        notes.insert(0, f"Events come from channel {onsets} (`read.markers`).")
        if coded_by is None and source.stored(source.names.index("StimulusType")).any():
            coded_by = source.names.index("StimulusType")
    else:
        events, notes = _from_likeliest(source, roles, sfreq, settings)
    if coded_by is not None and len(events):
        events = _recoded(events, source, coded_by)
        notes.append(
            f"Their codes are the values of {source.names[coded_by]} (`read.marker_codes`)."
        )
    return events, notes


def _decoded(
    source: Source, number: int, sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    return decode_triggers(source.stored(number), source.columns[number], sfreq, settings)


def _from_named(
    source: Source, names: str, sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    numbers = find_names(names, source.names)
    parts, notes = [], []
    for number in numbers:
        events, said = _decoded(source, number, sfreq, settings)
        prefix = f"{source.names[number]}/" if len(numbers) > 1 else ""
        parts.append(Events.of(events.onsets, np.char.add(prefix, events.codes), events.durations))
        notes += said
    if not sum(map(len, parts)):
        raise InputError(f"{names} never changes, so it holds no markers. Change `read.markers`.")
    return merge_events(*parts), notes


def _from_likeliest(
    source: Source, roles: list[str], sfreq: float, settings: ReadSettings
) -> tuple[Events, list[str]]:
    names = source.names
    stim = [i for i, role in enumerate(roles) if role == "stim"]
    # Emotiv's marker has an index, a type and a value.
    stim.sort(key=lambda i: "value" not in names[i].lower())
    stim.sort(key=lambda i: _SUMMED.index(names[i]) if names[i] in _SUMMED else len(_SUMMED))
    unnamed = [i for i, role in enumerate(roles) if role in ("steps", "pulses", "extra", "text")]
    if stim and source.info is not None and names[stim[0]] in _SUMMED:
        # Reading one line of a long file is slow enough.
        line, column = source.stored(stim[0]), source.columns[stim[0]]
        if _kind_of_line(line, column, "stim", sfreq) == "codes" and not _is_bit(column, line):
            events, notes = decode_triggers(line, column, sfreq, settings)
            return events, [f"Events come from channel {column.name} (`read.markers`).", *notes]
    candidates = (stim + unnamed)[:32]
    lines = dict(zip(candidates, source.load(candidates), strict=True)) if candidates else {}
    lines = {i: line / source.columns[i].scale for i, line in lines.items()}
    kinds = {i: _kind_of_line(lines[i], source.columns[i], roles[i], sfreq) for i in lines}
    usable = [i for kind in ("codes", "pulses") for i in lines if kinds[i] == kind]
    if not usable:
        noisy = listed(names[i] for i in stim if kinds.get(i) == "noise")
        note = f"{noisy}: only noise or an analogue signal. Name it to get events (`read.markers`)."
        return Events.of(), [note] if noisy else []
    bits = [i for i in usable if _is_bit(source.columns[i], lines[i])]
    if len(bits) > 1 and (usable[0] in bits or names[usable[0]] not in _SUMMED):
        on = {i: lines[i] > max(np.nanmax(lines[i]) / 2, 0) for i in bits}
        line = np.sum([on[i] * 2.0 ** (int(names[i][-2:]) - 1) for i in bits], axis=0)
        used, origin = bits, f"the bits {listed(names[i] for i in bits)}"
    else:
        line, used, origin = lines[usable[0]], usable[:1], f"channel {names[usable[0]]}"
    events, notes = decode_triggers(line, source.columns[used[0]], sfreq, settings)
    others = listed(names[i] for i in usable if i not in used)
    also = f"; {others} could hold markers too" if others else ""
    return events, [f"Events come from {origin}{also} (`read.markers`).", *notes]


def _kind_of_line(line: FloatArray, column: Column, role: str, sfreq: float) -> str | None:
    """One of "codes", analogue "pulses" and "noise"; None for an idle line or a sensor.

    `line` is (n_samples,), in the numbers that the file stores.
    """
    values = trigger_values(line, column.mask)
    if not np.ptp(values):
        return None
    if column.labels:
        return "codes"
    if is_analog(values):
        return "pulses" if role in ("stim", "pulses") and is_two_level(values) else "noise"
    if is_noise(values, sfreq):
        return "noise"
    if role != "stim" and len(np.unique(np.nan_to_num(line))) > len(np.unique(values)):
        # Values that were only near a whole number, as gravity is to 1 g.
        values = np.nan_to_num(line)
    return "codes" if role == "stim" or looks_like_codes(values, sfreq) else None


def _is_bit(column: Column, line: FloatArray) -> bool:
    """Whether a line, shape (n_samples,), is one input of a port; "STI 014" is always their sum."""
    if not _ONE_BIT.fullmatch(column.name) or column.name == "STI 014":
        return False
    return column.name not in _SUMMED or len(np.unique(trigger_values(line, None))) <= 2


def _recoded(events: Events, source: Source, number: int) -> Events:
    column = source.columns[number]
    on = events.codes != "0"
    values = trigger_values(source.stored(number), column.mask)[events.onsets[on]]
    return Events.of(events.onsets[on], column.codes(values), events.durations[on])
