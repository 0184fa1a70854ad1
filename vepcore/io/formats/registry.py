"""Every file format, defined once: its name, suffixes and reader."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from vepcore.io.formats import vendors
from vepcore.io.formats.arrays import open_arrays
from vepcore.io.formats.brainvision import open_brainvision
from vepcore.io.formats.delimited import open_delimited
from vepcore.io.formats.edf import open_edf
from vepcore.io.formats.eeglab import open_eeglab
from vepcore.io.formats.fif import open_fif
from vepcore.io.formats.xdf import open_xdf
from vepcore.io.source import Source
from vepcore.settings import ReadSettings

__all__ = ["BY_SUFFIX", "FORMATS", "FORMAT_NAMES", "TABLE", "Format", "suffix_of"]


@dataclass(frozen=True)
class Format:
    """A kind of recording.

    Attributes
    ----------
    suffixes : tuple of str
        Of the file or folder that is opened, in lower case.
    parts : tuple of str
        Suffixes of the data and marker files that belong to such a header.
    is_folder : bool
        Whether one recording is a whole folder.
    generic : bool
        Whether such a file may as well hold something other than a recording.
    """

    name: str
    suffixes: tuple[str, ...]
    open: Callable[[Path, ReadSettings], Source] = vendors.open_with_mne
    parts: tuple[str, ...] = ()
    is_folder: bool = False
    generic: bool = False


TABLE = Format("CSV", (".csv", ".tsv", ".txt", ".tab", ".asc"), open_delimited, generic=True)
FORMATS = (
    Format("FIF", (".fif", ".fif.gz"), open_fif),
    Format("EDF, BDF, GDF", (".edf", ".bdf", ".gdf"), open_edf),
    Format("BrainVision", (".vhdr", ".ahdr"), open_brainvision, (".eeg", ".dat", ".vmrk")),
    Format("EEGLAB", (".set",), open_eeglab, (".fdt",)),
    Format("XDF", (".xdf", ".xdfz", ".xdf.gz"), open_xdf),
    TABLE,
    Format("MATLAB, FieldTrip, NumPy", (".mat", ".npy", ".npz"), open_arrays, generic=True),
    Format("CTF", (".ds",), vendors.open_ctf, is_folder=True),
    Format("KIT", (".sqd", ".con")),
    Format("EGI", (".mff",), vendors.open_egi, is_folder=True),
    Format("EGI", (".raw",), vendors.open_egi),
    Format("Neuroscan or ANT", (".cnt",)),
    Format("Curry", (".cdt", ".dap"), parts=(".dat",)),
    Format("BCI2000", (".dat",)),
    Format("Nihon Kohden", (".eeg",)),
    Format("eXimia", (".nxe",)),
    Format("Nicolet", (".data",), vendors.open_nicolet),
    Format("Neuroelectrics", (".nedf",)),
    Format("Persyst", (".lay",), vendors.open_persyst, (".dat",)),
    Format("MEF3", (".mefd",), is_folder=True),
    Format("Blackrock", (".ns3",)),
    Format("Artemis or FIL OPM", (".bin",)),
)
BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}
FORMAT_NAMES = ", ".join(dict.fromkeys(format.name for format in FORMATS))


def suffix_of(path: Path) -> str:
    """The suffix in lower case; that of a compressed file has two parts, as in ".fif.gz"."""
    return "".join(path.suffixes[-2:] if path.suffix == ".gz" else path.suffixes[-1:]).lower()
