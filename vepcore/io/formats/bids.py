"""What a BIDS data set says about a recording: channel types, bad channels, positions."""

from dataclasses import replace
from pathlib import Path

from vepcore.io.files.bids import bids_root, bids_sidecars
from vepcore.io.files.letter_case import find_beside
from vepcore.io.formats.mne_objects import from_raw
from vepcore.io.source import Source
from vepcore.io.tabular.records import read_records
from vepcore.settings import ReadSettings
from vepcore.text import one_line

__all__ = ["with_sidecars"]

_ROLES = {"EOG": "eog", "HEOG": "eog", "VEOG": "eog", "ECG": "ecg", "EMG": "emg", "TRIG": "stim"}


def with_sidecars(source: Source, path: Path, settings: ReadSettings) -> Source:
    """The source as mne-bids sees it in a data set, or with a loose _channels.tsv applied."""
    stem, _, datatype = path.name.split(".")[0].rpartition("_")
    if datatype not in ("eeg", "meg") or source.epochs is not None:
        return source
    listings = bids_sidecars(path, "channels.tsv")
    listing = listings[0] if listings else find_beside(path, [f"{stem}_channels.tsv"])
    if bids_root(path):
        try:
            source = _through_mne_bids(source, path)
            if listing is None or listing.name == f"{stem}_channels.tsv":
                return source
        except (ValueError, RuntimeError, OSError, KeyError, IndexError) as error:
            note = f"mne-bids cannot read the data set ({one_line(error, 100)}), only the file."
            source = source.noting(note)
    return _with_listing(source, listing, settings) if listing else source


def _through_mne_bids(source: Source, path: Path) -> Source:
    import mne_bids

    raw = mne_bids.read_raw_bids(
        mne_bids.get_bids_path_from_fname(path.absolute()), verbose="error"
    )
    seen = from_raw(raw, source.name, source.format)
    columns = tuple(
        replace(own, name=other.name, role=other.role, bad=other.bad)
        for own, other in zip(source.columns, seen.columns, strict=True)
    )
    note = "Channel types, bad channels and positions come from the BIDS data set."
    return replace(
        source,
        format=f"BIDS ({source.format})",
        columns=columns,
        positions=seen.positions,
        info=seen.info,
    ).noting(note)


def _with_listing(source: Source, listing: Path, settings: ReadSettings) -> Source:
    table = read_records(listing, "name|type|status|units", settings)
    if table is None or "name" not in table.cells:
        return source
    names, blank = table.cells["name"], [""] * len(table.lines)
    types = dict(zip(names, map(str.upper, table.cells.get("type", blank)), strict=True))
    status = zip(names, table.cells.get("status", blank), strict=True)
    bads = {name for name, word in status if word.lower() == "bad"}
    columns = []
    for column in source.columns:
        stated = types.get(column.name, "")
        brain = stated in ("", "N/A", "EEG") or stated.startswith("MEG")
        role = column.role if brain else _ROLES.get(stated, "misc")
        columns.append(replace(column, role=role, bad=column.bad or column.name in bads))
    note = f"Channel types and bad channels come from {listing.name}."
    return replace(source, columns=tuple(columns)).noting(note)
