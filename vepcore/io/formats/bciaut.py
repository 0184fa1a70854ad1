"""A session of the BCIAUT-P300 data set: the folders Train and Test, with epochs and targets."""

from pathlib import Path
from typing import Any

import numpy as np

from vepcore.errors import InputError
from vepcore.io.files.failures import require_file
from vepcore.io.formats.variables import is_numeric, read_variables
from vepcore.io.source import Column, Source, epoch_bounds, loader
from vepcore.io.tabular.table import as_codes, read_table
from vepcore.settings import ReadSettings

__all__ = ["open_bciaut", "session_of"]

# The data set's description; its files do not carry these.
_CHANNELS = ("C3", "Cz", "C4", "CPz", "P3", "Pz", "P4", "POz")
_SFREQ = 250.0
_TMIN = -0.2
_PARTS = ("train", "test")
_FILES = {
    f"{part}{what}"
    for part in _PARTS
    for what in ("Data.mat", "Targets.txt", "Events.txt", "Labels.txt")
}


def session_of(file: Path) -> Path | None:
    """The session folder that a file belongs to by its name and its neighbours, if any."""
    if file.name not in _FILES and file.name != "runs_per_block.txt":
        return None
    if not any((file.parent / f"{part}Targets.txt").is_file() for part in _PARTS):
        return None
    return file.parent.parent if file.parent.name.lower() in _PARTS else file.parent


def open_bciaut(session: Path, settings: ReadSettings) -> Source:
    """Train and Test joined. Targets have code 1 and the other flashes code 0."""
    folders = {part: _folder(session, part) for part in _PARTS}
    present = [part for part in _PARTS if (folders[part] / f"{part}Data.mat").is_file()]
    if not present:
        raise InputError(
            f"{session.name} has the label files of a BCIAUT-P300 session but not its signals. "
            "Add Train/trainData.mat and Test/testData.mat."
        )
    labelled = [part for part in present if (folders[part] / f"{part}Targets.txt").is_file()]
    parts = [_read_part(folders[part], part, settings) for part in labelled or present]
    cube = np.concatenate([epochs for epochs, _ in parts], axis=1)
    codes = tuple(code for _, part_codes in parts for code in part_codes)
    notes = [
        f"This is a BCIAUT-P300 session ({' and '.join(labelled)}): {len(codes):,} epochs, code 1 "
        "for targets and 0 for the others, with that data set's channel names and rate."
    ]
    notes += [
        f"{p}Data.mat has no {p}Targets.txt and was left out." for p in present if p not in labelled
    ]
    columns = tuple(map(Column, _CHANNELS))
    return Source(
        session.absolute().name,
        "BCIAUT-P300 session",
        columns,
        cube[0].size,
        loader(list(cube), columns),
        _SFREQ,
        epochs=epoch_bounds([cube.shape[2]] * len(codes)),
        epoch_codes=codes,
        epoch_tmin=_TMIN,
        notes=tuple(notes),
    )


def _folder(session: Path, part: str) -> Path:
    return next((f for f in (session / part.title(), session / part) if f.is_dir()), session)


def _read_part(folder: Path, part: str, settings: ReadSettings) -> tuple[Any, list[str]]:
    """Epochs of shape (n_channels, n_epochs, n_samples), and their codes."""
    variables = read_variables(require_file(folder / f"{part}Data.mat"))
    cubes = [value for value in variables.values() if is_numeric(value) and value.ndim == 3]
    if not cubes or len(cubes[0]) != len(_CHANNELS):
        raise InputError(
            f"{part}Data.mat should hold 8 channels × samples × epochs, as in BCIAUT-P300. "
            "To read it as a plain array, rename it."
        )
    targets = read_table(require_file(folder / f"{part}Targets.txt"), settings, signals=False)
    codes = as_codes(targets.columns[0]).tolist()
    if len(codes) != cubes[0].shape[2]:
        raise InputError(
            f"{part}Targets.txt has {len(codes)} rows and {part}Data.mat has "
            f"{cubes[0].shape[2]} epochs. Use the files of one session."
        )
    return cubes[0].transpose(0, 2, 1), codes
