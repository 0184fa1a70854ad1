"""From a path, an MNE object or an array to a recording."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.export import SIMULATED_MARK
from vepcore.recording import Events, Recording
from vepcore.settings import ReadSettings

__all__ = ["as_recording", "read_recording"]


def read_recording(path: str | Path, settings: ReadSettings = ReadSettings()) -> Recording:
    """The recording in a file."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path.")
    with mne.use_log_level("error"):
        if path.name.endswith("epo.fif"):
            return _convert(mne.read_epochs(path, proj=False), path.name, settings)
        extra = {"allow_maxshield": "yes"} if path.suffix == ".fif" else {}
        raw = mne.io.read_raw(path, **extra)
        side = Path(settings.events or str(path).removesuffix("_raw.fif") + "-eve.fif")
        return _convert(raw, path.name, settings, mne.read_events(side) if side.exists() else None)


def as_recording(source: Any, settings: ReadSettings = ReadSettings()) -> Recording:
    """A path, Recording, Raw, Epochs or array as a recording."""
    if isinstance(source, Recording):
        return source
    if isinstance(source, str | Path):
        return read_recording(source, settings)
    with mne.use_log_level("error"):
        if isinstance(source, np.ndarray):
            names = list(settings.ch_names or map(str, range(1, len(source) + 1)))
            source = mne.io.RawArray(source.copy(), mne.create_info(names, settings.sfreq, "eeg"))
        return _convert(source, "recording", settings)


def _convert(inst: Any, name: str, settings: ReadSettings, table: Any = None) -> Recording:
    types = inst.get_channel_types()
    kind: Any = settings.picks or next(k for k in ("mag", "grad", "eeg") if k in types)
    picks = [i for i, t in enumerate(types) if t == kind]
    picks = [i for i in picks if inst.ch_names[i] not in inst.info["bads"]]
    info, data, tmin = mne.pick_info(inst.info, picks), inst.get_data(picks), None
    sfreq = info["sfreq"]
    if data.ndim == 3:
        starts, tmin = np.arange(len(data)) * data.shape[2], float(inst.tmin)
        spans = np.column_stack([starts, starts + data.shape[2]])
        names = {number: code for code, number in inst.event_id.items()}
        events = Events.of(starts + round(-tmin * sfreq), [names[n] for n in inst.events[:, 2]])
        data = np.hstack(list(data))
    else:
        spans, marks = np.array([[0, data.shape[1]]]), inst.annotations
        if table is None and "stim" in types:
            table = mne.find_events(inst, shortest_event=1)
        table = np.zeros((0, 3), int) if table is None else table
        events = Events.of(
            [*np.round(marks.onset * sfreq) - inst.first_samp, *table[:, 0] - inst.first_samp],
            [*marks.description, *map(str, table[:, 2])],
            [*np.round(marks.duration * sfreq), *[0] * len(table)],
        )
    positions = np.array([channel["loc"][:3] for channel in info["chs"]])
    if kind != "eeg" and info["dev_head_t"] is not None:
        positions = mne.transforms.apply_trans(info["dev_head_t"], positions)
    elif not np.nan_to_num(positions).any():
        known = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
        positions = np.array([known.get(n, [np.nan] * 3) for n in info["ch_names"]])
    unit: Any = {"eeg": "V", "mag": "T", "grad": "T/m"}[kind]
    simulated = SIMULATED_MARK in (info["description"] or "")
    channels = tuple(info["ch_names"])
    return Recording(
        name, data, sfreq, channels, kind, unit, positions, events, spans, tmin,
        info=info, simulated=simulated,
    )  # fmt: skip
