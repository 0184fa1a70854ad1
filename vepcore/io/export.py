"""A recording as MNE objects and FIF files."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.errors import InputError
from vepcore.io.quiet import quiet
from vepcore.io.spans import gaps_of
from vepcore.recording import Events, Kind, Recording

__all__ = ["ARBITRARY_MARK", "SIMULATED_MARK", "make_info", "mne_info", "to_mne", "write_fif"]

SIMULATED_MARK = "Simulated by vepcore."
ARBITRARY_MARK = "Units are arbitrary."
_STIM = "STI 014"


@quiet()
def make_info(channels: tuple[str, ...], sfreq: float, kind: Kind, positions: FloatArray) -> Any:
    """An `mne.Info` of channels that have nothing but names and positions in head coordinates.

    `positions` is (len(channels), 3), in metres.
    """
    info = mne.create_info(list(channels), sfreq, kind)
    placed = {n: p for n, p in zip(channels, positions, strict=True) if np.isfinite(p).all()}
    if kind == "eeg" and placed:
        montage = mne.channels.make_dig_montage(placed, coord_frame="head")
        info.set_montage(montage, on_missing="ignore")
    elif kind != "eeg":
        info["dev_head_t"] = mne.transforms.Transform("meg", "head")
        for channel, position in zip(info["chs"], positions, strict=True):
            channel["loc"][:3] = position
    return info


def to_mne(recording: Recording) -> Any:
    """A copy of the recording as `mne.io.Raw`, or as `mne.Epochs` if it is epoched.

    The channels are in the order of their file. In a Raw, instants with a whole-number code go
    to a stim channel and other events to annotations. What lies outside the spans is annotated
    as bad.
    """
    with quiet():
        info = mne_info(recording)
        rows = [recording.channels.index(name) for name in info["ch_names"]]
        data = np.asarray(recording.data[rows], dtype=np.float64)
        build = _raw if recording.epoch_tmin is None else _epochs
        return build(recording, data, info)


@quiet()
def mne_info(recording: Recording) -> Any:
    """A new `mne.Info` that is true of the recording's data, with the channels in file order.

    MNE's ICA takes the channels of a Raw as they come, whatever their names. In the file's order,
    what is exported fits the user's own Raw.
    """
    info = recording.info
    if info is None:
        info = make_info(recording.channels, recording.sfreq, recording.kind, recording.positions)
    entries = dict(info.copy())
    marks = {SIMULATED_MARK: recording.simulated, ARBITRARY_MARK: recording.unit == "a.u."}
    description = info["description"] or ""
    added = [mark for mark, holds in marks.items() if holds and mark not in description]
    entries["description"] = " ".join([description, *added]).strip() or None
    if recording.band:
        entries["highpass"] = max(info["highpass"], recording.band[0])
        entries["lowpass"] = min(info["lowpass"], recording.band[1])
    # MNE applies an active projector again when it reads epochs.
    entries["projs"] = [p for p in entries["projs"] if not p["active"] or _holds(p, recording)]
    place = {name: number for number, name in enumerate(recording.file_order)}
    order = np.argsort([place.get(name, len(place)) for name in recording.channels], kind="stable")
    return mne.pick_info(mne.Info(entries), order)


def _holds(projector: Any, recording: Recording) -> bool:
    """Whether the data are as the projector leaves them; without a bad channel they are not."""
    columns = {name: number for number, name in enumerate(projector["data"]["col_names"])}
    rows = [row for row, name in enumerate(recording.channels) if name in columns]
    vectors = projector["data"]["data"][:, [columns[recording.channels[row]] for row in rows]]
    data = recording.data[rows, :: recording.n_samples // 1000 + 1]
    # Files hold both in single precision.
    return bool(
        np.linalg.norm(vectors @ data) <= 1e-5 * np.linalg.norm(vectors) * np.linalg.norm(data)
    )


def write_fif(recording: Recording, path: str | Path) -> Path:
    """Write a FIF file that reads back as the same recording, to single precision."""
    path = Path(path)
    if not path.name.endswith((".fif", ".fif.gz")):
        raise InputError(f"Cannot write {path.name}: the name of a FIF file must end in .fif.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with quiet():
            to_mne(recording).save(path, overwrite=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from error
    return path


def _raw(recording: Recording, data: FloatArray, info: Any) -> Any:
    """`data` is (n_channels, n_samples), in the order of `info`."""
    raw = mne.io.RawArray(data, info, recording.first_sample)
    events, sfreq = recording.events, recording.sfreq
    pulses = _fit_a_stim_channel(events)
    if pulses.any():
        line = np.zeros((1, recording.n_samples))
        line[0, events.onsets[pulses]] = events.codes[pulses].astype(int)
        stim = mne.io.RawArray(line, mne.create_info([_STIM], sfreq, "stim"), raw.first_samp)
        raw.add_channels([stim], force_update_info=True)
    gaps = gaps_of(recording)
    onsets = np.concatenate([events.onsets[~pulses], gaps[:, 0]])
    durations = np.concatenate([events.durations[~pulses], gaps[:, 1] - gaps[:, 0]])
    labels = events.codes[~pulses].tolist()
    labels += ["BAD_unusable" if stop > start else "EDGE boundary" for start, stop in gaps]
    return raw.set_annotations(mne.Annotations(onsets / sfreq, durations / sfreq, labels))


def _fit_a_stim_channel(events: Events) -> BoolArray:
    """Instants with a positive 16-bit code and a free sample on either side."""
    numeric = [code for code in events.counts() if _is_trigger(code)]
    fits = np.isin(events.codes, numeric) & (events.durations == 0) & (events.onsets > 0)
    crowded = np.diff(events.onsets[fits], prepend=-2) < 2
    fits[np.flatnonzero(fits)[crowded]] = False
    return np.asarray(fits)


def _is_trigger(code: str) -> bool:
    return code.isascii() and code.isdecimal() and code[0] != "0" and int(code) < 2**16


def _epochs(recording: Recording, data: FloatArray, info: Any) -> Any:
    """`data` is (n_channels, n_samples), in the order of `info`."""
    spans, events, tmin = recording.spans, recording.events, recording.epoch_tmin or 0.0
    lengths = spans[:, 1] - spans[:, 0]
    if len(set(lengths.tolist())) > 1:
        raise InputError("MNE cannot hold epochs of different lengths. Cut them to one length.")
    zero = round(-tmin * recording.sfreq)
    code_at = dict(zip(events.onsets[::-1].tolist(), events.codes[::-1].tolist(), strict=True))
    codes = [code_at.get(start + zero, "epoch") for start in spans[:, 0].tolist()]
    names = sorted(set(codes))
    numeric = all(_is_trigger(name) or name == "0" for name in names)
    ids = {name: int(name) if numeric else i + 1 for i, name in enumerate(names)}
    samples = spans[:, 0] + max(zero, 0)
    table = np.column_stack([samples, np.zeros_like(samples), [ids[code] for code in codes]])
    data = np.stack([data[:, start:stop] for start, stop in spans])
    return mne.EpochsArray(data, info, table, tmin, ids, proj=False)
