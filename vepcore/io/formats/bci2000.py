"""BCI2000's .dat files.

MNE's reader drops the channels' names and gains, and the state that tells targets from the rest.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.files.limits import check_channels
from vepcore.io.source import Column, Source, unique_names
from vepcore.io.tabular.text import parse_unit
from vepcore.settings import ReadSettings

__all__ = ["SIGNATURES", "open_bci2000"]

SIGNATURES = (b"BCI2000", b"HeaderLen")
_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
# Name, length in bits, first value, byte and bit at which it starts.
_STATE = re.compile(r"^(\w+) +(\d\d?) +\d+ +(\d+) +(\d+)\s*$", re.MULTILINE)
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(.*)")


def open_bci2000(path: Path, settings: ReadSettings) -> Source:
    with path.open("rb") as file:
        first = dict(re.findall(r"(\w+)= *(\S+)", file.readline(999).decode("latin-1").lower()))
        length, n_channels = int(first["headerlen"]), int(first["sourcech"])
        header = file.read(min(length, 2**24) - file.tell()).decode("latin-1")
    check_channels(n_channels)
    signals = ("signals", _TYPES[first.get("dataformat", "int16")], (n_channels,))
    frame = np.dtype([signals, ("states", "u1", (int(first["statevectorlen"]),))])
    if (n_samples := (path.stat().st_size - length) // frame.itemsize) < 1:
        raise InputError(f"{path.name} is cut off before its first samples. Copy it again.")
    frames = np.memmap(path, frame, "r", length, (n_samples,))
    states = _STATE.findall(header)
    names = _values(header, "ChannelNames", n_channels) or [
        f"EEG{number + 1}" for number in range(n_channels)
    ]
    names = unique_names([*map(unquote, names), *(state[0] for state in states)])
    gains = [_gain(text) for text in _values(header, "SourceChGain", n_channels)]
    offsets = [_quantity(text)[0] for text in _values(header, "SourceChOffset", n_channels)]
    columns = [
        Column(names[i], scale=gains[i], calibrated=True) if gains else Column(names[i])
        for i in range(n_channels)
    ]
    columns += [Column(name, "extra") for name in names[n_channels:]]

    def row(number: int) -> FloatArray:
        if number < n_channels:
            stored = frames["signals"][:, number] - np.float64(offsets[number] if offsets else 0)
            return np.asarray(stored * columns[number].scale)
        n_bits, byte, bit = map(int, states[number - n_channels][1:])
        held = frames["states"][:, byte : byte + (bit + n_bits + 7) // 8]
        bits = np.unpackbits(held, axis=1, bitorder="little")[:, bit : bit + n_bits]
        return np.asarray(bits @ 2.0 ** np.arange(bits.shape[1]))

    def load(numbers: Sequence[int]) -> FloatArray:
        return np.array([row(number) for number in numbers])

    rate, unit = _quantity("".join(_parameter(header, "SamplingRate")[:1]))
    sfreq = rate * (1000 if unit.lower() == "khz" else 1)
    return Source(path.name, "BCI2000", tuple(columns), n_samples, load, sfreq or None)


def _parameter(header: str, name: str) -> list[str]:
    found = re.search(rf" {name}=(.*?)(//|$)", header, re.MULTILINE)
    return found[1].split() if found else []


def _values(header: str, name: str, count: int) -> list[str]:
    """A list parameter with an entry for each channel; it starts with its length."""
    words = _parameter(header, name)
    return words[1 : count + 1] if words[:1] == [str(count)] and len(words) > count else []


def _quantity(text: str) -> tuple[float, str]:
    found = _QUANTITY.match(text)
    return (float(found[1]), found[2]) if found else (0.0, "")


def _gain(text: str) -> float:
    """Volts per count; a gain with no unit is in microvolts."""
    number, unit = _quantity(text)
    return (number or 1.0) * (parse_unit(unit) or (1e-6, "V"))[0]
