"""MNE's Raw and Epochs as sources. Neither is changed, and only what is asked for is loaded."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.units import column_in
from vepcore.io.files.limits import check_channels, check_values
from vepcore.io.source import Column, Source, epoch_bounds, unique_names
from vepcore.io.tabular.table import as_codes
from vepcore.recording import Events
from vepcore.text import counted, listed

__all__ = ["from_epochs", "from_evokeds", "from_raw", "with_scales", "with_units"]


def from_raw(raw: Any, name: str, format: str = "") -> Source:
    marks, sfreq = raw.annotations, float(raw.info["sfreq"])

    def load(numbers: Sequence[int]) -> FloatArray:
        check_values(len(numbers) * int(raw.n_times))
        data = np.asarray(raw.get_data(picks=list(numbers), verbose="error"), dtype=np.float64)
        return data.copy() if raw.preload and not data.flags.owndata else data

    # With or without a measurement date, a Raw's annotations count from its sample 0.
    onsets = np.round(marks.onset * sfreq) - raw.first_samp
    durations = np.round(np.nan_to_num(marks.duration) * sfreq)
    date = raw.info["meas_date"]
    return replace(
        _from_info(raw.info, name, format, int(raw.n_times), load),
        events=Events.of(onsets, as_codes(marks.description.tolist()), durations),
        first_sample=int(raw.first_samp),
        start_time=(date.timestamp() if date else 0.0) + raw.first_time,
    )


def from_epochs(epochs: Any, name: str, format: str) -> Source:
    if not epochs.preload:
        # Epochs that are not yet loaded drop their bad ones, in place, when first read.
        epochs = epochs.copy().drop_bad(verbose="error")
    n_epochs, length = len(epochs.events), len(epochs.times)
    if not n_epochs:
        raise InputError(f"{name} has no epochs: all were dropped. Loosen the rejection.")

    def load(numbers: Sequence[int]) -> FloatArray:
        check_values(len(numbers) * n_epochs * length)
        data = epochs.get_data(picks=list(numbers), verbose="error")
        return np.array(data.transpose(1, 0, 2), np.float64, order="C").reshape(len(numbers), -1)

    labels = {number: str(label) for label, number in epochs.event_id.items()}
    return replace(
        _from_info(epochs.info, name, format, n_epochs * length, load),
        epochs=epoch_bounds([length] * n_epochs),
        epoch_codes=tuple(labels.get(number, str(number)) for number in epochs.events[:, 2]),
        epoch_tmin=float(epochs.tmin),
    )


def from_evokeds(evokeds: Sequence[Any], name: str, format: str) -> Source:
    """Each average as one epoch, whose code is its comment. Standard errors are left out."""
    averages = [evoked for evoked in evokeds if evoked.kind == "average"]
    if not averages:
        raise InputError(f"{name} holds standard errors but no average. Give the averages.")
    first = averages[0]
    if any(
        (e.ch_names, e.tmin, e.tmax) != (first.ch_names, first.tmin, first.tmax) for e in averages
    ):
        raise InputError(
            f"The averages in {name} differ in their channels or times. Save them one to a file."
        )

    def load(numbers: Sequence[int]) -> FloatArray:
        return np.hstack([evoked.data[list(numbers)] for evoked in averages], dtype=np.float64)

    codes = unique_names(evoked.comment or "" for evoked in averages)
    sizes = (
        f"{code} of {counted(e.nave, 'trial')}" for code, e in zip(codes, averages, strict=True)
    )
    return replace(
        _from_info(first.info, name, format, len(averages) * len(first.times), load),
        epochs=epoch_bounds([len(first.times)] * len(averages)),
        epoch_codes=tuple(codes),
        epoch_tmin=float(first.tmin),
        notes=(f"Each epoch is an average: {listed(sizes)}.",),
    )


def _from_info(info: Any, name: str, format: str, n_samples: int, load: Any) -> Source:
    if not info["nchan"]:
        raise InputError(
            f"{name} holds annotations but no signals. Open the recording that it belongs to."
        )
    check_channels(info["nchan"])
    types = info.get_channel_types()
    columns = tuple(
        Column(channel, role, calibrated=True, bad=channel in info["bads"])
        for channel, role in zip(info["ch_names"], types, strict=True)
    )
    positions = np.array([channel["loc"][:3] for channel in info["chs"]], dtype=np.float64)
    meg = np.isin(types, ("mag", "grad"))
    if meg.any() and info["dev_head_t"] is not None:
        positions[meg] = mne.transforms.apply_trans(info["dev_head_t"], positions[meg])
    return Source(
        name, format, columns, n_samples, load, float(info["sfreq"]), positions=positions, info=info
    )


def with_scales(source: Source, scales: Sequence[float]) -> Source:
    """The source, knowing what MNE multiplied each channel's stored numbers by."""
    columns = (replace(c, scale=scale) for c, scale in zip(source.columns, scales, strict=True))
    return replace(source, columns=tuple(columns))


def with_units(source: Source, units: Sequence[str], applied: Sequence[float]) -> Source:
    """The source in the units that its header states, of which MNE knows only some spellings.

    `applied` is what MNE multiplies each channel's stored numbers by.
    """
    columns = []
    for column, unit in zip(source.columns, units, strict=True):
        stated = column_in(column.name, "" if column.role == "stim" else unit)
        role = stated.role if column.role == "eeg" else column.role
        columns.append(replace(column, role=role, scale=stated.scale, calibrated=stated.calibrated))
    corrections = np.array([column.scale for column in columns]) / applied

    def load(numbers: Sequence[int]) -> FloatArray:
        data = source.load(numbers)
        data *= corrections[list(numbers), None]
        return data

    return replace(source, columns=tuple(columns), load=load)
