"""How a section refuses a value."""

from vepcore.errors import InputError


def require(holds: bool, name: str, value: object, allowed: str) -> None:
    """Refuse `value` unless the condition holds; `allowed` completes "It must be …"."""
    if not holds:
        raise InputError(f"The setting {name} cannot be {value!r}. It must be {allowed}.")
