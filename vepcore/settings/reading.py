"""Settings for reading a file: each overrules one of the reader's guesses."""

import math
from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require

MarkerMode = Literal["pulses", "states"]
EventTime = Literal["s", "ms", "samples"]
Decimal = Literal[".", ","]


@dataclass(frozen=True)
class ReadSettings:
    """How a file becomes a recording. None leaves the choice to the reader.

    Attributes
    ----------
    picks : str or None
        "eeg", "mag", "grad", or channel names separated by commas. Named channels are analysed
        whatever the reader takes them for.
    events : str or None
        Path of an event file, or "none" to ignore one that lies beside the recording.
    sfreq : float or None
        Sampling rate in Hz.
    unit : str or None
        Unit of the stored numbers, such as "uV", or "a.u.".
    ch_names : tuple of str or None
        New names, for every column or for the signal channels alone.
    bads : tuple of str or None
        Channels to leave out.
    montage : str or None
        One of MNE's montages, the path of a file of positions, or "none".
    member : str or None
        Which recording of a folder or zip: a name, or a pattern with * or "all" to join runs.
    variable : str or None
        The MAT or NPZ variable, or the XDF stream, that holds the signals.
    axes : str or None
        What an array's axes are, such as "samples,channels" or "channels,samples,epochs".
    epoch_tmin : float or None
        Time in seconds of the first sample of each epoch.
    time_column : str or None
        The column of timestamps, or "none".
    decimal : {".", ","} or None
    encoding : str or None
        Of text files, such as "cp1251".
    markers : str or None
        The channels that hold markers, separated by commas, or "none".
    marker_codes : str or None
        A second channel, whose value at each marker's onset is the event's code.
    marker_mode : {"pulses", "states"} or None
        Pulses are instants. States last until the value changes, and 0 is one of them.
    marker_mask : int or None
        The bits of the marker channel that count.
    event_onset, event_code : str or None
        The columns of an event table that hold onsets and codes.
    event_time : {"s", "ms", "samples"} or None
        Unit of an event table's onsets.
    lock_to : str or None
        Move events to the next event with this code.
    lock_codes : str or None
        The codes to move, separated by commas; None moves all.
    cycle_code : str or None
    cycle_labels : tuple of str or None
        Successive events with `cycle_code` take these labels in turn, over and over.
    skip_start : float or None
        Seconds to leave out at the start. None looks for a start-up transient.
    keep_bad_spans : bool
        Analyse spans that are marked bad, or in which every channel is flat.
    """

    picks: str | None = None
    events: str | None = None
    sfreq: float | None = None
    unit: str | None = None
    ch_names: tuple[str, ...] | None = None
    bads: tuple[str, ...] | None = None
    montage: str | None = None
    member: str | None = None
    variable: str | None = None
    axes: str | None = None
    epoch_tmin: float | None = None
    time_column: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    markers: str | None = None
    marker_codes: str | None = None
    marker_mode: MarkerMode | None = None
    marker_mask: int | None = None
    event_onset: str | None = None
    event_code: str | None = None
    event_time: EventTime | None = None
    lock_to: str | None = None
    lock_codes: str | None = None
    cycle_code: str | None = None
    cycle_labels: tuple[str, ...] | None = None
    skip_start: float | None = None
    keep_bad_spans: bool = False

    def __post_init__(self) -> None:
        for name in ("ch_names", "bads", "cycle_labels"):
            # A list from a script would make the settings useless as a cache key.
            if isinstance(value := getattr(self, name), list):
                object.__setattr__(self, name, tuple(value))
        rate, skip, tmin, mask = self.sfreq, self.skip_start, self.epoch_tmin, self.marker_mask
        require(rate is None or 1 <= rate <= 1e6, "sfreq", rate, "from 1 to 1,000,000 Hz")
        require(skip is None or 0 <= skip < math.inf, "skip_start", skip, "0 s or more")
        require(tmin is None or abs(tmin) < 1e6, "epoch_tmin", tmin, "a time in seconds")
        require(mask is None or 0 < mask < 2**32, "marker_mask", mask, "from 1 to 4294967295")
