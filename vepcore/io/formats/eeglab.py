"""EEGLAB data sets, continuous or epoched, with their stored ICA."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.events.relabel import merge_events, pick_events
from vepcore.io.files.failures import data_file
from vepcore.io.files.limits import check_channels, check_values
from vepcore.io.formats.mne_objects import from_epochs, from_raw, with_scales
from vepcore.io.formats.variables import read_matlab
from vepcore.io.source import Source, StoredIca
from vepcore.io.tabular.table import as_codes
from vepcore.recording import Events
from vepcore.settings import ReadSettings

__all__ = ["open_eeglab"]


def open_eeglab(path: Path, settings: ReadSettings) -> Source:
    header = read_matlab(path, skip=("chanlocs", "urchanlocs", "urevent", "epoch", "icaact", "etc"))
    header = header.get("EEG", header)
    if not isinstance(header, dict) or not {"data", "srate"} <= set(header):
        raise InputError(
            f"{path.name} is not an EEGLAB data set. If it holds arrays, name it .mat."
        )
    shape = [int(header.get(key, 1)) for key in ("nbchan", "pnts", "trials")]
    check_channels(shape[0])
    if isinstance(header["data"], str):
        _check_data_file(path, header["data"], shape[0] * shape[1] * shape[2])
    del header["data"]
    if shape[2] > 1:
        check_values(shape[0] * shape[1] * shape[2])
        # The epochs are numbered here, since MNE refuses two that start with the same event.
        numbers = np.column_stack([np.arange(shape[2]), np.zeros(shape[2]), np.ones(shape[2])])
        epochs = mne.read_epochs_eeglab(path, numbers.astype(int), {"epoch": 1})
        source = from_epochs(epochs, path.name, "EEGLAB epochs")
        source = replace(source, epoch_codes=_codes_at_zero(header, shape[1], shape[2]))
    else:
        raw = mne.io.read_raw_eeglab(path)
        source = _with_boundaries(from_raw(raw, path.name, "EEGLAB"), raw)
    ica = _stored_ica(header, source.names)
    notes = [f"The file holds EEGLAB's ICA, with {len(ica.unmixing)} components."] if ica else []
    return replace(
        with_scales(source, [1e-6] * len(source.columns)), stored_ica=ica, notes=tuple(notes)
    )


def _with_boundaries(source: Source, raw: Any) -> Source:
    """A boundary lies between two samples, at n + 0.5, and the later one starts the new piece.

    Where the types are numbers, EEGLAB writes -99 for it.
    """
    types = ("boundary", "-99")
    marks = raw.annotations[np.isin(as_codes(raw.annotations.description.tolist()), types)]
    # MNE rounds onsets to a microsecond.
    starts = np.ceil(marks.onset * raw.info["sfreq"] - 0.1)
    others = pick_events(source.events, ~np.isin(source.events.codes, types))
    return replace(source, events=merge_events(others, Events.of(starts, "boundary")))


def _check_data_file(path: Path, named: str, n_values: int) -> None:
    data = data_file(path, named, ".fdt")
    if (size := data.stat().st_size) < 4 * n_values:
        raise InputError(
            f"{data.name} is cut off: it has {size:,} of {4 * n_values:,} bytes. Copy it again."
        )


def _codes_at_zero(header: dict[str, Any], length: int, n_epochs: int) -> tuple[str, ...] | None:
    """The type of the event nearest to each epoch's time zero; an epoch may hold several."""
    events = header.get("event")
    if not isinstance(events, dict) or not {"type", "latency"} <= set(events):
        return None
    latencies = np.atleast_1d(np.asarray(events["latency"], dtype=np.float64)) - 1
    types = events["type"] if len(latencies) > 1 else [events["type"]]
    codes = as_codes([str(kind) for kind in types])
    zeros = np.arange(n_epochs) * length - float(header["xmin"]) * float(header["srate"])
    return tuple(str(codes[np.argmin(np.abs(latencies - zero))]) for zero in zeros)


def _stored_ica(header: dict[str, Any], names: list[str]) -> StoredIca | None:
    weights, sphere = (np.atleast_2d(header.get(key, [])) for key in ("icaweights", "icasphere"))
    used = np.atleast_1d(header.get("icachansind", [])).astype(int) - 1
    used = used if used.size else np.arange(len(names))
    if not weights.size or sphere.shape != (weights.shape[1], len(used)):
        return None
    unmixing = weights @ sphere
    if used.max() >= len(names) or not np.isfinite(unmixing).all() or np.iscomplexobj(unmixing):
        return None
    return StoredIca(tuple(names[i] for i in used), unmixing, np.linalg.pinv(unmixing))
