"""What each component looks like: the facts behind its card and behind the proposals."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from vepcore.arrays import FloatArray
from vepcore.erp.averages import Erp, erp_image, erp_of
from vepcore.erp.epochs import Epochs
from vepcore.erp.peaks import Site
from vepcore.ica import Decomposition
from vepcore.ica.labels import ICLABEL_BAND, Labels, label_components
from vepcore.prepare import Segments, filter_recording, pass_band
from vepcore.recording import Recording
from vepcore.settings import FilterSettings

__all__ = ["Card", "Profiles", "card_of", "profile_components"]

_MOST_WINDOWS = 400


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
    recording: Recording,
    filtered: Recording,
    epochs: Epochs,
    decomposition: Decomposition,
    band: FilterSettings,
) -> Profiles:
    """Spectra and ICLabel at 1–100 Hz, and kurtosis in the `band` that ICA was fitted on.

    `filtered` is `recording` in that band.
    """
    some = epochs.select(np.arange(0, len(epochs), -(-len(epochs) // _MOST_WINDOWS)))
    needed = np.unique(np.searchsorted(recording.spans[:, 0], some.starts, side="right") - 1)
    wide = _widen(replace(recording, spans=recording.spans[needed]), band)
    unmixing, fitted_band = decomposition.unmixing, pass_band(band, recording.sfreq)
    freqs, power = _periodogram(unmixing @ some.take(wide.data), wide.sfreq)
    spans = np.column_stack([some.starts, some.starts + len(some.times)])
    windows = Segments.of(wide).at(spans)
    labels = label_components(
        wide, windows, decomposition.patterns, unmixing, fitted_band, decomposition.method
    )
    columns = epochs.columns()
    kurtosis = np.array([_kurtosis((weights @ filtered.data)[columns]) for weights in unmixing])
    return Profiles(freqs, power.mean(axis=0), kurtosis, labels)


def _widen(recording: Recording, band: FilterSettings) -> Recording:
    """ICLabel's band. Mains that ICA never saw is notched, or it would taint every label."""
    top = pass_band(band, recording.sfreq)[1]
    unseen = {mains for mains in (50.0, 60.0) if mains > top}
    first, *others = sorted((unseen | {(band.notch or 0.0) * band.enabled}) - {0}) or [0.0]
    wide = filter_recording(recording, FilterSettings(band=ICLABEL_BAND, notch=first))
    for notch in others:
        wide = filter_recording(wide, FilterSettings(band=(0, ICLABEL_BAND[1]), notch=notch))
    return wide


def _kurtosis(source: FloatArray) -> float:
    """Excess kurtosis of `source`, shape (n_samples,).

    The top 0.5 % of samples are clipped, so that one artifact does not decide it.
    """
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


def _periodogram(windows: FloatArray, sfreq: float) -> tuple[FloatArray, FloatArray]:
    """Frequencies in Hz, and one-sided power per Hz of `windows`, shape (..., n_times).

    As `scipy.signal.periodogram` with a Hann taper, without that slow import.
    """
    n = windows.shape[-1]
    taper = np.hanning(n + 1)[:-1]
    power = np.abs(fft.rfft((windows - windows.mean(axis=-1, keepdims=True)) * taper)) ** 2
    power[..., 1 : (n + 1) // 2] *= 2
    return fft.rfftfreq(n, 1 / sfreq), power / (sfreq * taper @ taper)
