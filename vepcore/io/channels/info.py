"""What MNE's description of a recording says about the chosen channels."""

from typing import Any

import mne
import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io.export import make_info
from vepcore.recording import Kind

__all__ = ["header_rank", "picked_info"]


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
