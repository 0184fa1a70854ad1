"""The two unrelated formats that end in .cnt: Neuroscan's and ANT's."""

from importlib.util import find_spec
from pathlib import Path

import mne
import numpy as np

from vepcore.errors import InputError
from vepcore.io.formats.vendors import vendor_source
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = ["open_cnt"]


def open_cnt(path: Path, settings: ReadSettings) -> Source:
    """Only an ANT file may reach antio, which crashes the process at any other."""
    with path.open("rb") as file:
        start = file.read(2**20)
    if start[:4] in (b"RIFF", b"RF64") and b"CNT " in start[8:16]:
        return _open_ant(path, start)
    try:
        return vendor_source(mne.io.read_raw_cnt(path), path, "Neuroscan")
    except RuntimeError:
        bits = _bits_per_sample(start)
        raw = mne.io.read_raw_cnt(path, data_format=f"int{bits}")
        note = f"The header does not settle the sample width; the values show {bits} bits."
        return vendor_source(raw, path, "Neuroscan").noting(note)


def _open_ant(path: Path, start: bytes) -> Source:
    stated = int.from_bytes(start[4 : 8 if start[:4] == b"RIFF" else 12], "little")
    if path.stat().st_size < stated:
        raise InputError(f"{path.name} is cut off. Copy it again.")
    if find_spec("antio") is None:
        raise InputError(
            f"{path.name} is an ANT Neuro recording, which needs another package. "
            "Install it with: pip install antio"
        )
    return vendor_source(mne.io.read_raw_ant(path), path, "ANT")


def _bits_per_sample(start: bytes) -> int:
    """32 if every second 16-bit word hardly changes, as the high half of a sample does."""
    n_channels = int.from_bytes(start[370:372], "little")
    samples = start[900 + 75 * n_channels :]
    # The first half, since the table of events follows the samples.
    n_rows = len(samples) // (8 * n_channels)
    words = np.frombuffer(samples, "<i2", n_rows * 2 * n_channels).reshape(n_rows, n_channels, 2)
    low, high = np.median(np.abs(np.diff(words.astype(int), axis=0)).mean(axis=0), axis=0)
    return 32 if high < low / 20 else 16
