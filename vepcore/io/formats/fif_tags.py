"""What MNE has no public word on in a FIF file: its next part, and whether it is complete."""

import gzip
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["next_parts", "unfinished_values"]

# The format's numbers for kinds of tags, and for the role of a reference.
_DIRECTORY_POINTER, _BLOCK_END, _DATA_BUFFER = 101, 105, 300
_REF_ROLE, _REF_NUMBER, _REF_NAME = 115, 117, 118
_NEXT_FILE = 2
_BYTES_PER_VALUE = {2: 2, 3: 4, 4: 4, 5: 8, 16: 2, 20: 8, 21: 16}


class _Tag(NamedTuple):
    kind: int
    type: int
    size: int
    position: int


def _open(path: Path) -> Any:
    return gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def _chained(file: Any) -> Iterator[tuple[_Tag, int]]:
    """Each tag with where it says that the next one is: 0 is right after it, -1 is nowhere."""
    position, seen = 0, set()
    while position >= 0 and position not in seen:
        seen.add(position)
        file.seek(position)
        if len(head := file.read(16)) < 16:
            return
        kind, type, size, following = struct.unpack(">iIii", head)
        yield _Tag(kind, type, size, position), following
        position = following or (position + 16 + size if size >= 0 else -1)


def _content(file: Any, tag: _Tag) -> bytes:
    file.seek(tag.position + 16)
    return bytes(file.read(min(max(tag.size, 0), 2**26)))


def _number(file: Any, tag: _Tag) -> int:
    return int.from_bytes(_content(file, tag)[:4], signed=True)


def _tags(file: Any) -> list[_Tag]:
    """The tags in the file's directory, as MNE takes them, or else along their chain."""
    chain = (tag for tag, _ in _chained(file))
    first = [tag for _, tag in zip(range(2), chain, strict=False)]
    if first and first[-1].kind == _DIRECTORY_POINTER and (at := _number(file, first[-1])) > 0:
        file.seek(at + 8)
        listing = _content(file, _Tag(0, 0, int.from_bytes(file.read(4)), at))
        if listing and not len(listing) % 16:
            return [_Tag(*entry) for entry in struct.iter_unpack(">iIii", listing)]
    return [*first, *chain]


def next_parts(path: Path) -> list[Path]:
    """The files that a split FIF file refers to as its continuation; one at most if it is sound."""
    parts = []
    with _open(path) as file:
        block: dict[int, _Tag] = {}
        for tag in _tags(file):
            if tag.kind in (_REF_ROLE, _REF_NUMBER, _REF_NAME):
                block[tag.kind] = tag
            elif tag.kind == _BLOCK_END and block:
                is_next = _REF_ROLE not in block or _number(file, block[_REF_ROLE]) == _NEXT_FILE
                if is_next and _REF_NAME in block:
                    parts.append(path.parent / _content(file, block[_REF_NAME]).decode("latin-1"))
                elif is_next and _REF_NUMBER in block:
                    ending = f"-{_number(file, block[_REF_NUMBER])}."
                    parts.append(path.with_name(re.sub(r"(-\d+)?\.", ending, path.name, count=1)))
                block = {}
    return parts


def unfinished_values(path: Path) -> int:
    """The values in the last data buffer of a file that is cut off; 0 if it has its closing tag."""
    if path.suffix == ".gz":
        return 0
    n_values = 0
    with _open(path) as file:
        for tag, following in _chained(file):
            if following != 0 or tag.size < 0:
                return 0
            if tag.kind == _DATA_BUFFER:
                n_values = tag.size // _BYTES_PER_VALUE.get(tag.type, 4)
    return n_values
