"""Files for MNE: the filtered data, the decomposition, and what it leaves of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.ica import Decomposition, to_mne_ica
from vepcore.io import to_mne
from vepcore.io.export import mne_info
from vepcore.io.quiet import quiet
from vepcore.prepare import Eigenspectrum
from vepcore.recording import Recording
from vepcore.report.names import ICA

__all__ = ["Signals"]


@dataclass(frozen=True, eq=False)
class Signals:
    """A decomposition of filtered data, and a choice among its components.

    Attributes
    ----------
    excluded : tuple of int
        The components that are taken out, from 0.
    keeps_residual : bool
        Whether what ICA did not model stays in the data.
    result : {"vep_only", "cleaned"} or None
        The name of the file without the excluded components, if there is to be one.
    """

    filtered: Recording
    decomposition: Decomposition
    spectrum: Eigenspectrum
    excluded: tuple[int, ...] = ()
    keeps_residual: bool = True
    result: str | None = None

    def rebuilt(self) -> Recording:
        """What `to_mne_ica().apply` makes of the filtered data."""
        fit, excluded = self.decomposition, list(self.excluded)
        whole = fit.projector(np.arange(fit.n_components))
        matrix = (np.eye(len(whole)) if self.keeps_residual else whole) - fit.projector(excluded)
        return replace(self.filtered, data=matrix @ self.filtered.data)

    def to_mne_ica(self) -> Any:
        # MNE would add the channels' means back, and they belong to no component.
        fit = replace(self.decomposition, mean=np.zeros_like(self.decomposition.mean))
        info, channels = mne_info(self.filtered), self.filtered.channels
        return to_mne_ica(fit, self.spectrum, info, self.excluded, self.keeps_residual, channels)

    @quiet()
    def _save_ica(self, path: Path) -> None:
        self.to_mne_ica().save(path)

    def writers(self) -> dict[str, Callable[[Path], None]]:
        """By file name, a function that writes that file to a path."""
        files: dict[str, Callable[[Path], None]] = {ICA: self._save_ica}
        lengths = np.diff(self.filtered.spans)
        epoched = self.filtered.epoch_tmin is not None and lengths.min() == lengths.max()
        ending = "-epo.fif" if epoched else "_raw.fif"
        files[f"filtered{ending}"] = partial(_save, lambda: self.filtered)
        if self.result:
            files[f"{self.result}{ending}"] = partial(_save, self.rebuilt)
        return files


def _to_mne(recording: Recording) -> Any:
    if np.ptp(np.diff(recording.spans)):
        # MNE's epochs have one length, so any others lie end to end with their edges marked.
        recording = replace(recording, epoch_tmin=None)
    data = to_mne(recording)
    # The analysis did not use these projectors, and `mne.read_epochs` would apply them.
    if unused := [i for i, each in enumerate(data.info["projs"]) if not each["active"]]:
        data.del_proj(unused)
    return data


@quiet()
def _save(recording: Callable[[], Recording], path: Path) -> None:
    _to_mne(recording()).save(path)
