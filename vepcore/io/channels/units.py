"""Which unit the stored numbers are in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.recording import Kind, Unit

__all__ = ["KIND_OF_UNIT", "Scaling", "amplitudes", "choose_scaling", "parse_unit", "require_unit"]

KIND_OF_UNIT: dict[str, Kind] = {"V": "eeg", "T": "mag", "T/m": "grad"}
_SI: dict[Kind, Unit] = {"eeg": "V", "mag": "T", "grad": "T/m"}
_UNITS: dict[str, tuple[float, Unit]] = {
    **dict.fromkeys(("v", "volt", "volts"), (1.0, "V")),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), (1e-3, "V")),
    **dict.fromkeys(("uv", "microvolt", "microvolts", "muv"), (1e-6, "V")),
    "nv": (1e-9, "V"),
    "t": (1.0, "T"),
    "pt": (1e-12, "T"),
    "ft": (1e-15, "T"),
    "t/m": (1.0, "T/m"),
    "t/cm": (100.0, "T/m"),
    "ft/cm": (1e-13, "T/m"),
    **dict.fromkeys(("a.u.", "au", "a.u", "arbitrary", "counts"), (1.0, "a.u.")),
}
# Standard deviations within a second, in SI: what a stated unit is believed for ...
_POSSIBLE = {"eeg": (5e-8, 2e-3), "mag": (1e-16, 1e-8), "grad": (1e-15, 1e-6)}
# ... and what is ordinary enough for EEG that a unit can be inferred from it.
_ORDINARY = (0.5e-6, 300e-6)


@dataclass(frozen=True, eq=False)
class Scaling:
    """Loaded values times `factors`, shape (n_channels,), are in `unit`."""

    factors: FloatArray
    unit: Unit
    notes: tuple[str, ...] = ()


def parse_unit(text: str) -> tuple[float, Unit] | None:
    """The factor to SI and the SI unit, for text such as "µV"; None if it names no unit."""
    return _UNITS.get(text.strip().replace("µ", "u").replace("μ", "u").lower())


def require_unit(text: str) -> tuple[float, Unit]:
    if (unit := parse_unit(text)) is None:
        raise InputError(
            f"There is no unit {text!r}. Choose from V, mV, uV, nV, T, pT, fT, T/m, fT/cm, a.u."
        )
    return unit


def amplitudes(data: FloatArray, sfreq: float) -> FloatArray:
    """Each channel's usual standard deviation within a second: blind to offsets and artefacts."""
    length = int(np.clip(round(sfreq), 2, max(data.shape[1], 2)))
    last = max(data.shape[1] - length, 0)
    starts = np.linspace(0, last, min(last // length + 1, 100)).astype(int)
    with np.errstate(invalid="ignore", over="ignore"):
        spread = np.array([_spread(data[:, start : start + length]) for start in starts]).T
    return np.array([np.median(row[row > 0]) if (row > 0).any() else 0.0 for row in spread])


def _spread(block: FloatArray) -> FloatArray:
    """Standard deviation of each row's finite values; exactly 0 if they are all equal."""
    values: Any = block if np.isfinite(block).all() else np.ma.masked_invalid(block)
    return np.asarray(np.ma.filled((values - values.max(axis=1)[:, None]).std(axis=1), 0.0))


def choose_scaling(
    sizes: FloatArray,
    scales: FloatArray,
    calibrated: bool,
    whole: bool,
    kind: Kind,
    unit: str | None,
) -> Scaling:
    """The user's unit, else the file's if it is credible, else what the amplitudes suggest.

    Parameters
    ----------
    sizes, scales : ndarray, shape (n_channels,)
        `amplitudes` of the loaded values, and what the stored numbers were multiplied by.
    calibrated, whole : bool
        Whether the file states a unit, and whether it stores whole numbers.
    """
    if unit is not None:
        factor, si = require_unit(unit)
        if si not in ("a.u.", _SI[kind]):
            raise InputError(f"{unit} is not a unit of {kind} channels. Change --unit or --picks.")
        return Scaling(factor / scales, si)
    size, stored = float(np.median(sizes)), float(np.median(sizes / scales))
    if calibrated and _POSSIBLE[kind][0] <= size <= _POSSIBLE[kind][1]:
        return Scaling(np.ones_like(scales), _SI[kind])
    cause = "No unit is stated"
    if calibrated:
        cause = (
            f"In the stated unit the signals would be {size:.2g} {_SI[kind]}, which is not credible"
        )
    # Large whole numbers are more likely the counts of a converter.
    if kind == "eeg" and not (whole and stored > 100):
        for factor, name in ((1e-6, "microvolts"), (1.0, "volts")):
            if _ORDINARY[0] <= stored * factor <= _ORDINARY[1]:
                note = f"{cause}; values of about {stored:.2g} were taken as {name} (--unit)."
                return Scaling(factor / scales, "V", (note,))
    note = f"{cause}; values of about {stored:.3g} are shown in arbitrary units (--unit)."
    return Scaling(1 / scales, "a.u.", (note,))
