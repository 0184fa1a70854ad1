"""Where the sensors are: from the file, from a montage, or from their names."""

import re
from functools import cache
from itertools import permutations, product
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.montage_files import HEAD_RADIUS, read_montage_file
from vepcore.io.channels.names import electrodes_in, standard_name
from vepcore.recording import Kind
from vepcore.settings import ReadSettings
from vepcore.text import listed

__all__ = ["builtin_montage", "find_positions"]

# The mean angle to the template; MNE's 10–20 caps, spheres included, are within 20°.
_FITS_DEGREES = 25
_LENGTHS = {"metres": 1.0, "centimetres": 1e-2, "millimetres": 1e-3}


def find_positions(
    names: list[str], stored: FloatArray | None, kind: Kind, settings: ReadSettings
) -> tuple[FloatArray, list[str]]:
    """Positions in metres and head coordinates, shape (n_channels, 3), and notes on them.

    `stored` has the same shape, in any unit of length, with NaN where the file has none.
    """
    montage = settings.montage
    nowhere = np.full((len(names), 3), np.nan)
    if montage and montage.lower() == "none":
        return nowhere, []
    if montage:
        positions, notes = _from_montage(names, montage, settings)
    else:
        positions, notes = _in_metres(nowhere if stored is None else stored)
        if kind == "eeg" and np.isnan(positions).any():
            positions, guessed = _fill_from_template(names, positions)
            notes += guessed
    unplaced = [name for name, xyz in zip(names, positions, strict=True) if np.isnan(xyz).any()]
    if len(unplaced) == len(names):
        notes.append(
            "No channel has a position, so there are no scalp maps. "
            "Give 10–20 names (`read.ch_names`) or a montage (`read.montage`)."
        )
    elif unplaced:
        notes.append(f"No position, so not on the scalp maps: {listed(unplaced, 30)}.")
    return positions, notes


def _in_metres(stored: FloatArray) -> tuple[FloatArray, list[str]]:
    """Positions of shape (n_channels, 3), from any unit to metres; NaN where unplaced."""
    placed = np.asarray(np.isfinite(stored).all(axis=1) & (np.abs(stored).sum(axis=1) > 0))
    if placed.sum() > 1 and not np.ptp(stored[placed], axis=0).any():
        placed[:] = False
    positions = np.where(placed[:, None], stored, np.nan)
    if not placed.any():
        return positions, []
    radius = float(np.median(np.linalg.norm(positions[placed], axis=1)))
    for unit, factor in _LENGTHS.items():
        if 0.04 <= radius * factor <= 0.25:
            note = f"The positions are stored in {unit} and were converted (`read.montage`)."
            return positions * factor, [note] if factor != 1 else []
    note = f"The positions lie on a head of radius {radius:.3g}; it was scaled to 9.5 cm."
    return positions * HEAD_RADIUS / radius, [note]


def _fill_from_template(names: list[str], stored: FloatArray) -> tuple[FloatArray, list[str]]:
    """`stored`, with its blanks filled from the template that the names suggest.

    Both are (len(names), 3), in metres.
    """
    template = _template_for(names)
    if template is None:
        return stored, []
    guessed = _look_up(names, _builtin(template))
    blank = np.isnan(stored).any(axis=1)
    filled = np.asarray(blank & ~np.isnan(guessed).any(axis=1))
    if not filled.any():
        return stored, []
    which = "Positions" if blank.all() else f"Positions of {listed(np.array(names)[filled])}"
    layout = "10–05 system" if template == "colin27_1005" else f"{template} cap"
    note = f"{which} were taken from the channel names, in the {layout} (`read.montage`)."
    return np.where(filled[:, None], guessed, stored), [note]


def _template_for(names: list[str]) -> str | None:
    """On caps numbered A1, A2, … or E1, E2, …, C3 and F4 are not what they are in 10–20."""
    plain = {electrodes_in(name)[0] for name in names}
    if len(plain & {f"a{n}" for n in range(3, 33)}) >= 4:
        last = max(
            name[0] for name in plain if re.fullmatch(r"[a-h]\d\d", name) or name[0:1] == "a"
        )
        return {"d": "biosemi128", "e": "biosemi160", "h": "biosemi256"}.get(last)
    numbers = [int(name[1:]) for name in plain if re.fullmatch(r"e\d{1,3}", name)]
    if len(numbers) > 100:
        return "GSN-HydroCel-129" if max(numbers) <= 129 else "GSN-HydroCel-257"
    return "colin27_1005"


@cache
def _builtin(name: str) -> dict[str, FloatArray]:
    return _on_head(mne.channels.make_standard_montage(name))


def _on_head(montage: Any) -> dict[str, FloatArray]:
    to_head = mne.channels.compute_native_head_t(montage, on_missing="ignore", verbose="error")
    points = montage.get_positions()["ch_pos"]
    return {n.lower(): mne.transforms.apply_trans(to_head, xyz) for n, xyz in points.items()}


def _look_up(names: list[str], known: dict[str, FloatArray]) -> FloatArray:
    """A derivation such as O1-Pz lies at its first electrode, or midway if others share that.

    `known` holds points of shape (3,); the result is (len(names), 3), in their unit.
    """
    parts = [electrodes_in(name) for name in names]
    firsts = [part[0] for part in parts]
    positions = np.full((len(names), 3), np.nan)
    for row, (name, part) in enumerate(zip(names, parts, strict=True)):
        if name.lower() in known:
            positions[row] = known[name.lower()]
        elif part[0] in known and firsts.count(part[0]) > 1 and part[-1] != part[0]:
            positions[row] = (known[part[0]] + known.get(part[-1], np.nan)) / 2
        elif part[0] in known and firsts.count(part[0]) == 1:
            positions[row] = known[part[0]]
    return positions


def builtin_montage(name: str | None) -> str | None:
    """MNE's spelling of one of its montages, also for the former standard_1020 and its like."""
    if not name:
        return None
    builtin = {known.lower(): known for known in mne.channels.get_builtin_montages()}
    return builtin.get(name.lower().replace("standard_", "colin27_"))


def _from_montage(
    names: list[str], montage: str, settings: ReadSettings
) -> tuple[FloatArray, list[str]]:
    chosen = builtin_montage(montage)
    notes: list[str] = []
    if chosen:
        known = _builtin(chosen)
    else:
        known, notes = _facing_forward(_on_head(read_montage_file(Path(montage), settings)))
    positions = _look_up(names, known)
    placed = int(np.isfinite(positions).all(axis=1).sum())
    title = chosen or Path(montage).name
    electrodes = sum(standard_name(name) is not None for name in names)
    if max(placed, electrodes) < len(names) / 2 and len(known) == len(names):
        positions = np.array(list(known.values()))
        notes.append(f"The names are not those of {title}: positions go by order.")
    elif not placed:
        raise InputError(
            f"No channel is named as in {title} ({listed(known, 5)}). "
            "Rename them (`read.ch_names`)."
        )
    positions, converted = _in_metres(positions)
    return positions, notes + converted


def _facing_forward(known: dict[str, FloatArray]) -> tuple[dict[str, FloatArray], list[str]]:
    """Points of shape (3,), with their axes exchanged if their 10–20 names show that they must be.

    Many programs point x at the nose, where MNE points y.
    """
    names = [name for name in known if standard_name(name) and np.linalg.norm(known[name]) > 0]
    if len(names) < max(4, len(known) / 2):
        return known, []
    template = _builtin("colin27_1005")
    given = _directions(np.array([known[name] for name in names]))
    wanted = _directions(np.array([template[electrodes_in(name)[0]] for name in names]))
    turns = [
        np.eye(3)[list(order)] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]

    def error(turn: FloatArray) -> float:
        cosines = np.sum(given @ turn * wanted, axis=1).clip(-1, 1)
        return float(np.degrees(np.arccos(cosines)).mean())

    # Electrodes on the midline cannot tell a turn from its mirror image, which is the rarer.
    best = min(turns, key=lambda turn: error(turn) + 3 * (np.linalg.det(turn) < 0))
    if error(best) > _FITS_DEGREES or error(np.eye(3)) < 2 * error(best) + 5:
        return known, []
    note = "The axes of the positions were exchanged so that their names fit (`read.montage`)."
    return {name: point @ best for name, point in known.items()}, [note]


def _directions(points: FloatArray) -> FloatArray:
    """Unit vectors, shape (n_points, 3)."""
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))
