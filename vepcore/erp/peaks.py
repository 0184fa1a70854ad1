"""Amplitude and latency of a peak, with their standardised measurement errors (SME).

References
----------
Luck et al. (2021). Standardized measurement error: a universal metric of data quality for averaged
event-related potentials.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import erp_of
from vepcore.erp.epochs import Epochs
from vepcore.errors import InputError
from vepcore.settings.p300 import Measure, Waveform

__all__ = ["Estimate", "Measures", "Site", "half_area_latency", "measure", "peak"]

N_BOOTSTRAPS = 1000
_MOST_APART_MS = 100


@dataclass(frozen=True)
class Site:
    """Where and when a peak is looked for.

    Attributes
    ----------
    rows : tuple of int
        Indices of `channels` in the recording.
    channels : tuple of str
    sign : {1, -1}
    window : (float, float)
        Seconds.
    notes : tuple of str
        Whatever was chosen without the user's asking.
    searched : bool
        Whether the data chose the channels or the sign.
    """

    rows: tuple[int, ...]
    channels: tuple[str, ...]
    sign: int
    window: tuple[float, float]
    notes: tuple[str, ...] = ()
    searched: bool = False

    @property
    def polarity(self) -> str:
        return "positive" if self.sign > 0 else "negative"


@dataclass(frozen=True)
class Estimate:
    """A score and its SME: the standard deviation it would have over repeats of the session."""

    value: float
    sme: float


@dataclass(frozen=True)
class Measures:
    """One waveform's scores: amplitudes in the unit of the trials, latencies in ms.

    Attributes
    ----------
    amplitude, latency : Estimate
        Of the peak of the channels' mean; with `per_channel`, the mean of each one's own peak.
    mean_amplitude, area_latency : Estimate
        Of the channels' mean waveform. The latency is NaN if no area has the wanted sign.
    channels : tuple of str
    channel_amplitudes, channel_latencies : tuple of float
    noise : float
        The size of peak that averaged noise alone exceeds in 5 % of sessions.
    on_edge : tuple of str
        The channels that peak on the window's first or last sample.
    within_noise, per_channel : bool
    """

    amplitude: Estimate
    latency: Estimate
    mean_amplitude: Estimate
    area_latency: Estimate
    channels: tuple[str, ...]
    channel_amplitudes: tuple[float, ...]
    channel_latencies: tuple[float, ...]
    noise: float
    on_edge: tuple[str, ...]
    within_noise: bool
    per_channel: bool = False

    @property
    def flags(self) -> tuple[str, ...]:
        """Reasons to distrust the peak, one sentence each."""
        flags = []
        if self.on_edge:
            flags.append(f"The peak is on the window's edge at {', '.join(self.on_edge)}.")
        timed = sorted(zip(self.channel_latencies, self.channels, strict=True))
        if self.per_channel and timed[-1][0] - timed[0][0] > _MOST_APART_MS:
            ends = " and ".join(f"{name} at {time:.0f} ms" for time, name in (timed[0], timed[-1]))
            flags.append(f"The latency mixes different waves: the peaks are on {ends}.")
        if self.within_noise:
            flags.append("The peak is no larger than noise alone would give.")
        return tuple(flags)


def peak(waves: FloatArray, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The maximum of each of `waves`, shape (..., n_times), and its time."""
    return waves.max(axis=-1), times[waves.argmax(axis=-1)]


def half_area_latency(waves: FloatArray, times: FloatArray) -> FloatArray:
    """The time that halves the area above zero of each of `waves`, shape (..., n_times).

    Each sample stands for one sampling interval centred on it. NaN where there is no such area.
    """
    heights = waves.clip(min=0)
    areas = heights.cumsum(axis=-1)
    half = areas[..., -1:] / 2
    index = (areas >= half).argmax(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        excess = (np.take_along_axis(areas, index, -1) - half) / np.take_along_axis(
            heights, index, -1
        )
    return np.asarray(times[index] + (0.5 - excess) * (times[1] - times[0]))[..., 0]


def measure(
    trials: FloatArray,
    epochs: Epochs,
    site: Site,
    waveform: Waveform = "target",
    seed: int = 0,
    peak_of: Measure = "mean-wave",
    search_gain: float = 1.0,
) -> Measures:
    """Score the target average, or target minus non-target, in the site's window.

    The SME of the mean amplitude is analytic; the others come from resampling the epochs.

    Parameters
    ----------
    trials : ndarray, shape (n_epochs, n_site_channels, n_times)
    search_gain : float
        By what factor the choice of channels and sign enlarges the peaks of noise.
    """
    if waveform == "difference" and not epochs.n_nontargets:
        raise InputError("Target minus non-target needs non-targets. Name their event code.")
    inside = epochs.inside(site.window)
    times = 1000 * epochs.times[inside]
    used = epochs.is_target | (waveform == "difference")
    upright, is_target = site.sign * trials[:, :, inside][used], epochs.is_target[used]

    rng = np.random.default_rng(seed)
    waves = erp_of(upright, is_target).effect.mean
    resampled = _resampled_means(upright[is_target], rng)
    if not is_target.all():
        resampled -= _resampled_means(upright[~is_target], rng)

    channel_heights, channel_latencies = peak(waves, times)
    if peak_of == "mean-wave":
        waves, resampled = (each.mean(axis=-2, keepdims=True) for each in (waves, resampled))
    heights, latencies = peak(waves, times)
    other_heights, other_latencies = peak(resampled, times)
    level = erp_of(upright.mean(axis=(1, 2)), is_target).effect
    noise = search_gain * float(np.quantile((resampled - waves).max(axis=-1).mean(axis=-1), 0.95))
    edges = np.broadcast_to(np.isin(latencies, times[[0, -1]]), len(site.channels))
    return Measures(
        amplitude=_estimate(site.sign * heights.mean(), other_heights.mean(axis=-1)),
        latency=_estimate(latencies.mean(), other_latencies.mean(axis=-1)),
        mean_amplitude=Estimate(site.sign * float(level.mean), float(level.sem)),
        area_latency=_estimate(
            half_area_latency(waves.mean(axis=0), times),
            half_area_latency(resampled.mean(axis=1), times),
        ),
        channels=site.channels,
        channel_amplitudes=tuple((site.sign * channel_heights).tolist()),
        channel_latencies=tuple(channel_latencies.tolist()),
        noise=noise,
        on_edge=tuple(name for name, edge in zip(site.channels, edges, strict=True) if edge),
        within_noise=bool(heights.mean() <= noise),
        per_channel=peak_of == "paper",
    )


def _resampled_means(trials: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Averages of bootstrap samples, shape (N_BOOTSTRAPS, ...), as one product with counts."""
    n = len(trials)
    counts = [np.bincount(rng.integers(n, size=n), minlength=n) for _ in range(N_BOOTSTRAPS)]
    return np.tensordot(np.array(counts) / n, trials, axes=1)


def _estimate(value: FloatArray | float, resampled: FloatArray) -> Estimate:
    """`value` with the standard error from its bootstrap values, shape (n_resamples,)."""
    finite = resampled[np.isfinite(resampled)]
    defined = len(finite) > 1 and np.isfinite(value)
    return Estimate(float(value), float(finite.std(ddof=1)) if defined else float("nan"))
