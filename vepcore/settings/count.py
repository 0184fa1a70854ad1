"""Settings for counting sources."""

from dataclasses import dataclass
from typing import Literal

from vepcore.settings.fields import Flag, Section, setting

Penalty = Literal["aic", "mdl", "edc", "bic", "c1", "c2", "c3", "c4", "c5"]
NoiseChoice = Literal["residual", "fourier", "thresholding", "none", "measured"]
Grouping = Literal["gaps", "gaussian", "uniform", "t"]

PENALTY_LABELS: dict[Penalty, str] = {
    "aic": "AIC",
    "mdl": "MDL",
    "edc": "EDC",
    "bic": "BIC",
    "c1": "C₁",
    "c2": "C₂",
    "c3": "C₃",
    "c4": "C₄",
    "c5": "C₅",
}
_NOISES = {
    "residual": "Residual: what other channels cannot predict",
    "fourier": "Fourier: each channel's spectral floor",
    "thresholding": "Thresholding: residuals and their correlations",
    "measured": "Measured: rest or an empty room",
    "none": "None",
}
_GROUPINGS = {
    "gaps": "By gaps that sampling cannot explain (ours)",
    "gaussian": "Published search, Gaussian samples",
    "uniform": "Published search, uniform samples",
    "t": "Published search, t samples",
}


@dataclass(frozen=True)
class CountSettings(Section):
    """How many sources there are. None of these changes the recommended count."""

    lmax: int | None = setting(None, "Lmax", Flag("--lmax", "N"), least=2, per_recording=True)
    """How many of the largest eigenvalues the Lmax forms keep: by default 40, or the rank if that
    is lower. It changes neither the recommended count nor the ICA."""

    penalty: Penalty = setting("aic", "Penalty", choices=PENALTY_LABELS)
    """What each further source costs in the curve J(k) that is shown. C₁ to C₅ are Bai and He's."""

    noise: NoiseChoice = setting("residual", "Noise estimate", Flag("--noise"), choices=_NOISES)
    """The noise covariance that SPE whitens with. Measured takes rest or an empty room."""

    whiten: bool = setting(False, "Whiten for all", Flag("--whiten"))
    """Whiten for the other published estimators too."""

    grouping: Grouping = setting("gaps", "Grouping", Flag("--grouping"), choices=_GROUPINGS)
    """How SPE groups its spikes: by gaps, or by the published seeded search for ε with samples from
    this distribution. Unused once ε is given."""

    delta: float | None = setting(None, "Threshold δ", Flag("--delta", "X"), above=0, step=0.1)
    """SPE calls the whitened eigenvalues above δ spikes. The median eigenvalue is 1."""

    epsilon: float | None = setting(
        None, "Radius ε", Flag("--epsilon", "X"), above=0, most=1, step=0.05
    )
    """How far a group of spikes reaches, as a share of the largest whitened eigenvalue."""

    window: float = setting(2.0, "Window", unit="s", above=0, step=0.5)
    """Length of the windows for counts over time. No window straddles two trials."""

    step: float = setting(0.6, "Step", unit="s", above=0, step=0.1)
    """How far the moving window moves."""
