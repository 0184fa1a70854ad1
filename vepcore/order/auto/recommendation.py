"""The recommended count: one answer, its range and its reason."""

from dataclasses import dataclass, field

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.order.auto.noise_models import View, size_view, spectrum_view
from vepcore.order.auto.prewhitening import Sample, equalised_sample
from vepcore.order.published.variance import explained_variance
from vepcore.prepare import Eigenspectrum, Segments

__all__ = ["Recommendation", "components_to_fit", "recommend"]

_FEWEST_SAMPLES = 32
_N_RESAMPLES = 8
# With no noise floor, the count is looked for between these shares of the variance.
_SHARES = (0.95, 0.995)


@dataclass(frozen=True, eq=False)
class Recommendation:
    """One answer for those who do not want to choose a method.

    Attributes
    ----------
    count : int
    range : (int, int)
        The least and the most that the data bear out; it holds `count`.
    reason : str
        One sentence.
    n_components : int
        How many ICA components to fit: more than `count`, to leave room for weak sources.
    has_floor : bool
        Whether the sources end at a noise floor. Where they do not, as in most real recordings,
        the range says more than the count.
    values : ndarray
        What the count was read from, largest first, relative to the median.
    """

    count: int
    range: tuple[int, int]
    reason: str
    n_components: int
    has_floor: bool
    values: FloatArray = field(repr=False)


@dataclass(frozen=True, eq=False)
class _Reading:
    count: int
    others: list[int]
    reason: str
    values: FloatArray
    has_floor: bool = False


def recommend(segments: Segments, spectrum: Eigenspectrum, seed: int = 0) -> Recommendation:
    """Count the sources that stand out from the noise, by their size or by their spectrum.

    `seed` chooses the halves of the data from which the range is found; the count does not
    depend on it.
    """
    values = spectrum.values[: spectrum.rank]
    n_independent = float(spectrum.n_samples)
    if spectrum.n_samples < _FEWEST_SAMPLES:
        reason = f"{spectrum.n_samples} samples are too few to tell sources from noise."
        reading = _Reading(0, [spectrum.rank], reason, values)
    elif spectrum.rank < 3:
        reading = _too_few_dimensions(values, segments.n_channels)
    else:
        sample = equalised_sample(segments, spectrum)
        n_independent = sample.n_independent
        reading = _read(sample, spectrum, np.random.default_rng(seed))
    counts = [reading.count, *reading.others]
    return Recommendation(
        reading.count,
        (min(counts), max(counts)),
        reading.reason,
        components_to_fit(reading.count, spectrum.rank, n_independent),
        reading.has_floor,
        reading.values / np.median(reading.values),
    )


def components_to_fit(count: int, rank: int, n_independent: float) -> int:
    """Sixteen more than `count`, from 20 to 36, as far as the rank and the samples allow.

    A count above 32 gets four more.
    An unmixing matrix of k components has k² entries, and each needs some samples.
    """
    wanted = max(20, min(count + 16, 36), count + 4)
    return min(rank, wanted, max(int(np.sqrt(n_independent / 2)), 2))


def _read(sample: Sample, spectrum: Eigenspectrum, rng: np.random.Generator) -> _Reading:
    rank, values = spectrum.rank, spectrum.values[: spectrum.rank]
    by_spectrum = spectrum_view(sample)
    one_spectrum = by_spectrum is not None and by_spectrum.fits
    n_coloured = by_spectrum.count if by_spectrum is not None and one_spectrum else 0
    by_size = size_view(
        sample,
        spectrum.vectors[:, :rank],
        # Where sources show in the spectra, one that does not is more likely to be noise.
        caution=2.0 if n_coloured else 1.0,
        # Where more than a dozen directions have their own spectrum, no model of noise will fit.
        try_shared=by_spectrum is None or by_spectrum.values[min(rank // 4, 12)] < 5,
    )
    n_channels = len(spectrum.values)
    few_left = rank <= min(n_channels // 2, 12, sample.n_independent / 4)
    if few_left and not (by_size.misfit == 0 and rank - by_size.count > 4):
        return _noise_free(values, n_channels)
    # Data too short for spectra have no floor when they spread far more than correlated noise does.
    if not (by_size.fits or one_spectrum or (by_spectrum is None and by_size.misfit < 1.5)):
        return _without_floor(values, by_size.count)
    if by_spectrum is not None and n_coloured > by_size.count:
        return _above_floor(by_spectrum, "by its spectrum", [], sample, rng)
    agreeing = [by_spectrum] if by_spectrum is not None and n_coloured else []
    return _above_floor(by_size, "by its size", agreeing, sample, rng)


def _above_floor(
    view: View, how: str, others: list[View], sample: Sample, rng: np.random.Generator
) -> _Reading:
    n_blocks = len(sample.blocks)
    halves = [rng.permutation(n_blocks)[: n_blocks // 2] for _ in range(_N_RESAMPLES)]
    recounts = []
    for half in halves:
        count = view.recount(half)
        if count < view.count:
            count = max([count, *(other.recount(half) for other in others)])
        recounts.append(count)
    recounts.sort()
    noise = view.noise if view.fits else "noise that is correlated between channels"
    if view.count == 0:
        reason = f"Nothing stands out from {noise}."
    elif view.count == 1:
        reason = f"One direction stands out {how} from {noise}."
    else:
        reason = f"{view.count} directions stand out {how.replace('its', 'their')} from {noise}."
    bounds = [recounts[1], recounts[-2], view.generous_count]
    return _Reading(view.count, bounds, reason, view.values, has_floor=True)


def _without_floor(values: FloatArray, n_clear: int) -> _Reading:
    """The widest gap among the eigenvalues that complete most of the variance."""
    low, high = np.searchsorted(explained_variance(values), _SHARES).tolist()
    last = len(values) - 1
    candidates = np.arange(min(low, last), min(high, last) + 1)
    widest = int(candidates[np.argmax(values[candidates - 1] / values[candidates])])
    count = max(widest, n_clear)
    reason = (
        "The sources fade into a dense background with no noise floor, so the range says more "
        f"than the count: the largest {low} hold {100 * _SHARES[0]:g} % of the variance, {high} "
        f"hold {100 * _SHARES[1]:g} %, and the eigenvalues take a step after number {count}."
    )
    return _Reading(count, [low, high], reason, values)


def _noise_free(values: FloatArray, n_channels: int) -> _Reading:
    reason = (
        f"The {n_channels} channels hold only {len(values)} independent "
        f"signal{'s' * (len(values) > 1)} and no noise besides, so each is counted."
    )
    return _Reading(len(values), [], reason, values)


def _too_few_dimensions(values: FloatArray, n_channels: int) -> _Reading:
    if n_channels >= 2 * len(values):
        return _noise_free(values, n_channels)
    reason = "Fewer than three independent channels cannot tell sources from noise."
    return _Reading(int(values[0] > 10 * values[-1]), [0, len(values)], reason, values)
