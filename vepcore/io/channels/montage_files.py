"""Files of electrode positions: tables in any form, and the formats that MNE reads."""

import re
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.files.failures import require_file
from vepcore.io.files.letter_case import lower_case_suffixes
from vepcore.io.quiet import quiet
from vepcore.io.tabular.records import Records, read_records
from vepcore.io.tabular.table import TABLE_SUFFIXES, as_codes, read_table
from vepcore.io.tabular.text import read_text
from vepcore.settings import ReadSettings
from vepcore.text import listed, one_line

__all__ = ["HEAD_RADIUS", "MONTAGE_SUFFIXES", "read_montage_file"]

_TABLES = (*TABLE_SUFFIXES, ".ced")
_MNE_TEXTS = (".loc", ".locs", ".eloc", ".sfp", ".elc", ".elp", ".xyz", ".csd")
MONTAGE_SUFFIXES = (*_TABLES, *_MNE_TEXTS, ".bvef")

_NAMES = r"((ch|chan|channel|electrode|sensor)_?)?(names?|labels?)|electrodes?|site|channels?|ch"
_AXIS = r"((pos|position|coord|loc)_)?{}(_(m|cm|mm|deg|degrees|rad|pos|position|coord))?"
_COORDINATES = ("x", "y", "z", "theta", "phi", "radius", "sph_theta")
_FIDUCIALS = {"nasion": "nz|nas|nasion|fidnz", "lpa": "lpa|fidt9", "rpa": "rpa|fidt10"}
HEAD_RADIUS = 0.095


def read_montage_file(path: Path, settings: ReadSettings) -> Any:
    """The `mne.channels.DigMontage` in a file, in the file's unit of length."""
    if not path.is_file():
        raise InputError(
            f"{path.name} is neither a file of positions nor one of MNE's montages: "
            f"{', '.join(mne.channels.get_builtin_montages())}."
        )
    try:
        with quiet():
            if require_file(path).suffix.lower() in _TABLES:
                return _from_table(path, settings)
            return _through_mne(path, settings)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"Cannot read positions from {path.name} ({one_line(error)}). "
            "Use a table with the columns name, x, y and z, or a .loc, .sfp, .elc or .bvef file."
        ) from error


def _through_mne(path: Path, settings: ReadSettings) -> Any:
    if (suffix := path.suffix.lower()) not in _MNE_TEXTS:
        read = mne.channels.read_dig_fif if suffix == ".fif" else mne.channels.read_custom_montage
        with lower_case_suffixes(path) as opened:
            return read(opened)
    # MNE stumbles over byte-order marks, other encodings and empty lines.
    lines = filter(str.strip, read_text(path, settings.encoding)[0].split("\n"))
    with tempfile.TemporaryDirectory(prefix="vepcore-") as folder:
        (tidy := Path(folder, f"positions{suffix}")).write_text("\n".join(lines) + "\n", "utf-8")
        return mne.channels.read_custom_montage(tidy)


def _from_table(path: Path, settings: ReadSettings) -> Any:
    records = read_records(path, "|".join(_AXIS.format(axis) for axis in _COORDINATES), settings)
    if records is None or sum(_key(records, axis) is not None for axis in _COORDINATES) < 2:
        names, points = _by_order(path, settings)
    else:
        names, points = _names(records), _by_name(records)
    placed = {}
    for name, point in zip(names, points, strict=True):
        if name and np.isfinite(point).all():
            if name.lower() in placed:
                raise InputError(f"{path.name} lists {one_line(name, 30)} twice. Keep one row.")
            placed[name.lower()] = point
    if not placed:
        raise InputError(f"{path.name} has no row with a name and a position. Check the file.")
    found = {f: n for f, names in _FIDUCIALS.items() for n in placed if re.fullmatch(names, n)}
    fiducials = {f: placed.pop(name) for f, name in found.items()} if len(found) == 3 else {}
    return mne.channels.make_dig_montage(placed, **fiducials)


def _key(records: Records, axis: str) -> str | None:
    return next((key for key in records.cells if re.fullmatch(_AXIS.format(axis), key)), None)


def _names(records: Records) -> list[str]:
    """The column so named, else the first that holds no coordinate; of words if there is one."""
    coordinates = [_key(records, axis) for axis in _COORDINATES]
    others = [key for key in records.cells if key not in coordinates]
    options = [key for key in others if re.fullmatch(_NAMES, key)] or others
    options.sort(key=lambda key: all(map(str.isdecimal, records.cells[key])))
    return records.cells[options[0]] if options else [str(n + 1) for n in range(len(records.lines))]


def _by_name(records: Records) -> FloatArray:
    """Positions from the columns x, y and z, or theta and phi, shape (n_rows, 3)."""
    keys = {axis: key for axis in _COORDINATES if (key := _key(records, axis))}
    if {"x", "y", "z"} <= set(keys):
        points = records.numbers(keys["x"], keys["y"], keys["z"])
        # In EEGLAB's table, x points to the nose and y to the left.
        return points[:, [1, 0, 2]] * [-1, 1, 1] if "sph_theta" in keys else points
    if {"theta", "phi"} <= set(keys):
        return _on_sphere(records.numbers(keys["theta"], keys["phi"]))
    if {"theta", "radius"} <= set(keys):
        # EEGLAB's polar form: clockwise from the nose, with the ears at a radius of 0.5.
        clockwise, radius = records.numbers(keys["theta"], keys["radius"]).T
        return _on_sphere(np.column_stack([180 * radius, 90 - clockwise]))
    raise InputError(
        f"{records.name} has the columns {listed(records.cells)}. "
        "Positions need x, y and z, or theta and phi."
    )


def _by_order(path: Path, settings: ReadSettings) -> tuple[list[str], FloatArray]:
    """Names with x, y and z, or with theta and phi, where no header says which; (n_rows, 3)."""
    table = read_table(path, settings, signals=False)
    texts = [i for i, column in enumerate(table.columns) if column.dtype.kind != "f"]
    at = texts[0] if texts else 0
    after = [i for i in range(at + 1, len(table.columns)) if i not in texts]
    numbers = after[:3] or [i for i in range(at) if i not in texts][-3:]
    if len(numbers) < 2 or any(at < i < at + 4 for i in texts[1:]):
        cause = f": {table.problems[texts[-1]]}" if texts[1:] else ""
        raise InputError(f"{path.name} has no columns x, y and z{cause}. Mend it, or name them.")
    if re.search("azim|elev|incl|lat|lon|angle", " ".join(table.header), re.IGNORECASE):
        raise InputError(
            f"The angles in {path.name} may follow several conventions. Give theta (from the "
            "vertex) and phi (from the right ear towards the nose), or x, y and z."
        )
    values = np.array([table.columns[i] for i in numbers], dtype=np.float64).T
    return as_codes(table.columns[at]).tolist(), values if len(numbers) == 3 else _on_sphere(values)


def _on_sphere(angles: FloatArray) -> FloatArray:
    """Points in metres, shape (n_points, 3), from theta and phi, shape (n_points, 2).

    As in BESA and BrainVision, theta is measured from the vertex and phi from the right ear
    towards the nose. They are in degrees, or in radians if none exceeds a full turn of those.
    """
    theta, phi = (angles if np.nanmax(np.abs(angles)) <= 2 * np.pi else np.radians(angles)).T
    directions = [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    return HEAD_RADIUS * np.column_stack(directions)
