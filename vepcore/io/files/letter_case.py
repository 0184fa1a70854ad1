"""File names in any letter case, as Windows and old acquisition software write them."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

__all__ = ["find_beside", "lower_case_suffixes", "suffix_of"]


def suffix_of(path: Path) -> str:
    """The suffix in lower case; that of a compressed file has two parts, as in ".fif.gz"."""
    return "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :]).lower()


def find_beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first of these files in the folder of `path`, as written or else in another case."""
    folded: dict[str, Path] | None = None
    for name in names:
        if (exact := path.with_name(name)).is_file():
            return exact
        if folded is None:
            folded = {file.name.lower(): file for file in path.parent.glob("*")}
        if (other := folded.get(name.lower())) and other.is_file():
            return other
    return None


def _lowered(path: Path) -> str:
    suffix = suffix_of(path)
    return path.name[: len(path.name) - len(suffix)] + suffix


@contextmanager
def lower_case_suffixes(path: Path) -> Iterator[Path]:
    """`path` with the lower-case suffixes that MNE insists on, for it and the files beside it.

    Where the file system tells cases apart, it lies in a temporary folder of links.
    """
    beside = list(path.absolute().parent.glob("*"))
    own = (file for file in beside if file.name.startswith(Path(_lowered(path)).stem))
    if all(file.with_name(_lowered(file)).exists() for file in (path, *own)):
        lowered = path.with_name(_lowered(path))
        if lowered.samefile(path):
            yield lowered
            return
    with tempfile.TemporaryDirectory(prefix="vepcore-") as folder:
        links = {_lowered(file): file for file in beside} | {file.name: file for file in beside}
        for name, file in (links | {_lowered(path): path.absolute()}).items():
            Path(folder, name).symlink_to(file)
        yield Path(folder, _lowered(path))
