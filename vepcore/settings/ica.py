"""Settings for the decomposition and its stability."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require

IcaMethod = Literal["fastica", "infomax", "picard"]
Resampling = Literal["both", "starts", "bootstrap"]


@dataclass(frozen=True)
class IcaSettings:
    """One ICA fit.

    Attributes
    ----------
    n_components : int or None
        None follows the recommended count, with room for weak sources.
    method : {"fastica", "infomax", "picard"}
    max_iter : int
    centrotypes : bool
        Use ICASSO's centrotypes as the decomposition, in place of a single fit.
    """

    n_components: int | None = None
    method: IcaMethod = "fastica"
    max_iter: int = 500
    centrotypes: bool = False

    def __post_init__(self) -> None:
        enough = self.n_components is None or self.n_components >= 1
        require(enough, "n_components", self.n_components, "1 or more")
        require(1 <= self.max_iter <= 10_000, "max_iter", self.max_iter, "from 1 to 10000")


@dataclass(frozen=True)
class StabilitySettings:
    """ICASSO.

    Attributes
    ----------
    runs : int
    resampling : {"both", "starts", "bootstrap"}
        What differs between runs: random starts, bootstrapped data, or both.
    compact_iq : float
        A cluster with at least this Iq is compact and isolated, and counts towards Le.
    dense_similarity : float
        Any other cluster counts towards Ld if its members are this similar on average.
    """

    runs: int = 25
    resampling: Resampling = "both"
    compact_iq: float = 0.9
    dense_similarity: float = 0.3

    def __post_init__(self) -> None:
        require(2 <= self.runs <= 200, "runs", self.runs, "from 2 to 200")
        for name in ("compact_iq", "dense_similarity"):
            require(0 <= getattr(self, name) <= 1, name, getattr(self, name), "from 0 to 1")
