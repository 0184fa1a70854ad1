"""What every estimator returns."""

from dataclasses import dataclass, field

from vepcore.arrays import FloatArray

__all__ = ["Estimate"]


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's answer. An estimator fills in the first three; its registration the others.

    Attributes
    ----------
    count : int or None
        None when the method cannot be applied; `caveat` then says why.
    curve : ndarray or None
        The criterion at 0, 1, 2, … sources.
    caveat : str
        Why not to trust the answer, in words; empty when no reason is known.
    key, label, family : str
        Its name in JSON, its name for people, and the group of methods that it belongs to.
    seconds : float
        Its own work, without the covariance and eigenvalues that all methods share.
    """

    count: int | None
    curve: FloatArray | None = field(default=None, repr=False)
    caveat: str = ""
    key: str = ""
    label: str = ""
    family: str = ""
    seconds: float = 0.0
