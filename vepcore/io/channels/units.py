"""Which unit the stored numbers are in."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.source import Column
from vepcore.io.tabular.text import parse_unit
from vepcore.recording import Kind, Unit

__all__ = ["KIND_OF_UNIT", "amplitudes", "column_in", "is_other_unit", "require_unit", "to_si"]

KIND_OF_UNIT: dict[str, Kind] = {"V": "eeg", "T": "mag", "T/m": "grad"}
_SI: dict[Kind, Unit] = {"eeg": "V", "mag": "T", "grad": "T/m"}
_OTHER_UNITS = re.compile(
    r"m?g|m?m/s(ec)?(\^?2|²)|(deg|°|rad)/s(ec)?|dps|lu?x|cd/m(\^?2|²)|%|bpm|(°|deg ?)[cf]|celsius"
    r"|mmhg|[uµμ]t|k?(ohms?|Ω)|db",
    re.IGNORECASE,
)
# Standard deviations within a second, in SI: what a stated unit is believed for ...
_POSSIBLE = {"eeg": (5e-8, 2e-3), "mag": (1e-16, 1e-8), "grad": (1e-15, 1e-6)}
# ... and what is ordinary enough for EEG that a unit can be inferred from it.
_ORDINARY = (0.5e-6, 300e-6)


def is_other_unit(text: str) -> bool:
    """Whether a unit is that of another sensor: of motion, light, heat, pressure or resistance."""
    return _OTHER_UNITS.fullmatch(text.strip()) is not None


def column_in(name: str, unit: str) -> Column:
    """A column of signals whose unit is stated as this text, if that names one."""
    if is_other_unit(unit):
        return Column(name, "misc")
    factor, si = parse_unit(unit) or (1.0, "a.u.")
    return Column(name, KIND_OF_UNIT.get(si, "eeg"), factor, calibrated=si != "a.u.")


def require_unit(text: str) -> tuple[float, Unit]:
    if (unit := parse_unit(text)) is None:
        raise InputError(
            f"There is no unit {text!r}. Choose from V, mV, uV, nV, T, pT, fT, T/m, fT/cm, a.u."
        )
    return unit


def amplitudes(data: FloatArray, sfreq: float) -> FloatArray:
    """Each channel's usual standard deviation within a second: blind to offsets and artefacts.

    `data` is (n_channels, n_samples) and may hold NaN. The result is (n_channels,), in its unit.
    """
    length = int(np.clip(round(sfreq), 2, max(data.shape[1], 2)))
    last = max(data.shape[1] - length, 0)
    starts = np.linspace(0, last, min(last // length + 1, 100)).astype(int)
    with np.errstate(invalid="ignore", over="ignore"):
        spread = np.array([_spread(data[:, start : start + length]) for start in starts]).T
    return np.array([np.median(row[row > 0]) if (row > 0).any() else 0.0 for row in spread])


def _spread(block: FloatArray) -> FloatArray:
    """Standard deviation of each row's finite values; exactly 0 if they are all equal.

    `block` is (n_channels, n_samples); the result is (n_channels,), in its unit.
    """
    values: Any = block if np.isfinite(block).all() else np.ma.masked_invalid(block)
    return np.asarray(np.ma.filled((values - values.max(axis=1)[:, None]).std(axis=1), 0.0))


def to_si(
    data: FloatArray, columns: Sequence[Column], sfreq: float, kind: Kind, unit: str | None
) -> tuple[Unit, list[str]]:
    """Scale in place: by the user's unit, else the file's if credible, else by the amplitudes.

    Parameters
    ----------
    data : ndarray, shape (len(columns), n_samples)
        As loaded, which is the stored numbers times each column's `scale`.
    """
    scales = np.array([column.scale for column in columns])[:, None]
    if unit is not None:
        factor, si = require_unit(unit)
        if si not in ("a.u.", _SI[kind]):
            raise InputError(
                f"{unit} is not a unit of {kind} channels. Change `read.unit` or `read.picks`."
            )
        data *= factor / scales
        return si, []
    sizes = amplitudes(data, sfreq)[:, None]
    calibrated = all(column.calibrated for column in columns)
    size, stored = float(np.median(sizes)), float(np.median(sizes / scales))
    if calibrated and _POSSIBLE[kind][0] <= size <= _POSSIBLE[kind][1]:
        return _SI[kind], []
    cause = "No unit is stated"
    if calibrated:
        cause = (
            f"In the stated unit the signals would be {size:.2g} {_SI[kind]}, which is not credible"
        )
    # Large whole numbers are more likely the counts of a converter.
    some = data[:, :1000] / scales
    if kind == "eeg" and not (np.all(some == np.round(some)) and stored > 100):
        for factor, name in ((1e-6, "microvolts"), (1.0, "volts")):
            if _ORDINARY[0] <= stored * factor <= _ORDINARY[1]:
                note = f"{cause}; values of about {stored:.2g} were taken as {name} (`read.unit`)."
                data *= factor / scales
                return "V", [note]
    note = f"{cause}; values of about {stored:.3g} are shown in arbitrary units (`read.unit`)."
    data *= 1 / scales
    return "a.u.", [note]
