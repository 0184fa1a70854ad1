"""Files, MNE objects and arrays in; a `Recording` out, with every guess among its notes.

A reader in `formats` describes a file as a `Source`; `interpret` chooses its channels, unit,
positions, events and usable spans in the same way for every format.
"""

from vepcore.io.channels.names import standard_name
from vepcore.io.combine import align, join_recordings
from vepcore.io.export import to_mne, write_fif
from vepcore.io.interpret import Reading
from vepcore.io.reader import (
    Preview,
    as_recording,
    list_members,
    named_files,
    preview_file,
    read_file,
    read_recording,
    read_runs,
)
from vepcore.text import describe

__all__ = [
    "Preview",
    "Reading",
    "align",
    "as_recording",
    "describe",
    "join_recordings",
    "list_members",
    "named_files",
    "preview_file",
    "read_file",
    "read_recording",
    "read_runs",
    "standard_name",
    "to_mne",
    "write_fif",
]
