"""A decomposition as MNE's own ICA object."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from vepcore.ica.decomposition import Decomposition
from vepcore.io.quiet import quiet
from vepcore.prepare import Eigenspectrum

__all__ = ["to_mne_ica"]

_FIT_PARAMS = {
    "fastica": None,
    "infomax": {"extended": True},
    "picard": {"ortho": False, "extended": True},
}


@quiet()
def to_mne_ica(
    decomposition: Decomposition,
    spectrum: Eigenspectrum,
    info: Any,
    exclude: Sequence[int] = (),
    keep_residual: bool = True,
    channels: Sequence[str] | None = None,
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
    channels : sequence of str
        The channels in the order of the fit, if `info` has another. The ICA is in that of `info`.
    """
    n = decomposition.n_components
    ica = mne.preprocessing.ICA(
        # MNE refuses to be asked for one component, though it can hold one.
        n_components=n if n > 1 else None,
        method=decomposition.method,
        fit_params=_FIT_PARAMS[decomposition.method],
    )
    scale = np.sqrt(spectrum.values.mean())
    rows = [list(channels or info["ch_names"]).index(name) for name in info["ch_names"]]
    # MNE would apply the projectors before unmixing, which the fit did not.
    ica.info = mne.Info({**info.copy(), "projs": []})
    ica.ch_names = list(info["ch_names"])
    ica.current_fit = "raw"
    ica.n_components_ = n
    ica.n_samples_ = spectrum.n_samples
    ica.n_iter_ = decomposition.n_iter
    ica.reject_ = None
    ica.pre_whitener_ = np.full((len(ica.ch_names), 1), scale)
    ica.pca_mean_ = decomposition.mean[rows] / scale
    ica.pca_components_ = spectrum.vectors[rows].T.copy()
    ica.pca_explained_variance_ = spectrum.values / scale**2
    ica.unmixing_matrix_ = scale * decomposition.unmixing @ spectrum.vectors[:, :n]
    ica.exclude = [int(index) for index in exclude]
    ica.n_pca_components = None if keep_residual else n
    # Reading it back is MNE's public way to derive the mixing matrix and the components' names.
    with tempfile.TemporaryDirectory(prefix="vepcore-") as folder:
        ica.save(path := Path(folder, "fitted-ica.fif"))
        return mne.preprocessing.read_ica(path)
