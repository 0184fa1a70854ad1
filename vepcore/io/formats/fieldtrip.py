"""FieldTrip's raw and epoched structures.

MNE's own reader wants the original recording's `Info`, which a user with a MAT file lacks.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.files.limits import check_channels
from vepcore.io.formats.variables import event_table_in, is_numeric, texts_in
from vepcore.io.source import Column, Source, epoch_bounds, unique_names
from vepcore.io.tabular.table import Table, as_codes

__all__ = ["fieldtrip_structs", "from_fieldtrip"]

_ROLES = {
    "megmag": "mag",
    "meggrad": "mag",
    "megplanar": "grad",
    "refmag": "ref_meg",
    "refgrad": "ref_meg",
    "eeg": "eeg",
    "unknown": "eeg",
    "eog": "eog",
    "ecg": "ecg",
    "emg": "emg",
}
# In these coordinate systems x points to the nose and y to the left.
_NOSE_FIRST = {"ctf", "4d", "bti", "eeglab", "als"}


def fieldtrip_structs(variables: dict[str, Any]) -> list[str]:
    """The names of the structs that have trials, labels and times."""
    owners = [name.removesuffix(".trial") for name in variables if name.endswith(".trial")]
    return [o for o in owners if f"{o}.label" in variables and f"{o}.time" in variables]


def from_fieldtrip(variables: dict[str, Any], struct: str, name: str) -> Source:
    fields = {
        k.removeprefix(f"{struct}."): v for k, v in variables.items() if k.startswith(f"{struct}.")
    }
    fields.setdefault("hdr.Fs", variables.get("hdr.Fs"))
    labels = texts_in(fields["label"]) or [str(fields["label"])]
    check_channels(len(labels))
    trials = _trials(fields["trial"], len(labels))
    time = fields["time"]
    times = [np.asarray(t, np.float64) for t in (time if np.ndim(time[0]) else [time])]
    sfreq = float(fields.get("fsample") or 1 / np.mean(np.diff(times[0])))
    if np.ptp([t[0] for t in times]) > 1 / sfreq:
        raise InputError(
            f"The trials of {name} start at different times relative to their events. "
            "Cut them to a common start with ft_redefinetrial."
        )

    def load(numbers: Sequence[int]) -> FloatArray:
        return np.concatenate([trial[list(numbers)] for trial in trials], axis=1, dtype=np.float64)

    roles = _roles(fields)
    epoched = len(trials) > 1
    lengths = [trial.shape[1] for trial in trials]
    conditions: Any = fields.get("trialinfo")
    codes = None
    if epoched and is_numeric(conditions):
        codes = tuple(as_codes(np.reshape(conditions, (len(trials), -1))[:, 0]).tolist())
    events = {k: v for k, v in variables.items() if k.split(".")[0] in ("event", "events")}
    return Source(
        name,
        "FieldTrip",
        tuple(
            Column(unique, roles.get(label, "eeg"), calibrated=roles.get(label) in ("mag", "grad"))
            for label, unique in zip(labels, unique_names(labels), strict=True)
        ),
        sum(lengths),
        load,
        sfreq,
        epochs=epoch_bounds(lengths) if epoched else None,
        epoch_codes=codes,
        epoch_tmin=float(times[0][0]) if epoched else None,
        event_table=None if epoched else _event_table(events, fields, sfreq, times[0]),
        positions=_positions(fields, labels),
        variables=(struct, *(other for other in fieldtrip_structs(variables) if other != struct)),
        notes=("The epochs' codes are the first column of trialinfo.",) if codes else (),
    )


def _event_table(
    events: dict[str, Any], fields: dict[str, Any], sfreq: float, times: FloatArray
) -> Table | None:
    """FieldTrip counts samples from 1 in the original file, at its rate hdr.Fs.

    sampleinfo says where the data start. Resampling deletes it, or fills it with new numbers;
    then `times`, shape (n_samples,), in seconds, says so.
    """
    table = event_table_in(events, only_named=True)
    if table is None or "sample" not in table.header:
        return table
    ratio = sfreq / float(fields.get("hdr.Fs") or sfreq)
    stated: Any = fields.get("sampleinfo")
    start = (float(stated.flat[0]) - 1) * ratio if is_numeric(stated) else 0.0
    if abs(ratio - 1) > 1e-6 and not (is_numeric(stated) and np.ptp(stated) + 1 != len(times)):
        start = max(times[0], 0) * sfreq
    columns = dict(zip(table.header, table.columns, strict=True))
    columns["sample"] = (np.asarray(columns["sample"], dtype=np.float64) - 1) * ratio - start
    if "duration" in columns and columns["duration"].dtype.kind == "f":
        columns["duration"] = np.asarray(columns["duration"], dtype=np.float64) * ratio
    return Table(list(columns.values()), list(columns))


def _trials(stored: Any, n_channels: int) -> list[Any]:
    """Each trial, shape (n_channels, length); MATLAB's singleton axes are lost in reading."""
    several = isinstance(stored, list) or stored.ndim == (2 if n_channels == 1 else 3)
    trials = [np.atleast_2d(trial) for trial in (stored if several else [stored])]
    if any(len(trial) != n_channels for trial in trials):
        raise InputError(
            f"The trials do not have one row for each of {n_channels} labels. Save again."
        )
    return trials


def _roles(fields: dict[str, Any]) -> dict[str, str]:
    roles = {}
    for part in ("hdr", "grad", "elec"):
        labels, types = (texts_in(fields.get(f"{part}.{key}")) for key in ("label", "chantype"))
        for label, kind in zip(labels, types, strict=False):
            roles[label] = "stim" if "trig" in kind else _ROLES.get(kind, "misc")
    return roles


def _positions(fields: dict[str, Any], labels: list[str]) -> FloatArray:
    known: dict[str, FloatArray] = {}
    for part in ("grad", "elec"):
        points: Any = fields.get(f"{part}.chanpos", fields.get(f"{part}.elecpos"))
        if is_numeric(points):
            points = np.reshape(points, (-1, 3))
            if str(fields.get(f"{part}.coordsys")).lower() in _NOSE_FIRST:
                points = points[:, [1, 0, 2]] * [-1, 1, 1]
            known |= dict(zip(texts_in(fields.get(f"{part}.label")), points, strict=False))
    return np.array([known.get(label, [np.nan] * 3) for label in labels], dtype=np.float64)
