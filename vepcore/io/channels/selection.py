"""Which columns are brain channels, and loading only those."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, find_names, role_by_name, standard_name
from vepcore.io.channels.units import KIND_OF_UNIT, amplitudes, require_unit
from vepcore.io.channels.values import role_by_values, roles_among_signals
from vepcore.io.files.limits import check_values
from vepcore.io.source import Source, unique_names
from vepcore.recording import Kind
from vepcore.settings import ReadSettings
from vepcore.text import counted, listed

__all__ = [
    "REASONS",
    "Selection",
    "channel_roles",
    "rename_channels",
    "select_channels",
]

_KINDS: tuple[Kind, ...] = ("mag", "grad", "eeg")
REASONS = {
    "time": "time",
    "counter": "a counter",
    "stim": "markers",
    "steps": "markers or states",
    "pulses": "pulses, as from a stimulator",
    "held": "saturated, or a slow sensor",
    "flat": "flat",
    "missing": "mostly missing",
    "bad": "marked bad",
    "eog": "EOG",
    "ecg": "ECG",
    "emg": "EMG",
    "misc": "another sensor",
    "external": "an external input",
    "aux": "an auxiliary input unrelated to the electrodes",
    "extra": "stored beside the signals",
    "text": "text",
    "ref_meg": "a reference sensor",
    "huge": "far too large",
    "tiny": "nearly flat",
    "unpicked": "not picked",
    "mag": "magnetometers",
    "grad": "gradiometers",
    "eeg": "EEG",
}
# Times the median channel's amplitude. A loose electrode reaches tens; a wrong unit, a thousand.
_LARGE, _HUGE, _TINY = 20, 200, 1 / 500


@dataclass(frozen=True, eq=False)
class Selection:
    """The chosen columns.

    Attributes
    ----------
    numbers : list of int
    data : ndarray, shape (len(numbers), n_samples)
        As loaded: it may hold NaN.
    roles : list of str
        What every column of the source was taken for; a key of `REASONS` or an MNE type.
    """

    numbers: list[int]
    data: FloatArray
    kind: Kind
    roles: list[str]
    notes: list[str]


def channel_roles(source: Source) -> list[str]:
    """What each column is, by the file's word and then by its name."""
    roles = [
        role_by_name(column.name) or column.role
        if column.role in ("eeg", "extra", "text")
        else column.role
        for column in source.columns
    ]
    for i, column in enumerate(source.columns):
        if column.role in ("extra", "text") and roles[i] not in ("time", "counter", "stim"):
            roles[i] = column.role
    # Some amplifiers call every input EXG or AUX.
    if roles.count("external") > 2 * roles.count("eeg") or "eeg" not in roles:
        inputs = ("external",) if "external" in roles else ("aux",)
        roles = ["eeg" if role in inputs else role for role in roles]
    if not set(roles) & set(_KINDS):
        # "misc" is what MNE calls a channel whose type was never given.
        for i, column in enumerate(source.columns):
            if column.role in ("misc", "seeg", "ecog", "dbs", "csd"):
                roles[i] = role_by_name(column.name) or "eeg"
    return roles


def rename_channels(source: Source, names: tuple[str, ...] | None) -> Source:
    """The source with the user's names, given for every column or for the signals alone."""
    if not names:
        return source
    everything = list(range(len(source.columns)))
    roles = channel_roles(source)
    stored = [i for i in everything if source.columns[i].role not in ("extra", "text", "stim")]
    signals = [i for i in stored if roles[i] not in ("time", "counter", "stim")]
    brain = [i for i in signals if roles[i] == "eeg"]
    groups = [everything, stored, signals, brain]
    if brain and len(names) not in map(len, groups):
        check_values(len(brain) * source.n_samples)
        content = dict(zip(brain, map(role_by_values, source.load(brain)), strict=True))
        groups.append([i for i in brain if content[i] in (None, "flat", "missing")])
        groups.append([i for i in brain if content[i] is None])
    group = next((group for group in groups if len(group) == len(names)), None)
    if group is None:
        raise InputError(
            f"{counted(len(names), 'name')} for {counted(len(groups[-1]), 'signal channel')} "
            f"({counted(len(everything), 'column')} in all). "
            "Give one name for each (`read.ch_names`)."
        )
    if len(set(names)) < len(names):
        repeated = sorted({name for name in names if names.count(name) > 1})
        raise InputError(f"{listed(repeated)} is among the names twice. Mend `read.ch_names`.")
    new = dict(zip(group, names, strict=True))
    unique = unique_names(new.get(i, name) for i, name in enumerate(source.names))
    columns = (replace(c, name=name) for c, name in zip(source.columns, unique, strict=True))
    return replace(source, columns=tuple(columns))


def select_channels(
    source: Source, roles: list[str], settings: ReadSettings, sfreq: float
) -> Selection:
    """Load the channels of one kind, and drop those whose values show they are something else."""
    roles = list(roles)
    numbers, kind, by_name = _candidates(source, roles, settings)
    for number in numbers:
        if problem := source.columns[number].problem:
            raise InputError(
                f"{source.names[number]} should hold numbers, but {problem}. "
                "Mend that cell, or leave the channel out (`read.bads`)."
            )
    check_values(len(numbers) * source.n_samples)
    data = source.load(numbers)
    verdicts, notes = _roles_by_values(
        data, [source.names[i] for i in numbers], [roles[i] for i in numbers], sfreq
    )
    if not by_name and (stated := source.columns[numbers[0]].role) not in _KINDS:
        notes.append(
            f"No channel is typed as EEG or MEG; those of type {stated} were taken as EEG."
        )
    if by_name:
        doubts = [(n, v) for n, v in zip(numbers, verdicts, strict=True) if v]
        notes += [
            f"{source.names[n]} looks {_describe_role(v)}, but was picked." for n, v in doubts
        ]
        verdicts = [None] * len(numbers)
    for number, verdict in zip(numbers, verdicts, strict=True):
        roles[number] = verdict or kind
    rows = [row for row, verdict in enumerate(verdicts) if verdict is None]
    chosen = [numbers[row] for row in rows]
    left_out = _left_out(source.names, roles, chosen)
    if not chosen:
        raise InputError(f"No brain channel is left. {' '.join(left_out)}")
    for target, row in enumerate(rows):
        # Closing ranks in place spares a second copy of a long recording.
        data[target] = data[row]
    return Selection(chosen, data[: len(rows)], kind, roles, left_out + notes)


def _describe_role(role: str) -> str:
    return (
        REASONS[role]
        if role in ("flat", "held", "missing", "huge", "tiny")
        else f"like {REASONS[role]}"
    )


def _candidates(
    source: Source, roles: list[str], settings: ReadSettings
) -> tuple[list[int], Kind, bool]:
    """The columns to load, their kind, and whether the user named them. Updates `roles`."""
    picks = (settings.picks or "").strip()
    bads = {find_name(name, source.names) for name in settings.bads or ()}
    if source.info is None and settings.unit and not {"mag", "grad"} & set(roles):
        untyped = KIND_OF_UNIT.get(require_unit(settings.unit)[1], "eeg")
        roles[:] = [untyped if role == "eeg" else role for role in roles]
    present = [kind for kind in _KINDS if kind in roles]
    by_name = bool(picks) and picks.lower() not in _KINDS
    if by_name:
        numbers = find_names(picks, source.names)
        kinds = [k for k in _KINDS if any(roles[i] == k for i in numbers)] or [_KINDS[2]]
        if len(kinds) > 1:
            raise InputError(f"The picks mix {' and '.join(kinds)} channels. Pick one kind.")
        kind = kinds[0]
        roles[:] = [
            "unpicked" if r in (kind, "aux") and i not in numbers else r
            for i, r in enumerate(roles)
        ]
    else:
        if not present or (picks and picks.lower() not in present):
            raise _none_of_kind(source, roles, picks, present)
        kind = next(k for k in present if k == picks.lower() or not picks)
        numbers = [
            i for i, role in enumerate(roles) if role == kind or (role, kind) == ("aux", "eeg")
        ]
        bads |= {i for i in numbers if source.columns[i].bad}
    for number in bads:
        roles[number] = "bad"
    numbers = [number for number in numbers if number not in bads]
    if not numbers:
        raise InputError("Every channel is marked bad. Name those to analyse (`read.picks`).")
    return numbers, kind, by_name


def _none_of_kind(source: Source, roles: list[str], picks: str, present: list[Kind]) -> InputError:
    if present:
        return InputError(f"The file has no {picks} channels. Choose from {', '.join(present)}.")
    left_out = " ".join(_left_out(source.names, roles, []))
    texts = [f" In {c.name}, {c.problem}." for c in source.columns if c.problem]
    return InputError(f"No EEG or MEG channel was found. {left_out}{''.join(texts[:1])}")


def _roles_by_values(
    data: FloatArray, names: list[str], roles: list[str], sfreq: float
) -> tuple[list[str | None], list[str]]:
    """Why each row is no brain channel (None if it is one), and notes on odd sizes.

    `data` is (len(names), n_samples), in any one unit.
    """
    verdicts = [role_by_values(row) for row in data]
    missing = np.array([1 - np.isfinite(row).mean() for row in data])
    for row in np.flatnonzero(missing > missing.min() + 0.2).tolist():
        sparse_markers = (
            len(np.unique(data[row][np.isfinite(data[row])])) <= 32 and missing[row] < 1
        )
        verdicts[row] = "steps" if sparse_markers else "missing"
    inputs = [row for row, v in enumerate(verdicts) if v is None and roles[row] in ("eeg", "aux")]
    for row, role in roles_among_signals(data, inputs, names).items():
        verdicts[row] = role
    for row in (row for row, verdict in enumerate(verdicts) if verdict == "steps"):
        if roles[row] in ("mag", "grad") or standard_name(names[row]):
            # A sensor is never a marker line: it is stuck, or just coarsely digitised.
            stuck = np.mean(data[row] == np.median(data[row])) > 0.9 or roles[row] == "eeg"
            verdicts[row] = "held" if stuck else None
    sizes = amplitudes(data, sfreq)
    live = [row for row, verdict in enumerate(verdicts) if verdict is None]
    usual = np.median(sizes[live]) if len(live) >= 3 else 0.0
    notes = []
    for row in live:
        ratio = sizes[row] / usual if usual else 1.0
        if ratio > _LARGE:
            notes.append(f"{names[row]} is {ratio:,.0f} times as large as the median channel.")
        verdicts[row] = "huge" if ratio > _HUGE else "tiny" if ratio < _TINY else None
    electrodes = [row for row in live if verdicts[row] is None and roles[row] != "aux"]
    for row in (row for row in live if roles[row] == "aux" and electrodes and not verdicts[row]):
        if _is_correlated(data, row, electrodes, sfreq):
            notes.append(
                f"{names[row]} varies with the electrodes, so it was taken as one (`read.bads`)."
            )
        else:
            verdicts[row] = "aux"
    return verdicts, notes


def _is_correlated(data: FloatArray, row: int, electrodes: list[int], sfreq: float) -> bool:
    """Whether a row shares 2–40 Hz activity with an electrode, as anything on the scalp does.

    `data` is (n_channels, n_samples), in any unit.
    """
    length = min(round(sfreq), data.shape[1])
    count = min(data.shape[1] // length, 120)
    blocks = data[[row, *electrodes], : count * length].reshape(-1, count, length)
    blocks = np.nan_to_num(blocks - blocks.mean(axis=2, keepdims=True)) * np.hanning(length)
    frequencies = np.fft.rfftfreq(length, 1 / sfreq)
    spectra = np.fft.rfft(blocks)[..., (frequencies >= 2) & (frequencies <= 40)]
    spectra /= np.linalg.norm(spectra, axis=2, keepdims=True) + np.finfo(float).tiny
    correlations = np.median((spectra[1:] * spectra[0].conj()).real.sum(axis=2), axis=1)
    return bool(np.abs(correlations).max() > 0.3)


def _left_out(names: list[str], roles: list[str], chosen: list[int]) -> list[str]:
    groups = defaultdict(list)
    for number in sorted(set(range(len(names))) - set(chosen)):
        groups[REASONS.get(roles[number], roles[number])].append(names[number])
    parts = [
        f"{listed(group) if len(group) <= 8 else counted(len(group), 'channel')} ({reason})"
        for reason, group in groups.items()
    ]
    return [f"Not analysed (`read.picks`): {'; '.join(parts)}."] if parts else []
