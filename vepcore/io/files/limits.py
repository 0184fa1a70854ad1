"""The largest inputs that are read. Each is checked before the memory is asked for."""

import os

from vepcore.errors import InputError

__all__ = [
    "MAX_CHANNELS",
    "MAX_ENTRIES",
    "MAX_UNPACKED_BYTES",
    "check_channels",
    "check_text_size",
    "check_values",
]

MAX_CHANNELS = 4096
MAX_VALUES = 2_000_000_000
MAX_TEXT_BYTES = 2**30
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_ENTRIES = 20_000


def check_channels(n_channels: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise InputError(
            f"The file has {n_channels:,} channels and the limit is {MAX_CHANNELS:,}. "
            "If its rows and columns were mixed up, say which is which (`read.axes`)."
        )


def check_text_size(name: str, n_bytes: int) -> None:
    if n_bytes > MAX_TEXT_BYTES:
        raise InputError(
            f"{name} has {n_bytes / 2**30:.1f} GB of text and the limit is "
            f"{MAX_TEXT_BYTES // 2**30} GB. Save it as FIF, EDF or NPY."
        )


def check_values(n_values: int) -> None:
    """Refuse more samples, summed over channels, than the limit or this computer's memory."""
    fix = "Pick fewer channels (`read.picks`), or crop or downsample the recording."
    if n_values > MAX_VALUES:
        raise InputError(
            f"The file unpacks to {n_values:,} values and the limit is {MAX_VALUES:,}. {fix}"
        )
    if 8 * n_values > (memory := _memory_bytes()):
        raise InputError(
            f"The samples need {8 * n_values / 2**30:.1f} GB of memory and this computer has "
            f"{memory / 2**30:.1f} GB. {fix}"
        )


def _memory_bytes() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return float("inf")
