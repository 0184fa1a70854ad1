"""Settings for the decomposition and its stability."""

from dataclasses import dataclass
from typing import Any, Literal

from vepcore.settings.checks import require
from vepcore.settings.fields import Flag, Section, setting

IcaMethod = Literal["fastica", "infomax", "picard"]
Resampling = Literal["both", "starts", "bootstrap"]

METHOD_NAMES = {"fastica": "FastICA", "infomax": "Infomax", "picard": "Picard"}
_RUNS = {runs: str(runs) for runs in (10, 25, 50, 100)}
_VARIES = {"both": "Starts and data", "starts": "Random starts", "bootstrap": "Bootstrapped data"}


def _one_fit_or_icasso(runs: int) -> dict[str, Any]:
    require(runs >= 1, "runs", runs, "1 or more")
    if runs == 1:
        return {"ica.centrotypes": False}
    return {"ica.centrotypes": True, "stability.runs": runs}


_RUNS_FLAG = Flag(
    "--runs",
    "N",
    "More than 1 runs ICASSO and takes its centrotypes.",
    type=int,
    changes=_one_fit_or_icasso,
)


@dataclass(frozen=True)
class IcaSettings(Section):
    """One ICA fit."""

    n_components: int | None = setting(
        None, "Components", Flag("--n-components", "N"), least=1, per_recording=True
    )
    """By default the recommended count, with room for weak sources. At most the rank."""

    method: IcaMethod = setting("fastica", "Algorithm", Flag("--method"), choices=METHOD_NAMES)
    """The ICA algorithm. The Jena papers use FastICA."""

    max_iter: int = setting(500, "Iterations", least=1, most=10_000)
    """A fit that has not converged stops after this many."""

    centrotypes: bool = setting(False, "Use ICASSO's centrotypes", _RUNS_FLAG, per_recording=True)
    """Take the most central estimate of each cluster in place of a single fit."""


@dataclass(frozen=True)
class StabilitySettings(Section):
    """ICASSO."""

    runs: int = setting(25, "Runs (fits anew)", least=2, most=200, choices=_RUNS)
    """How often ICA is repeated. At least 25 runs are advised."""

    resampling: Resampling = setting("both", "What varies (fits anew)", choices=_VARIES)
    """What differs between runs. With random starts alone, a chance pattern in the data can look
    stable."""

    compact_iq: float = setting(
        0.9, "Compact from Iq", least=0, most=1, slider=(0.5, 1.0), step=0.01
    )
    """A cluster with at least this Iq is compact and isolated, and counts towards Le."""

    dense_similarity: float = setting(
        0.3, "Dense from similarity", least=0, most=1, slider=(0.0, 1.0), step=0.01
    )
    """Any other cluster counts towards Ld if its members are this similar on average, and more
    similar than in the clusters that noise gives."""
