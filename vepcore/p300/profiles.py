"""What each component looks like: the facts behind its card and behind the proposals."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.ica import Decomposition
from vepcore.ica.labels import Labels, label_components
from vepcore.p300.epochs import Epochs
from vepcore.p300.erp import Erp, erp_of
from vepcore.p300.sites import Site
from vepcore.prepare import Segments
from vepcore.recording import Recording

__all__ = ["Card", "Profiles", "card_of", "erp_image", "profile_components"]

_MOST_WINDOWS = 400
_IMAGE_ROWS, _IMAGE_SMOOTHING = 100, 0.05


@dataclass(frozen=True, eq=False)
class Profiles:
    """Facts about all components that do not depend on which epochs are targets.

    Attributes
    ----------
    freqs : ndarray, shape (n_freqs,)
    power : ndarray, shape (n_components, n_freqs)
        Density per Hz of each source in the wide band, where muscle shows.
    kurtosis : ndarray, shape (n_components,)
        Excess kurtosis in the analysed band: 0 for Gaussian activity, large for bursts.
    labels : Labels
    """

    freqs: FloatArray
    power: FloatArray
    kurtosis: FloatArray
    labels: Labels


@dataclass(frozen=True, eq=False)
class Card:
    """One component as it shows on `channel`, its strongest, in the unit people read.

    Attributes
    ----------
    pattern : ndarray, shape (n_channels,)
    times : ndarray, shape (n_times,)
    erp : Erp
    image_trials, image : ndarray, shapes (n_rows,) and (n_rows, n_times)
        The targets, from `erp_image`.
    freqs, power : ndarray, shape (n_freqs,)
    """

    pattern: FloatArray
    channel: str
    times: FloatArray
    erp: Erp
    image_trials: FloatArray
    image: FloatArray
    freqs: FloatArray
    power: FloatArray


def profile_components(
    filtered: Recording,
    wide: Recording,
    epochs: Epochs,
    decomposition: Decomposition,
    fitted_band: tuple[float, float],
) -> Profiles:
    """Spectra and ICLabel from the `wide` band, and kurtosis from the `filtered` one."""
    from scipy.signal import periodogram

    some = epochs.select(np.arange(0, len(epochs), -(-len(epochs) // _MOST_WINDOWS)))
    unmixing = decomposition.unmixing
    freqs, power = periodogram(unmixing @ some.take(wide.data), wide.sfreq, "hann")
    spans = np.column_stack([some.starts, some.starts + len(some.times)])
    windows = Segments.of(wide).at(spans)
    labels = label_components(
        wide, windows, decomposition.patterns, unmixing, fitted_band, decomposition.method
    )
    columns = epochs.columns()
    kurtosis = np.array([_kurtosis((weights @ filtered.data)[columns]) for weights in unmixing])
    return Profiles(freqs, power.mean(axis=0), kurtosis, labels)


def _kurtosis(source: FloatArray) -> float:
    """With the top 0.5 % of samples clipped, so that one jolt does not condemn a component."""
    squares = (source - source.mean()) ** 2
    squares = squares.clip(max=np.quantile(squares, 0.995))
    return float(np.mean(squares**2) / np.mean(squares) ** 2 - 3)


def card_of(
    component: int,
    filtered: Recording,
    epochs: Epochs,
    site: Site,
    decomposition: Decomposition,
    profiles: Profiles,
    baseline: bool,
) -> Card:
    """The component at this index, signed so that its map is positive on the measuring channels."""
    pattern = filtered.display_unit[0] * decomposition.patterns[:, component]
    sign = -1.0 if pattern[list(site.rows)].mean() < 0 else 1.0
    strongest = int(np.argmax(sign * pattern))
    gain = pattern[strongest]
    trials = epochs.take(gain * decomposition.unmixing[[component]] @ filtered.data, baseline)[:, 0]
    return Card(
        sign * pattern,
        filtered.channels[strongest],
        epochs.times,
        erp_of(trials, epochs.is_target),
        *erp_image(trials[epochs.is_target]),
        profiles.freqs,
        gain**2 * profiles.power[component],
    )


def erp_image(trials: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A moving average down `trials`, shape (n_trials, n_times), in at most 100 rows.

    Returns each row's middle trial, counted from 1, and the rows.
    """
    n = len(trials)
    width = max(1, round(_IMAGE_SMOOTHING * n))
    firsts = np.unique(np.linspace(0, n - width, _IMAGE_ROWS).astype(int))
    return firsts + (width + 1) / 2, np.array([trials[i : i + width].mean(axis=0) for i in firsts])
