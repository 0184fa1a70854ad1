"""What an open recording looks like: its traces, sensors and events."""

import numpy as np
import streamlit as st

from vepcore.dashboard.shell.display import chart
from vepcore.dashboard.shell.tables import show_table
from vepcore.io import Reading
from vepcore.plots.scalp import can_map, scalp_maps, sensor_layout
from vepcore.plots.traces import channel_traces
from vepcore.recording import Recording
from vepcore.tables import Column, Table

__all__ = ["sensors_and_events", "stored_components", "trace_browser"]

_SECONDS = 10.0
_CHANNELS_AT_ONCE = 20
_EVENT_COLUMNS = (
    Column("code", "Event code"),
    Column("count", "Count"),
    Column("seconds", "Lasts", "s", "%g"),
)


@st.fragment
def trace_browser(recording: Recording) -> None:
    """Ten seconds of the signals as they were read, before any filter."""
    figure_place, (left, right) = st.container(), st.columns([2, 1])
    latest = int(recording.n_samples / recording.sfreq - _SECONDS + 1)
    start = left.slider("From (s)", 0, latest, 0) if latest > 0 else 0
    names, size = recording.channels, _CHANNELS_AT_ONCE
    groups = {
        f"{names[first]} to {names[first : first + size][-1]}": range(len(names))[first:][:size]
        for first in range(0, len(names), size)
    }
    group = right.selectbox("Channels", groups) if len(groups) > 1 else next(iter(groups))
    with figure_place:
        figure = channel_traces(recording, start, _SECONDS, groups[group])
        chart(figure, "traces", "As read, before filtering")


def sensors_and_events(recording: Recording) -> None:
    if recording.placed.any():
        title = f"Positions of {recording.placed.sum()} of {len(recording.channels)} channels"
        chart(sensor_layout(recording.positions, recording.channels, 260), "sensors", title)
    events = recording.events
    rows = []
    for code, count in list(events.counts().items())[:500]:
        seconds = round(np.median(events.select(code).durations) / recording.sfreq, 3)
        rows.append({"code": code, "count": count, "seconds": seconds or None})
    if rows:
        show_table(Table.of_rows(_EVENT_COLUMNS, rows), most_rows=6)


def stored_components(reading: Reading) -> None:
    """The scalp maps of an ICA that came with the file, on the channels in use."""
    ica, recording = reading.stored_ica, reading.recording
    if ica is None:
        return
    rows = [row for row, name in enumerate(recording.channels) if name in ica.channels]
    names = [recording.channels[row] for row in rows]
    if rows and can_map(recording.positions[rows]):
        with st.expander(f"The ICA stored in the file ({len(ica.unmixing)} components)"):
            patterns = ica.patterns[[ica.channels.index(name) for name in names], :64]
            titles = [str(number + 1) for number in range(patterns.shape[1])]
            chart(scalp_maps(patterns, recording.positions[rows], names, titles, 8), "stored ica")
