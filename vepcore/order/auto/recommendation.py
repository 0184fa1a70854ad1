"""The recommended count: how many sources stand out from the background, with range and reason."""

from dataclasses import dataclass, field

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.order.auto.background import count_above_background
from vepcore.order.auto.marchenko_pastur import WIDE_GAP
from vepcore.order.auto.noise_models import FloorCount, count_by_size, count_by_spectrum
from vepcore.order.auto.prewhitening import FEWEST_SAMPLES, Sample, equalised_sample
from vepcore.prepare import Eigenspectrum, Segments
from vepcore.text import counted

__all__ = ["Recommendation", "components_to_fit", "recommend"]

_N_RESAMPLES = 8
# Simulated correlated noise has a misfit of about 1, and real recordings of 64 channels 2 to 5.
_MOST_MISFIT_OF_NOISE = 1.5
# Data of a lower rank than this, and than half their channels, were mixed without noise. Maxwell
# filtering and ICA cleaning leave more.
_MOST_NOISE_FREE = 12
# Fit at least as many components as a 10–20 cap gives, and at most this many beyond the range.
_FEWEST_COMPONENTS, _MOST_SPARE_COMPONENTS = 20, 16


@dataclass(frozen=True, eq=False)
class Recommendation:
    """One answer for those who do not want to choose a method.

    Attributes
    ----------
    count : int
        The sources that stand out from the background.
    range : (int, int)
        The least and the most that the data bear out; it holds `count`.
    reason : str
        One sentence.
    n_components : int
        How many ICA components to fit: more than `count`, to leave room for weak sources.
    has_floor : bool
        Whether the background is a noise floor. In real recordings it is dense instead: weaker
        sources fade into it, and the range says how gradually.
    values : ndarray
        What the count was read from, largest first, relative to the median.
    threshold : float or None
        Without a floor, what a source must exceed, in the unit of `values`.
    """

    count: int
    range: tuple[int, int]
    reason: str
    n_components: int
    has_floor: bool
    values: FloatArray = field(repr=False)
    threshold: float | None = None


@dataclass(frozen=True, eq=False)
class _Answer:
    count: int
    others: list[int]
    reason: str
    values: FloatArray
    has_floor: bool = False
    threshold: float | None = None


def recommend(segments: Segments, spectrum: Eigenspectrum, seed: int = 0) -> Recommendation:
    """Count the sources that stand out from a noise floor, or else from the dense background.

    `seed` chooses the halves of the data from which the range above a floor is found; the count
    does not depend on it.
    """
    values = spectrum.values[: spectrum.rank]
    n_independent = float(spectrum.n_samples)
    if spectrum.n_samples < FEWEST_SAMPLES:
        reason = f"{spectrum.n_samples} samples are too few to tell sources from noise."
        answer = _Answer(0, [spectrum.rank], reason, values)
    elif spectrum.rank < 3:
        answer = _too_few_dimensions(values, segments.n_channels)
    else:
        sample = equalised_sample(segments, spectrum)
        n_independent = sample.n_independent
        answer = _count(sample, spectrum, np.random.default_rng(seed))
    counts, median = [answer.count, *answer.others], float(np.median(answer.values))
    return Recommendation(
        count=answer.count,
        range=(min(counts), max(counts)),
        reason=answer.reason,
        n_components=components_to_fit(max(counts), spectrum.rank, n_independent),
        has_floor=answer.has_floor,
        values=answer.values / median,
        threshold=answer.threshold and answer.threshold / median,
    )


def components_to_fit(n_sources: int, rank: int, n_independent: float) -> int:
    """Twice `n_sources` but at most 16 more, and at least 20, as far as rank and samples allow.

    An unmixing matrix of k components has k² entries, and each needs two samples at the least.
    """
    wanted = max(_FEWEST_COMPONENTS, n_sources + min(n_sources, _MOST_SPARE_COMPONENTS))
    return min(rank, wanted, max(int(np.sqrt(n_independent / 2)), 2))


def _count(sample: Sample, spectrum: Eigenspectrum, rng: np.random.Generator) -> _Answer:
    rank, n_channels = spectrum.rank, len(spectrum.values)
    values = spectrum.values[:rank]
    by_size = count_by_size(sample, spectrum.vectors[:, :rank])
    # The rank must be the mixture's own, and not that of a short, filtered stretch.
    few_left = rank <= min(n_channels // 2, _MOST_NOISE_FREE, sample.n_independent / 4)
    if few_left and not (by_size.misfit == 0 and by_size.count < rank / 2 and rank > 4):
        return _noise_free(values, n_channels)

    by_spectrum = count_by_spectrum(sample)
    if by_spectrum is None:
        is_noise, floors = by_size.misfit < _MOST_MISFIT_OF_NOISE, [by_size]
    else:
        is_noise = by_spectrum.fits
        floors = [by_size, by_spectrum] if is_noise else [by_size]
    # Eigenvalues beyond the number of independent samples are empty, not background.
    background = _above_background(values[: max(int(sample.n_independent), 3)], is_noise)
    # Sources that run on to the limit of the search have not reached a floor.
    floors = [each for each in floors if each.fits or not each.at_limit]
    if by_size.fits or (is_noise and any(each.count >= background.count for each in floors)):
        return _above_floor(floors, len(sample.blocks), rng)
    return background


def _above_floor(floors: list[FloorCount], n_blocks: int, rng: np.random.Generator) -> _Answer:
    """The largest of the counts, with a range from random halves less the two extremes."""
    best = max(floors, key=lambda each: each.count)
    others = [each for each in floors if each is not best and each.count]
    recounts = []
    for _ in range(_N_RESAMPLES):
        half = rng.permutation(n_blocks)[: n_blocks // 2]
        count = best.recount(half)
        if count < best.count:
            count = max([count, *(other.recount(half) for other in others)])
        recounts.append(count)
    recounts.sort()
    if best.count == 0:
        reason = f"Nothing stands out from {best.noise}."
    elif best.count == 1:
        reason = f"One direction stands out by its {best.how} from {best.noise}."
    else:
        reason = f"{best.count} directions stand out by their {best.how} from {best.noise}."
    bounds = [recounts[1], recounts[-2], best.most]
    return _Answer(best.count, bounds, reason, best.values, has_floor=True)


def _above_background(values: FloatArray, may_be_noise: bool) -> _Answer:
    found = count_above_background(values)
    threshold = found.bar * found.variance
    above = int((values > threshold).sum())
    reason = (
        "There is no noise floor, so the background is taken as the weaker half of the principal "
        f"components together: {above or 'none'} {'have' if above > 1 else 'has'} over "
        f"{found.bar:.2g} times its variance"
    )
    count = found.count
    if count > above:
        reason += f", and the eigenvalues fall over {WIDE_GAP:g}-fold after number {count}"
    elif count == 0 and not may_be_noise:
        count = 1
        reason += ", but the data are not noise alone, so the largest is counted"
    return _Answer(count, list(found.range), f"{reason}.", values, threshold=threshold)


def _noise_free(values: FloatArray, n_channels: int) -> _Answer:
    reason = (
        f"The {n_channels} channels hold only {counted(len(values), 'independent signal')} and no "
        "noise besides, so each is counted."
    )
    return _Answer(len(values), [], reason, values)


def _too_few_dimensions(values: FloatArray, n_channels: int) -> _Answer:
    if n_channels >= 2 * len(values):
        return _noise_free(values, n_channels)
    reason = "Fewer than three independent channels cannot tell sources from noise."
    return _Answer(int(values[0] > WIDE_GAP * values[-1]), [0, len(values)], reason, values)
