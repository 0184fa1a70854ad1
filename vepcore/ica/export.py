"""A decomposition as MNE's own ICA object."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np

from vepcore.ica.decomposition import Decomposition
from vepcore.prepare import Eigenspectrum

__all__ = ["to_mne_ica"]

_FIT_PARAMS = {
    "fastica": None,
    "infomax": {"extended": True},
    "picard": {"ortho": False, "extended": True},
}


def to_mne_ica(
    decomposition: Decomposition,
    spectrum: Eigenspectrum,
    info: Any,
    exclude: Sequence[int] = (),
    keep_residual: bool = True,
) -> Any:
    """An `mne.preprocessing.ICA` with the same sources and patterns.

    Parameters
    ----------
    spectrum : Eigenspectrum
        Of the data that were fitted.
    info : mne.Info
        Of exactly the fitted channels.
    exclude : sequence of int
        The components, from 0, that its `apply` takes out.
    keep_residual : bool
        Whether `apply` adds back the principal components that ICA was not fitted to.
    """
    n = decomposition.n_components
    ica = mne.preprocessing.ICA(
        # MNE refuses to be asked for one component, though it can hold one.
        n_components=n if n > 1 else None,
        method=decomposition.method,
        fit_params=_FIT_PARAMS[decomposition.method],
        verbose="error",
    )
    scale = np.sqrt(spectrum.values.mean())
    ica.info = info.copy()
    with ica.info._unlock():
        # MNE would apply them before unmixing, which the fit did not.
        ica.info["projs"] = []
    ica.ch_names = list(info["ch_names"])
    ica.current_fit = "raw"
    ica.n_components_ = n
    ica.n_samples_ = spectrum.n_samples
    ica.n_iter_ = decomposition.n_iter
    ica.reject_ = None
    ica.pre_whitener_ = np.full((len(ica.ch_names), 1), scale)
    ica.pca_mean_ = decomposition.mean / scale
    ica.pca_components_ = spectrum.vectors.T.copy()
    ica.pca_explained_variance_ = spectrum.values / scale**2
    ica.unmixing_matrix_ = scale * decomposition.unmixing @ spectrum.vectors[:, :n]
    ica.exclude = [int(index) for index in exclude]
    ica.n_pca_components = None if keep_residual else n
    ica._update_mixing_matrix()
    ica._update_ica_names()
    return ica
