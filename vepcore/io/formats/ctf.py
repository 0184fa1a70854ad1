"""CTF data sets, whose trials MNE lays end to end."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.arrays import IntArray
from vepcore.io.events.relabel import merge_events
from vepcore.io.formats.vendors import vendor_source
from vepcore.io.source import Source
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["open_ctf"]


def open_ctf(path: Path, settings: ReadSettings) -> Source:
    raw = mne.io.read_raw_ctf(path, clean_names=True)
    source = vendor_source(raw, path)
    breaks = Events.of(_breaks(raw), "boundary")
    return replace(source, events=merge_events(source.events, breaks))


def _breaks(raw: Any) -> IntArray:
    """The first sample of each trial that does not follow on from the last, shape (n_breaks,).

    Continuous data are stored as trials too. The system clock tells them apart; without one,
    trials that start before their trigger are taken as separate.
    """
    with Path(raw.filenames[0]).with_suffix(".res4").open("rb") as file:
        file.seek(1288)
        length, n_before = struct.unpack(">i24xi", file.read(32))
    starts = np.arange(length, raw.n_times, length)
    clocks = [name for name in raw.ch_names if name.startswith("SCLK")]
    if clocks and len(starts):
        steps = np.diff(raw.get_data(clocks[:1])[0])
        if (usual := np.median(steps)) > 0:
            return starts[np.abs(steps[starts - 1] - usual) > usual / 2]
    return starts if n_before else starts[:0]
