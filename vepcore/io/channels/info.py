"""What MNE's description of a recording says about the chosen channels."""

from collections.abc import Iterable
from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.export import make_info
from vepcore.recording import Kind

__all__ = ["compensation_grades", "header_rank", "picked_info"]

_CTF_GRADIOMETER = 5001


def compensation_grades(info: Any, numbers: Iterable[int]) -> set[int]:
    """The grades of those of the channels that are CTF gradiometers, kept above their coil type."""
    coils = (divmod(int(info["chs"][number]["coil_type"]), 2**16) for number in numbers)
    return {grade for grade, coil in coils if grade or coil == _CTF_GRADIOMETER}


def header_rank(info: Any, numbers: list[int], kind: Kind) -> tuple[int | None, list[str]]:
    """The most dimensions left by Maxwell filtering and applied projectors, with notes on them."""
    if info is None:
        return None, []
    names = {info["ch_names"][number] for number in numbers}
    bounds, notes = [], []
    for record in info["proc_history"] if kind != "eeg" else []:
        if free := record.get("max_info", {}).get("sss_info", {}).get("nfree"):
            bounds.append(int(free))
            notes = [f"Maxwell filtering left at most {min(bounds)} dimensions."]
    if len(grades := compensation_grades(info, numbers)) > 1:
        raise InputError(
            "The channels have different compensation grades. Give them one with MNE's "
            "apply_gradient_compensation."
        )
    notes += [f"The gradient compensation is of grade {grade}." for grade in grades]
    vectors, waiting = [], 0
    for projector in info["projs"]:
        for row in projector["data"]["data"]:
            weights = {n: w for n, w in zip(projector["data"]["col_names"], row, strict=True) if w}
            waiting += not projector["active"] and bool(names & set(weights))
            # A projector that also spans other channels need not cost these a dimension.
            if projector["active"] and set(weights) <= names:
                vectors.append([weights.get(name, 0.0) for name in sorted(names)])
    if vectors:
        bounds.append(len(names) - int(np.linalg.matrix_rank(np.array(vectors, dtype=np.float32))))
        notes.append(f"Applied projectors left at most {bounds[-1]} dimensions.")
    if waiting:
        notes.append(f"The projectors stored in the file ({waiting}) are left unapplied.")
    return (max(1, min(*bounds, len(names))) if bounds else None), notes


def picked_info(
    info: Any,
    numbers: list[int],
    channels: tuple[str, ...],
    sfreq: float,
    kind: Kind,
    positions: FloatArray,
) -> Any:
    """A new `mne.Info` of the chosen channels, keeping what of the file's own still holds.

    `positions` is (len(channels), 3), in metres and head coordinates.
    """
    fresh = make_info(channels, sfreq, kind, positions)
    if info is None:
        return fresh
    own = mne.pick_info(info, numbers, verbose="error")
    same = tuple(own["ch_names"]) == channels and set(own.get_channel_types()) == {kind}
    if not same or own["sfreq"] != sfreq:
        return fresh
    own["bads"] = []
    stored = np.array([channel["loc"][:3] for channel in own["chs"]])
    if kind == "eeg" and not np.allclose(stored, positions, equal_nan=True):
        own.set_montage(fresh.get_montage(), on_missing="ignore", verbose="error")
    return own
