"""Settings for counting sources."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.checks import require

Penalty = Literal["aic", "mdl", "edc", "bic", "c1", "c2", "c3", "c4", "c5"]
NoiseChoice = Literal["residual", "fourier", "thresholding", "none", "measured"]
Grouping = Literal["gaps", "gaussian", "uniform", "t"]


@dataclass(frozen=True)
class CountSettings:
    """How many sources there are. None of these changes the recommended count.

    Attributes
    ----------
    lmax : int or None
        How many of the largest eigenvalues the Lmax forms keep. None keeps 40, or the rank if
        that is lower.
    penalty : {"aic", "mdl", "edc", "bic", "c1", "c2", "c3", "c4", "c5"}
        The criterion whose curve J(k) is shown.
    noise : {"residual", "fourier", "thresholding", "none", "measured"}
        The noise covariance that SPE whitens with; "measured" takes rest or an empty room.
    whiten : bool
        Give the other published estimators the whitened eigenvalues too.
    grouping : {"gaps", "gaussian", "uniform", "t"}
        How SPE groups its spikes: by gaps that sampling cannot explain, or by the paper's search
        for ε with samples from the named distribution.
    delta : float or None
        SPE's δ: whitened eigenvalues above it are spikes. In units of the median eigenvalue.
    epsilon : float or None
        SPE's ε, the radius of a group, as a share of the largest whitened eigenvalue.
    window, step : float
        Length of the windows for counts over time, and how far a moving one moves, in seconds.
    """

    lmax: int | None = None
    penalty: Penalty = "aic"
    noise: NoiseChoice = "residual"
    whiten: bool = False
    grouping: Grouping = "gaps"
    delta: float | None = None
    epsilon: float | None = None
    window: float = 2.0
    step: float = 0.6

    def __post_init__(self) -> None:
        require(self.lmax is None or self.lmax >= 2, "lmax", self.lmax, "2 or more")
        require(self.delta is None or self.delta > 0, "delta", self.delta, "above 0")
        share = self.epsilon is None or 0 < self.epsilon <= 1
        require(share, "epsilon", self.epsilon, "above 0 and at most 1")
        require(self.window > 0, "window", self.window, "above 0 seconds")
        require(self.step > 0, "step", self.step, "above 0 seconds")
