"""FIF files, continuous or epoched, whatever their name ends in."""

from dataclasses import replace
from pathlib import Path

import mne

from vepcore.errors import InputError
from vepcore.io.files.failures import require_inside
from vepcore.io.formats.fif_tags import next_parts, unfinished_values
from vepcore.io.formats.mne_objects import from_epochs, from_evokeds, from_raw
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = ["open_fif"]

_OTHER_CONTENTS = {
    "events": "holds events but no signals. Open the recording, and give this with `read.events`",
    "ica": "holds a decomposition but no signals. Open the recording that it was fitted to",
}


def open_fif(path: Path, settings: ReadSettings) -> Source:
    _check_parts(path)
    try:
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes", on_split_missing="raise")
    except ValueError as error:
        if "Split raw file" in str(error):
            raise InputError(
                f"{path.name} is one part of a split recording and the next is missing. "
                "Put all the parts in one folder."
            ) from error
        return _open_epochs(path, error)
    notes = []
    if n_values := unfinished_values(Path(raw.filenames[-1])):
        # The last buffer may be only partly there.
        raw.crop(tmax=(raw.n_times - n_values // raw.info["nchan"] - 1) / raw.info["sfreq"])
        notes.append(f"{path.name} is cut off; its first {raw.duration:.4g} s were read.")
    if raw.info.get("maxshield"):
        notes.append("Active shielding was on and the data have not been Maxwell filtered.")
    return replace(from_raw(raw, path.name, "FIF"), notes=tuple(notes))


def _check_parts(path: Path) -> None:
    """MNE opens whatever a split file names as its next part, wherever it lies, and for ever."""
    part, seen = path.absolute(), set()
    while part.is_file():
        if part.resolve() in seen:
            raise InputError(
                f"{part.name} is named as its own next part. Give the files their first names."
            )
        seen.add(part.resolve())
        following = next_parts(part)
        for named in following:
            require_inside(path, named)
        if not following:
            return
        part = following[0]


def _open_epochs(path: Path, error: ValueError) -> Source:
    if "No raw data" in str(error):
        try:
            epochs = mne.read_epochs(path, proj=False, preload=False)
            return from_epochs(epochs, path.name, "FIF epochs")
        except ValueError:
            pass
    if (what := mne.what(path)) == "evoked":
        return from_evokeds(mne.read_evokeds(path, proj=False), path.name, "FIF averages")
    if what in _OTHER_CONTENTS:
        raise InputError(f"{path.name} {_OTHER_CONTENTS[what]}.")
    raise error
