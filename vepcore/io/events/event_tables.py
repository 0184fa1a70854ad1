"""Events from a table: which column is which, and in what unit the onsets are."""

import re

import numpy as np

from vepcore.arrays import FloatArray, StrArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name
from vepcore.io.source import unique_names
from vepcore.io.tabular.table import Table, as_codes, as_seconds
from vepcore.io.timestamps import time_unit
from vepcore.io.timing import Timeline
from vepcore.recording import Events
from vepcore.settings import ReadSettings
from vepcore.text import counted, listed

__all__ = ["code_column", "table_events"]

# In order of preference.
_ONSETS = (
    "onsets?", "latency|latencies", "samples?", "start|begin", "times?|timestamps?|t|zeit",
    "pos|position|index|seconds|secs?|ms",
)  # fmt: skip
_CODES = (
    "trial type", "codes?|identifier", "values?", "type", "labels?|description|condition|class",
    "markers?|triggers?|trig|stim|stimulus|targets?", "events?|name|annotations?|id|y",
)  # fmt: skip
_DURATIONS = ("durations?|dur|length",)
_ENDS = ("end|stop|offset",)
_IN_WORDS = {"s": "seconds", "ms": "milliseconds", "samples": "samples"}


def table_events(
    table: Table, title: str, timeline: Timeline, settings: ReadSettings
) -> tuple[Events, list[str]]:
    """The events in a table, and a note on how it was read."""
    names = unique_names(table.header or [""] * len(table.columns))
    onset, from_mne = _onset_column(table, names, title, settings.event_onset)
    times = _numbers(table, onset, title)
    if table.columns[onset].dtype.kind != "f" and np.nanmin(times) >= timeline.start_time:
        times = times - (timeline.start_time if timeline.clock is None else 0)
    label = f"{names[onset]} {table.units[onset] if table.units else ''}"
    in_seconds = table.columns[onset].dtype.kind != "f" or title.lower().endswith("_events.tsv")
    if in_seconds and "sample" not in label.lower():
        label += " s"
    unit = settings.event_time or ("samples" if from_mne else _unit(label, times, title, timeline))
    samples, origin = _to_samples(times, unit, label, from_mne, timeline)
    lengths = _lengths(table, onset, times, unit, title, timeline.sfreq, from_mne)
    code = code_column(table, settings.event_code, besides=onset)
    codes = np.full(len(times), "1") if code is None else _codes(table, code, settings)
    keep = np.isfinite(times) & (codes != "") & ~((codes == "0") & from_mne)
    # Far outside the recording, yet safe to cast.
    samples = np.nan_to_num(samples, nan=-1).clip(-1, 2**53)
    if not ((samples >= 0) & (samples < timeline.n_samples) & keep).any():
        raise InputError(
            f"Read as {_IN_WORDS[unit]}, no event of {title} lies in the recording's "
            f"{timeline.n_samples / timeline.sfreq:g} s. Check the file, or `read.event_time`."
        )
    coded = "all with code 1" if code is None else f"codes from column {names[code]}"
    notes = [
        f"Events come from {title}: onsets from column {names[onset]} in {_IN_WORDS[unit]}{origin} "
        f"(`read.event_time`), {coded} (`read.event_code`)."
    ]
    blank = int((~np.isfinite(times) | (codes == "")).sum())
    if blank:
        notes.append(f"Left out for having no onset or no code: {counted(blank, 'row')}.")
    events = Events.of(np.round(samples[keep]), codes[keep], np.round(lengths[keep]))
    return events, notes + table.notes


def _find(table: Table, patterns: tuple[str, ...], besides: int | None = None) -> int | None:
    """The column named by the earliest pattern: in full if possible, else in one of its words."""
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower() for name in table.header)
    words = [" ".join(re.findall(r"[^\W\d_]+", re.sub(r"[(\[].*", "", name))) for name in spaced]
    filled = [i for i in range(len(words)) if i != besides and _is_filled(table.columns[i])]
    forms = (r"(?:{})( s| ms| sec)?$", r"(?!.*\b(?:response|reaction|file)\b).*\b(?:{})\b")
    tests = (form.format(pattern) for form in forms for pattern in patterns)
    return next((i for test in tests for i in filled if re.match(test, words[i])), None)


def _chosen(table: Table, column: str) -> int:
    """A column by its name, or by its number from 1."""
    numbers = unique_names([""] * len(table.columns))
    named = table.header and (column in table.header or column not in numbers)
    return find_name(column, unique_names(table.header) if named else numbers, "column")


def _is_filled(column: FloatArray | StrArray) -> bool:
    return bool((np.isfinite(column) if column.dtype.kind == "f" else column != "").any())


def _onset_column(
    table: Table, names: list[str], title: str, chosen: str | None
) -> tuple[int, bool]:
    """The column of onsets, and whether the table is in MNE's layout: sample, before, code."""
    if chosen:
        return _chosen(table, chosen), False
    if table.header:
        if (found := _find(table, _ONSETS)) is None:
            raise InputError(
                f"No column of {title} is named onset, time, latency or sample; it has "
                f"{listed(names)}. Name the one with the onsets (`read.event_onset`)."
            )
        return found, False
    numeric = [i for i, column in enumerate(table.columns) if as_seconds(column) is not None]
    if not numeric or (
        table.problems.get(0) and len(set(table.columns[0])) > 0.9 * len(table.columns[0]) > 3
    ):
        raise InputError(f"{title} has no column of onsets: {table.problems.get(0)}. Mend it.")
    if len(numeric) == len(table.columns) in (3, 4):
        first, before, last = (_numbers(table, i, title) for i in (0, -2, -1))
        whole = not (np.concatenate([first, before, last]) % 1).any()
        if whole and np.all((before == 0) | (before == np.roll(last, 1))):
            return 0, True
    rising = [i for i in numeric if np.all(np.diff(_numbers(table, i, title)) >= 0)]
    rising = [i for i in rising if set(np.diff(_numbers(table, i, title))) - {0, 1}]
    return (rising or numeric)[0], False


def code_column(table: Table, chosen: str | None, besides: int | None = None) -> int | None:
    """The column of event codes, if there is one."""
    if chosen:
        return _chosen(table, chosen)
    if (found := _find(table, _CODES, besides)) is not None:
        return found
    taken = (besides, _find(table, _DURATIONS), _find(table, _ENDS), _find(table, _ONSETS, besides))
    rest = [i for i, column in enumerate(table.columns) if i not in taken and _is_filled(column)]
    return rest[-1] if rest else None


def _codes(table: Table, column: int, settings: ReadSettings) -> StrArray:
    """A row with no trial type keeps the code in the next best column."""
    codes = as_codes(table.columns[column])
    other = None if settings.event_code else _find(table, _CODES[1:3], besides=column)
    return codes if other is None else np.where(codes == "", as_codes(table.columns[other]), codes)


def _numbers(table: Table, column: int, title: str) -> FloatArray:
    if (values := as_seconds(table.columns[column])) is None:
        where = table.problems.get(column, "it has text")
        raise InputError(f"A column of {title} should hold times, but {where}. Mend that cell.")
    return values


def _unit(label: str, times: FloatArray, title: str, timeline: Timeline) -> str:
    """The unit that the column's name states, else the only one in which the events fit.

    `times` is (n_events,).
    """
    if re.search("sample|index", label, re.IGNORECASE):
        return "samples"
    if (stated := time_unit(label)) in ("s", "ms"):
        return str(stated)
    times = times[np.isfinite(times)]
    reach = {
        unit: _to_samples(times, unit, label, False, timeline)[0] / timeline.n_samples
        for unit in _IN_WORDS
    }
    fits = [unit for unit, at in reach.items() if np.mean((at >= 0) & (at <= 1)) >= 0.8]
    if "s" in fits or not fits:
        return "s"
    if re.search("latenc|pos", label, re.IGNORECASE) and "samples" in fits:
        return "samples"
    if np.max(reach["ms"]) < 0.02:
        # Seconds that overrun a cropped recording, rather than events crowded into its start.
        return "s"
    if (times % 1).any() and "ms" in fits:
        return "ms"
    if len(fits) == 1 or timeline.sfreq == 1000:
        return fits[-1]
    raise InputError(
        f"The onsets in {title} run to {times.max():g}, which may be milliseconds or samples. "
        "Say which (`read.event_time`)."
    )


def _to_samples(
    times: FloatArray, unit: str, label: str, from_mne: bool, timeline: Timeline
) -> tuple[FloatArray, str]:
    """Samples from the recording's first, and words for an origin that is not simply that.

    Both arrays are (n_events,); `times` is in `unit`.
    """
    if unit == "samples":
        if from_mne and timeline.first_sample:
            origin = f" from {timeline.first_sample}, as in MNE"
            return timeline.samples_of(times - timeline.first_sample), origin
        if re.search("latenc", label, re.IGNORECASE):
            return timeline.samples_of(times - 1), " from 1, as in EEGLAB"
        return timeline.samples_of(times), ""
    seconds, clock = times / (1000 if unit == "ms" else 1), timeline.clock
    if clock is None or np.any(np.diff(clock.times) <= 0):
        return seconds * timeline.sfreq, ""
    inside = (seconds >= clock.times[0] - 1 / clock.rate) & (seconds <= clock.times[-1])
    elapsed = (seconds >= 0) & (seconds <= clock.times[-1] - clock.times[0])
    if inside.sum() >= elapsed.sum():
        return clock.samples_at(seconds), " on the recording's own timestamps"
    return clock.samples_at(seconds + clock.times[0]), " from the first sample"


def _lengths(
    table: Table, onset: int, times: FloatArray, unit: str, title: str, sfreq: float, from_mne: bool
) -> FloatArray:
    """Durations in samples; they are in the onsets' unit unless their name states another.

    `times` and the result are (n_events,).
    """
    column, end = _find(table, _DURATIONS, onset), _find(table, _ENDS, onset)
    if not table.header and not from_mne and len(table.columns) == 3 and onset == 0:
        column = 1 if table.columns[1].dtype.kind == "f" else None
    if column is not None:
        values = _numbers(table, column, title)
        unit = _duration_unit(table.header, column, onset) or unit
    elif end is not None:
        values = _numbers(table, end, title) - _numbers(table, onset, title)
    else:
        values = np.zeros_like(times)
    per_unit = {"s": sfreq, "ms": sfreq / 1000}.get(unit, 1.0)
    return np.asarray(np.nan_to_num(values * per_unit).clip(0, 2**53))


def _duration_unit(header: list[str], column: int, onset: int) -> str | None:
    if not header:
        return None
    if "sample" in header[column].lower():
        return "samples"
    # BIDS has onset and duration in seconds, whichever other column the onsets are taken from.
    bids = header[:2] == ["onset", "duration"] and onset != 0
    return "s" if bids else time_unit(header[column])
