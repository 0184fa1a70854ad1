"""Settings for counting sources."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CountSettings:
    """How many sources there are.

    Attributes
    ----------
    lmax : int or None
        How many of the largest eigenvalues the Lmax forms keep.
    """

    lmax: int | None = None
