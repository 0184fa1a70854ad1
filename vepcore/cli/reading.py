"""The flags that say how to read a recording."""

from vepcore.cli.options import flags

__all__ = ["reading_flags"]

reading_flags = flags("read")
