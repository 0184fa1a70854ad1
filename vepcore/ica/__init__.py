"""Decomposition into independent components, and how far it can be trusted."""

from vepcore.ica.decomposition import Decomposition, fit_ica, fit_whitened
from vepcore.ica.export import to_mne_ica
from vepcore.ica.icasso import ClusterCounts, Stability, icasso
from vepcore.ica.matching import cosines, match_patterns
from vepcore.ica.runs import repeatability
from vepcore.ica.whitening import Whitened, whiten
from vepcore.settings.ica import METHOD_NAMES

__all__ = [
    "METHOD_NAMES",
    "ClusterCounts",
    "Decomposition",
    "Stability",
    "Whitened",
    "cosines",
    "fit_ica",
    "fit_whitened",
    "icasso",
    "match_patterns",
    "repeatability",
    "to_mne_ica",
    "whiten",
]
