"""A recording as MNE objects and FIF files."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.errors import InputError
from vepcore.io.spans import gaps_of
from vepcore.recording import Events, Kind, Recording

__all__ = ["ARBITRARY_MARK", "SIMULATED_MARK", "make_info", "to_mne", "write_fif"]

SIMULATED_MARK = "Simulated by vepcore."
ARBITRARY_MARK = "Units are arbitrary."
_STIM = "STI 014"


def make_info(channels: tuple[str, ...], sfreq: float, kind: Kind, positions: FloatArray) -> Any:
    """An `mne.Info` of channels that have nothing but names and positions in head coordinates.

    `positions` is (len(channels), 3), in metres.
    """
    info = mne.create_info(list(channels), sfreq, kind, verbose="error")
    placed = {n: p for n, p in zip(channels, positions, strict=True) if np.isfinite(p).all()}
    if kind == "eeg" and placed:
        montage = mne.channels.make_dig_montage(placed, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    elif kind != "eeg":
        info["dev_head_t"] = mne.transforms.Transform("meg", "head")
        for channel, position in zip(info["chs"], positions, strict=True):
            channel["loc"][:3] = position
    return info


def to_mne(recording: Recording) -> Any:
    """A copy of the recording as `mne.io.Raw`, or as `mne.Epochs` if it is epoched.

    In a Raw, instants with a whole-number code go to a stim channel and other events to
    annotations. What lies outside the spans is annotated as bad.
    """
    info = recording.info
    if info is None:
        info = make_info(recording.channels, recording.sfreq, recording.kind, recording.positions)
    info = info.copy()
    marks = {SIMULATED_MARK: recording.simulated, ARBITRARY_MARK: recording.unit == "a.u."}
    description = info["description"] or ""
    added = [mark for mark, holds in marks.items() if holds and mark not in description]
    info["description"] = " ".join([description, *added]).strip() or None
    with mne.use_log_level("error"):
        return _raw(recording, info) if recording.epoch_tmin is None else _epochs(recording, info)


def write_fif(recording: Recording, path: str | Path) -> Path:
    """Write a FIF file that reads back as the same recording, to single precision."""
    path = Path(path)
    if not path.name.endswith((".fif", ".fif.gz")):
        raise InputError(f"Cannot write {path.name}: the name of a FIF file must end in .fif.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        to_mne(recording).save(path, overwrite=True, verbose="error")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from error
    return path


def _raw(recording: Recording, info: Any) -> Any:
    raw = mne.io.RawArray(np.array(recording.data, dtype=np.float64), info)
    events, sfreq = recording.events, recording.sfreq
    pulses = _fit_a_stim_channel(events)
    if pulses.any():
        line = np.zeros((1, recording.n_samples))
        line[0, events.onsets[pulses]] = events.codes[pulses].astype(int)
        stim = mne.io.RawArray(line, mne.create_info([_STIM], sfreq, "stim"))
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


def _epochs(recording: Recording, info: Any) -> Any:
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
    data = np.stack([recording.data[:, start:stop] for start, stop in spans])
    return mne.EpochsArray(data, info, table, tmin, ids, proj=False)
