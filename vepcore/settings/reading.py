"""Settings for reading a file: each overrules one of the reader's guesses."""

from dataclasses import dataclass
from typing import Any, Literal

from vepcore.errors import InputError
from vepcore.settings.fields import Flag, Section, setting

MarkerMode = Literal["pulses", "states"]
EventTime = Literal["s", "ms", "samples"]
Decimal = Literal[".", ","]

_UNITS = {
    "uV": "µV",
    **{unit: unit for unit in ("mV", "V", "fT", "T", "fT/cm", "T/m")},
    "a.u.": "Arbitrary",
}
_SIGNS = {".": "Point (1.5)", ",": "Comma (1,5)"}
_MODES = {"pulses": "Pulses: instants", "states": "States: they last, 0 included"}
_TIMES = {"s": "Seconds", "ms": "Milliseconds", "samples": "Samples"}


def _decimal_or_hex(text: str) -> dict[str, Any]:
    try:
        return {"read.marker_mask": int(text, 0)}
    except ValueError as error:
        message = f"`read.marker_mask` {text} is no number. Write it as 255 or 0xFF."
        raise InputError(message) from error


_MASK_FLAG = Flag("--marker-mask", "255|0xFF|…", type=str, changes=_decimal_or_hex)


@dataclass(frozen=True)
class ReadSettings(Section):
    """How a file becomes a recording. None leaves the choice to the reader.

    Where a setting of type `str` takes several names or codes, commas separate them.
    """

    per_recording = True

    picks: str | None = setting(None, "Channels to analyse", Flag("--picks", "eeg|mag|grad|NAME,…"))
    """The channels to analyse. Those given by name are analysed whatever they were taken for."""

    events: str | None = setting(None, "Event file", Flag("--events", "FILE|none"))
    """An event file. One that is named like the recording is found by itself; none ignores it."""

    sfreq: float | None = setting(
        None,
        "Sampling rate",
        Flag("--sfreq", "HZ"),
        unit="Hz",
        least=1,
        most=1e6,
        empty="From the file",
    )
    """Samples per second. By default the file's own."""

    unit: str | None = setting(None, "Unit", Flag("--unit", "uV|mV|V|fT|a.u.|…"), choices=_UNITS)
    """The unit of the numbers as they are stored."""

    ch_names: tuple[str, ...] | None = setting(
        None, "Channel names", Flag("--ch-names", "A,B,…"), empty="Such as Fz, Cz, Pz"
    )
    """New names in the file's order, for every column or for the signals alone."""

    bads: tuple[str, ...] | None = setting(
        None, "Bad channels", Flag("--bads", "A,B,…"), empty="None"
    )
    """Channels to leave out of every analysis."""

    montage: str | None = setting(None, "Positions", Flag("--montage", "NAME|FILE|none"))
    """One of MNE's standard caps, a file of positions, or none."""

    member: str | None = setting(None, "Recording", Flag("--member", "NAME|all"))
    """Which recording of a folder or zip. All, or a pattern with *, joins runs end to end in name
    order."""

    variable: str | None = setting(None, "Variable", Flag("--variable", "NAME"))
    """The MAT or NPZ variable, or the XDF stream, that holds the signals."""

    axes: str | None = setting(None, "Axes", Flag("--axes", "A,B,…"))
    """What an array's axes are, such as samples,channels or channels,samples,epochs."""

    epoch_tmin: float | None = setting(
        None, "Epoch start", Flag("--epoch-tmin", "S"), unit="s", above=-1e6, below=1e6, step=0.1
    )
    """For epochs: the time of the first sample, such as -0.2. By default the file's own."""

    time_column: str | None = setting(None, "Time column", Flag("--time-column", "NAME|none"))
    """The column of timestamps, which give the rate and show gaps, or none."""

    decimal: Decimal | None = setting(None, "Decimal sign", Flag("--decimal"), choices=_SIGNS)
    """The decimal sign of a text table."""

    encoding: str | None = setting(None, "Encoding", Flag("--encoding", "NAME"))
    """For text that is not Unicode, as in cp1251."""

    markers: str | None = setting(None, "Marker channel", Flag("--markers", "NAME,…|none"))
    """A trigger channel, a column that is on or off, or none."""

    marker_codes: str | None = setting(None, "Codes from", Flag("--marker-codes", "NAME"))
    """Another channel, whose value at each marker's onset is the event's code."""

    marker_mode: MarkerMode | None = setting(
        None, "Marker type", Flag("--marker-mode"), choices=_MODES
    )
    """Pulses are instants. States, as in an on/off column, last until the value changes, and 0 is
    one of them."""

    marker_mask: int | None = setting(None, "Trigger mask", _MASK_FLAG, least=1, most=2**32 - 1)
    """The bits of the marker channel that count: 255 keeps the lowest 8."""

    event_onset: str | None = setting(None, "Onset column", Flag("--event-onset", "COLUMN"))
    """The event file's column of onsets: its name, or its number from 1."""

    event_code: str | None = setting(None, "Code column", Flag("--event-code", "COLUMN"))
    """The event file's column of codes: its name, or its number from 1."""

    event_time: EventTime | None = setting(None, "Onset unit", Flag("--event-time"), choices=_TIMES)
    """The unit of the onsets in the event file."""

    lock_to: str | None = setting(None, "Lock events to", Flag("--lock-to", "C"), empty="Code")
    """Move events to the next one with this code, where a label only announces the stimulus."""

    lock_codes: str | None = setting(
        None, "Codes to move", Flag("--lock-codes", "C,…"), empty="All"
    )
    """Move only these codes, separated by commas."""

    cycle_code: str | None = setting(
        None, "Code to relabel", Flag("--cycle-code", "C"), empty="The only one"
    )
    """The code of the events that take the cycle of labels."""

    cycle_labels: tuple[str, ...] | None = setting(
        None, "Cycle of labels", Flag("--cycle-labels", "A,B,…"), empty="Such as 15 Hz, 12 Hz"
    )
    """Successive events take these labels in turn, over and over: for trials that share one code,
    with conditions in a fixed order."""

    skip_start: float | None = setting(
        None, "Skip the start", Flag("--skip-start", "S"), unit="s", least=0, step=0.5
    )
    """Seconds to leave out at the start. By default a start-up transient is looked for; 0 keeps
    everything."""

    keep_bad_spans: bool = setting(False, "Keep bad spans", Flag("--keep-bad-spans"))
    """Analyse spans that are marked bad, or in which every channel is flat."""
