"""Every file format, defined once: its name, suffixes and reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from vepcore.io.files.letter_case import suffix_of
from vepcore.io.formats import vendors
from vepcore.io.formats.arrays import SIDE_FILES, open_arrays
from vepcore.io.formats.bci2000 import open_bci2000
from vepcore.io.formats.brainvision import open_brainvision
from vepcore.io.formats.cnt import open_cnt
from vepcore.io.formats.ctf import open_ctf
from vepcore.io.formats.delimited import open_delimited
from vepcore.io.formats.edf import open_edf
from vepcore.io.formats.eeglab import open_eeglab
from vepcore.io.formats.fif import open_fif
from vepcore.io.formats.xdf import open_xdf
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = ["BY_SUFFIX", "FORMATS", "FORMAT_NAMES", "TABLE", "Format", "format_suffix"]


@dataclass(frozen=True)
class Format:
    """A kind of recording.

    Attributes
    ----------
    suffixes : tuple of str
        Of the file or folder that is opened, in lower case.
    parts : tuple of str
        Suffixes of the data and marker files that belong to such a header.
    sidecars : tuple of str
        Suffixes of further files of the same name that the reader draws on.
    fixed_names : tuple of str
        Further files beside it, whose names are always the same.
    is_folder : bool
        Whether one recording is a whole folder.
    generic : bool
        Whether such a file may as well hold something other than a recording.
    """

    name: str
    suffixes: tuple[str, ...]
    open: Callable[[Path, ReadSettings], Source] = vendors.open_with_mne
    parts: tuple[str, ...] = ()
    sidecars: tuple[str, ...] = ()
    fixed_names: tuple[str, ...] = ()
    is_folder: bool = False
    generic: bool = False


# 4D/BTi data files have no suffix, but names such as c,rfDC and e,rfhp1.0Hz.
_BTI = ",rf"
_CURRY_SIDECARS = (".rs3", ".cef", ".ceo", ".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")
TABLE = Format("CSV", (".csv", ".tsv", ".txt", ".tab", ".asc"), open_delimited, generic=True)
FORMATS = (
    Format("FIF", (".fif", ".fif.gz"), open_fif),
    Format("EDF, BDF, GDF", (".edf", ".bdf", ".gdf"), open_edf),
    Format(
        "BrainVision", (".vhdr", ".ahdr"), open_brainvision, (".eeg", ".dat", ".vmrk"), (".amrk",)
    ),
    Format("EEGLAB", (".set",), open_eeglab, (".fdt",)),
    Format("XDF", (".xdf", ".xdfz", ".xdf.gz"), open_xdf),
    TABLE,
    Format("Excel", (".xlsx",), open_delimited, generic=True),
    Format(
        "MATLAB, FieldTrip, NumPy",
        (".mat", ".npy", ".npz"),
        open_arrays,
        sidecars=SIDE_FILES,
        generic=True,
    ),
    Format("CTF", (".ds",), open_ctf, is_folder=True),
    Format("KIT", (".sqd", ".con"), vendors.open_kit),
    Format("4D/BTi", (_BTI,), vendors.open_bti, fixed_names=("config", "hs_file")),
    Format("EGI", (".mff",), vendors.open_egi, is_folder=True),
    Format("EGI", (".raw",), vendors.open_egi),
    Format("Neuroscan or ANT", (".cnt",), open_cnt, sidecars=(".evt", ".seg")),
    Format("Curry", (".cdt", ".dap"), parts=(".dat",), sidecars=_CURRY_SIDECARS),
    Format("BCI2000", (".dat",), open_bci2000),
    Format("Nihon Kohden", (".eeg",), sidecars=(".21e", ".pnt", ".log")),
    Format("eXimia", (".nxe",)),
    Format("Nicolet", (".data",), vendors.open_nicolet, sidecars=(".head",)),
    Format("Neuroelectrics", (".nedf",)),
    Format("Neuroelectrics", (".easy",), open_delimited, sidecars=(".info",)),
    Format("Persyst", (".lay",), vendors.open_persyst, (".dat",)),
    Format("MEF3", (".mefd",), is_folder=True),
    Format("Blackrock", (".ns3",)),
    Format("Artemis or FIL OPM", (".bin",)),
)
BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}
FORMAT_NAMES = ", ".join(dict.fromkeys(format.name for format in FORMATS))


def format_suffix(path: Path) -> str:
    """The key of `BY_SUFFIX` that a name stands for, if it is that of a recording."""
    suffix = suffix_of(path)
    is_bti = suffix not in BY_SUFFIX and re.match(r"[a-z]{1,3},rf", path.name, re.IGNORECASE)
    return _BTI if is_bti else suffix
