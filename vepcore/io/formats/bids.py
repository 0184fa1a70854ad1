"""What a BIDS data set says about a recording: channel types, bad channels, positions."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vepcore.io.formats.mne_objects import from_raw
from vepcore.io.source import Source
from vepcore.io.tabular.table import as_codes, read_table
from vepcore.settings import ReadSettings
from vepcore.text import one_line

__all__ = ["with_sidecars"]

_ROLES = {"EOG": "eog", "HEOG": "eog", "VEOG": "eog", "ECG": "ecg", "EMG": "emg", "TRIG": "stim"}


def with_sidecars(source: Source, path: Path, settings: ReadSettings) -> Source:
    """The source as mne-bids sees it in a data set, or with a loose _channels.tsv applied."""
    stem, _, datatype = path.name.split(".")[0].rpartition("_")
    if datatype not in ("eeg", "meg") or source.epochs is not None:
        return source
    if any(
        (folder / "dataset_description.json").is_file() for folder in path.absolute().parents[2:4]
    ):
        try:
            return _through_mne_bids(source, path)
        except (ValueError, RuntimeError, OSError, KeyError, IndexError) as error:
            note = f"mne-bids cannot read the data set ({one_line(error, 100)}), only the file."
            source = source.noting(note)
    listing = path.with_name(f"{stem}_channels.tsv")
    return _with_listing(source, listing, settings) if listing.is_file() else source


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
    table = read_table(listing, settings, signals=False)
    cells = {n.lower(): as_codes(c) for n, c in zip(table.header, table.columns, strict=False)}
    if "name" not in cells:
        return source
    blank = np.full(len(cells["name"]), "")
    types = dict(zip(cells["name"], np.char.upper(cells.get("type", blank)), strict=True))
    bads = set(cells["name"][np.char.lower(cells.get("status", blank)) == "bad"])
    columns = []
    for column in source.columns:
        stated = types.get(column.name, "")
        brain = stated in ("", "EEG") or stated.startswith("MEG")
        role = column.role if brain else _ROLES.get(stated, "misc")
        columns.append(replace(column, role=role, bad=column.bad or column.name in bads))
    note = f"Channel types and bad channels come from {listing.name}."
    return replace(source, columns=tuple(columns)).noting(note)
