"""Which reading settings name a file."""

from vepcore.io.channels.montage import builtin_montage
from vepcore.settings import ReadSettings

__all__ = ["named_files"]


def named_files(read: ReadSettings) -> dict[str, str]:
    """The names of the files of events and positions, by their field in the settings."""
    montage = None if builtin_montage(read.montage) else read.montage
    given = {"events": read.events, "montage": montage}
    return {field: name for field, name in given.items() if name and name.lower() != "none"}
