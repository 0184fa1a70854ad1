"""Files, MNE objects and arrays in; a `Recording` out, with every guess among its notes."""

from vepcore.io.combine import align, join_recordings
from vepcore.io.export import to_mne, write_fif
from vepcore.io.reader import as_recording, read_recording

__all__ = ["align", "as_recording", "join_recordings", "read_recording", "to_mne", "write_fif"]
