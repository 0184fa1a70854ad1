"""The flags that say how to read a recording. Each sets the `ReadSettings` field of its name."""

from typing import Annotated, Any

from typer import Option

from vepcore.errors import InputError

__all__ = ["reading_flags"]

Text = str | None
Number = float | None

_LISTS = ("ch_names", "bads", "cycle_labels")


def _flag(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def reading_flags(
    picks: Annotated[Text, _flag("eeg|mag|grad|NAME,…", "The channels to analyse.")] = None,
    bads: Annotated[Text, _flag("A,B,…", "Channels to leave out.")] = None,
    ch_names: Annotated[Text, _flag("A,B,…", "Names for the channels, in order.")] = None,
    montage: Annotated[Text, _flag("NAME|FILE|none", "An MNE montage, or positions.")] = None,
    sfreq: Annotated[Number, _flag("HZ", "Sampling rate.")] = None,
    unit: Annotated[Text, _flag("uV|mV|V|fT|a.u.|…", "Unit of the stored numbers.")] = None,
    member: Annotated[Text, _flag("NAME|all", "The recording(s) in a folder or zip.")] = None,
    variable: Annotated[Text, _flag("NAME", "The MAT or NPZ variable, or XDF stream.")] = None,
    axes: Annotated[Text, _flag("A,B,…", "Array axes, as in channels,samples,epochs.")] = None,
    epoch_tmin: Annotated[Number, _flag("S", "Time of each epoch's first sample.")] = None,
    time_column: Annotated[Text, _flag("NAME|none", "The column of timestamps.")] = None,
    decimal: Annotated[Text, _flag(".|,", "The decimal sign of a table.")] = None,
    encoding: Annotated[Text, _flag("NAME", "The encoding of a table, as in cp1251.")] = None,
    events: Annotated[Text, _flag("FILE|none", "An event file.")] = None,
    event_onset: Annotated[Text, _flag("COLUMN", "Its column of onsets.")] = None,
    event_code: Annotated[Text, _flag("COLUMN", "Its column of codes.")] = None,
    event_time: Annotated[Text, _flag("s|ms|samples", "The unit of its onsets.")] = None,
    markers: Annotated[Text, _flag("NAME,…|none", "The channel(s) with markers.")] = None,
    marker_codes: Annotated[Text, _flag("NAME", "Another channel with their codes.")] = None,
    marker_mode: Annotated[Text, _flag("pulses|states", "Instants, or lasting values.")] = None,
    marker_mask: Annotated[Text, _flag("BITS", "The bits that count, as in 255 or 0xFF.")] = None,
    lock_to: Annotated[Text, _flag("C", "Move events to the next one with this code.")] = None,
    lock_codes: Annotated[Text, _flag("C,…", "Move only these codes.")] = None,
    cycle_labels: Annotated[Text, _flag("A,B,…", "Label successive events in turn.")] = None,
    cycle_code: Annotated[Text, _flag("C", "The code that takes those labels.")] = None,
    skip_start: Annotated[Number, _flag("S", "Seconds to leave out at the start.")] = None,
    keep_bad_spans: Annotated[
        bool, Option("--keep-bad-spans", help="Analyse spans that are marked bad or flat.")
    ] = False,
) -> dict[str, Any]:
    values = dict(locals())
    values |= {name: _split(values[name]) for name in _LISTS}
    values |= {"marker_mask": _bits(marker_mask), "keep_bad_spans": keep_bad_spans or None}
    return {f"read.{name}": value for name, value in values.items()}


def _split(text: str | None) -> list[str] | None:
    return [part.strip() for part in text.split(",") if part.strip()] if text else None


def _bits(text: str | None) -> int | None:
    try:
        return None if text is None else int(text, 0)
    except ValueError as error:
        raise InputError(f"--marker-mask {text} is no number. Write it as 255 or 0xFF.") from error
