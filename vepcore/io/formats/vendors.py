"""The other formats that MNE reads: CTF, KIT, EGI, Neuroscan, Curry, Nihon Kohden and more."""

import re
from pathlib import Path

import mne

from vepcore.io.files.failures import require_inside
from vepcore.io.formats.mne_objects import from_raw, scaled
from vepcore.io.source import Source

__all__ = ["VENDORS", "open_vendor"]

VENDORS = {
    ".ds": "CTF",
    ".sqd": "KIT",
    ".con": "KIT",
    ".mff": "EGI",
    ".raw": "EGI",
    ".cnt": "Neuroscan or ANT",
    ".cdt": "Curry",
    ".dap": "Curry",
    ".dat": "BCI2000 or Curry",
    ".eeg": "Nihon Kohden",
    ".nxe": "eXimia",
    ".data": "Nicolet",
    ".nedf": "Neuroelectrics",
    ".lay": "Persyst",
    ".mefd": "MEF3",
    ".ns3": "Blackrock",
    ".bin": "Artemis or FIL OPM",
}


def open_vendor(path: Path) -> Source:
    suffix = path.suffix.lower()
    if suffix == ".lay":
        for named in re.findall(r"(?im)^\s*file\s*=(.*)$", path.read_text(errors="replace")):
            require_inside(path, named.strip())
    if suffix in (".raw", ".mff"):
        raw = mne.io.read_raw_egi(path, events_as_annotations=True)
        # Its event lines repeat the annotations.
        raw.pick([i for i, role in enumerate(raw.get_channel_types()) if role != "stim"])
    elif suffix == ".data":
        raw = mne.io.read_raw_nicolet(path, ch_type="eeg")
    elif suffix == ".ds":
        raw = mne.io.read_raw_ctf(path, clean_names=True)
    else:
        raw = mne.io.read_raw(path)
    for part in raw.filenames:
        if part is not None:
            require_inside(path.resolve(), Path(part).resolve())
    source = from_raw(raw, path.name, VENDORS[suffix])
    return scaled(source, [1e-6 if column.role == "eeg" else 1.0 for column in source.columns])
