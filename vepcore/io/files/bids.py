"""Which side files of a BIDS data set apply to a recording."""

from pathlib import Path

__all__ = ["bids_root", "bids_sidecars"]


def _entities(name: str) -> set[str]:
    """Such as sub-01 and task-vep: all parts of a name but the last."""
    return set(name.split(".")[0].split("_")[:-1])


def bids_root(path: Path) -> Path | None:
    """The data set above sub-01/eeg/ or sub-01/ses-1/eeg/, if there is one."""
    folders = path.absolute().parents[2:4]
    return next((f for f in folders if (f / "dataset_description.json").is_file()), None)


def bids_sidecars(path: Path, ending: str) -> list[Path]:
    """The files such as "events.tsv" that a recording inherits, the one that counts most first.

    A file applies if it lies beside the recording or above it in the data set, and its name has
    no entity that the recording's lacks.
    """
    if not path.name.startswith("sub-"):
        return []
    root, own = bids_root(path), _entities(path.name)
    above = [folder for folder in path.absolute().parents if root and folder.is_relative_to(root)]
    found = []
    for folder in (path.parent, *above[1:]):
        files = (f for f in folder.glob("*") if f.name.lower().rpartition("_")[2] == ending)
        # Outside a data set, a bare events.tsv may belong to any recording.
        fitting = [f for f in files if _entities(f.name) <= own and (root or _entities(f.name))]
        found += sorted(fitting, key=lambda file: (-len(_entities(file.name)), file.name))
    return [file for file in found if file.is_file()]
