"""The one error that users are meant to see."""

__all__ = ["InputError"]


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the fix."""
