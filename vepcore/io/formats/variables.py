"""The variables in MAT, NPZ and NPY files. No pickle is ever loaded."""

import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from vepcore.errors import InputError
from vepcore.io.files.limits import MAX_UNPACKED_BYTES, check_values
from vepcore.io.tabular.table import Table

__all__ = ["event_table_in", "flattened", "is_numeric", "read_matlab", "read_variables", "texts_in"]

_EVENTS = re.compile(r"(events?|eve|markers?|mrk|triggers?|annotations?)$", re.IGNORECASE)
_ONSETS = re.compile(r"(event_?)?(onsets?|latenc(y|ies)|pos|samples?)(_\w+)?$", re.IGNORECASE)


def read_variables(path: Path) -> dict[str, Any]:
    """Every variable by name; the fields of a struct are named as in "EEG.data"."""
    if path.suffix.lower() == ".mat":
        return dict(flattened(read_matlab(path)))
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            if _declared_values(file) is None:
                raise _pickled(path)
        return {"array": np.load(path, mmap_mode="r", allow_pickle=False)}
    with zipfile.ZipFile(path) as archive:
        sizes = {}
        for entry in archive.namelist():
            with archive.open(entry) as member:
                sizes[entry] = _declared_values(member)
    plain = {entry: size for entry, size in sizes.items() if size is not None}
    check_values(sum(plain.values()))
    if not plain:
        raise _pickled(path)
    with np.load(path, allow_pickle=False) as arrays:
        return {entry.removesuffix(".npy"): arrays[entry] for entry in plain}


def _pickled(path: Path) -> InputError:
    return InputError(
        f"{path.name} holds pickled objects, which could run code and are not loaded. "
        "Save plain arrays with numpy.savez."
    )


def _declared_values(file: IO[bytes]) -> int | None:
    """The size that an NPY header claims, in values of 8 bytes or fewer; None for objects."""
    old = np.lib.format.read_magic(file) == (1, 0)
    reader = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = reader(file)
    return None if dtype.hasobject else math.prod(shape) * math.ceil(dtype.itemsize / 8)


def read_matlab(path: Path, skip: tuple[str, ...] = ("cfg",)) -> dict[str, Any]:
    """A MAT file of any version as nested dictionaries, once its sizes have been checked.

    Fields named in `skip` may be missing; FieldTrip's cfg is a history that is slow to read.
    """
    import h5py
    import pymatreader

    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            check_values(_hdf5_values(file, path))
    elif (size := _unpacked_bytes(path)) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path.name} unpacks to {size / 2**30:.0f} GB and the limit is "
            f"{MAX_UNPACKED_BYTES // 2**30} GB. Save one recording per file."
        )
    else:
        check_values(size // 8)
    variables = pymatreader.read_mat(path, ignore_fields=list(skip))
    return {k: v for k, v in variables.items() if not k.startswith("__")}


def _hdf5_values(file: Any, path: Path) -> int:
    import h5py

    links: list[tuple[str, Any]] = []
    file.visititems_links(lambda name, link: links.append((name, link)))
    items = [file[name] for name, link in links if isinstance(link, h5py.HardLink)]
    arrays = [item for item in items if isinstance(item, h5py.Dataset)]
    if any(isinstance(link, h5py.ExternalLink) for _, link in links) or any(
        array.external or array.is_virtual for array in arrays
    ):
        raise InputError(f"{path.name} points outside itself, to other files. Save it again.")
    return sum(array.size or 0 for array in arrays)


def _unpacked_bytes(path: Path) -> int:
    """What the variables of a version 5 or 7 file say they take, without unpacking them."""
    total = 0
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            following = file.tell() + size
            if following > path.stat().st_size:
                raise InputError(f"{path.name} is cut off. Copy or save it again.")
            if kind == 15:
                inner = zlib.decompressobj().decompress(file.read(min(size, 4096)), 8)
                size = struct.unpack(f"{order}II", inner)[1]
            total += size
            file.seek(following)
    return total


def flattened(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from () if key == "cfg" else flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and not texts_in(value):
            try:
                yield (
                    prefix + key,
                    np.array(value, dtype=np.float64) if np.ndim(value[0]) < 2 else value,
                )
            except (ValueError, TypeError):
                yield prefix + key, value
        else:
            yield prefix + key, value


def is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iufb" and value.size > 0


def texts_in(value: Any) -> list[str]:
    """The strings of a list or an array of strings; empty for anything else."""
    items = (
        np.ravel(value).tolist()
        if isinstance(value, np.ndarray) and value.dtype.kind in "USO"
        else value
    )
    if not isinstance(items, list) or not all(isinstance(item, str | bytes) for item in items):
        return []
    return [(i.decode(errors="replace") if isinstance(i, bytes) else i).strip() for i in items]


def event_table_in(variables: dict[str, Any], only_named: bool) -> Table | None:
    """Events stored as a matrix, or as a vector of onsets with others of its length."""
    vectors = {
        name: np.array(texts_in(value)) if texts_in(value) else np.ravel(value).astype(np.float64)
        for name, value in variables.items()
        if texts_in(value) or (is_numeric(value) and np.squeeze(value).ndim == 1)
    }
    for name, onsets in vectors.items():
        parent, _, leaf = name.rpartition(".")
        if _ONSETS.match(leaf) and onsets.dtype.kind == "f" and parent.split(".")[-1] != "urevent":
            fields = {
                key.rpartition(".")[2]: vector
                for key, vector in vectors.items()
                if key.rpartition(".")[0] == parent and len(vector) == len(onsets)
            }
            return Table(list(fields.values()), list(fields))
    for name, value in variables.items():
        if is_numeric(value) and (not only_named or _EVENTS.match(name.rpartition(".")[2])):
            matrix = np.atleast_2d(np.squeeze(value)).astype(np.float64)
            sideways = matrix.shape[1] > 4 or np.ndim(value) == 1
            columns = matrix if sideways else matrix.T
            if matrix.ndim == 2 and len(columns) <= 4:
                return Table(list(columns), [])
    return None
