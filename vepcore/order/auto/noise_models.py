"""Counting above a noise floor: sources by their size, and sources by their spectrum.

The constants here were set on simulated dipoles and noise, with other seeds than the benchmark's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.order.auto.marchenko_pastur import LEAST_SIZE, EdgeTest
from vepcore.order.auto.noise_floor import Floor, even_floor, uneven_floor
from vepcore.order.auto.prewhitening import Sample
from vepcore.order.auto.spectral_contrast import spectral_contrast

__all__ = ["FloorCount", "count_by_size", "count_by_spectrum"]

# The noise is a floor if its eigenvalues spread by no more than this beyond what sampling explains.
_LEVEL = 0.1
# Noise has a spectral contrast of 1, and a source at least twice that. The rest has one spectrum if
# its mean is under 1.3; a whole real recording has 3 or more.
_LEAST_CONTRAST, _ONE_SPECTRUM = 2.0, 1.3
# The median contrast of simulated noise stays under this.
_AS_THEORY = 1.05
# Interpolated channels pass their neighbours' noise on, which looks like a source of up to this.
_LEAST_SIZE_AFTER_RANK_LOSS = 1.5
# The most sources looked for: as shares of the rank, and of the independent samples.
_MOST_IF_UNEVEN, _MOST_IF_EVEN, _MOST_OF_SAMPLES = 1 / 3, 0.7, 1 / 4


@dataclass(frozen=True, eq=False)
class FloorCount:
    """Values in which noise is level and sources stand out, and the count read from them.

    Attributes
    ----------
    how, noise : str
        They complete "stands out by its … from …".
    values : ndarray, shape (rank,)
    count : int
    most : int
        The count if no gap is asked for.
    misfit : float
        The relative SD of what follows the sources, beyond that of sampling.
    fits : bool
        Whether what follows the sources is as this model expects of noise.
    at_limit : bool
        Whether `count` is the most that was looked for.
    recount : callable
        The count in some of the sample's blocks.
    """

    how: str
    noise: str
    values: FloatArray
    count: int
    most: int
    misfit: float
    fits: bool
    at_limit: bool
    recount: Callable[[IntArray], int]


def count_by_spectrum(sample: Sample) -> FloorCount | None:
    """Sources whose spectrum is not the noise's; None if the data are too short to tell."""
    n_blocks, n_bands, rank, _ = sample.cells.shape
    if n_bands < 2:
        return None

    def contrast(blocks: IntArray) -> FloatArray:
        bands = sample.cells[blocks].sum(axis=0)
        return spectral_contrast(bands, sample.n_per_band * len(blocks) / n_blocks)

    values = contrast(np.arange(n_blocks))
    as_theory = bool(np.median(values) < _AS_THEORY)
    test = EdgeTest((n_bands - 1) * rank, rank // 2, 0, _LEAST_CONTRAST, level_is_known=as_theory)
    count = test.count(values)
    return FloorCount(
        how="spectrum",
        noise="noise that has one spectrum in every direction",
        values=values,
        count=count,
        most=max(test.beyond_edge(values), default=0),
        misfit=float(test.misfit(values)[count]),
        fits=bool(values[count:].mean() < _ONE_SPECTRUM),
        at_limit=0 < count == test.most,
        recount=lambda blocks: test.count(contrast(blocks)),
    )


def count_by_size(sample: Sample, basis: FloatArray) -> FloorCount:
    """Sources larger than the noise, which is taken as level if that fits, or else as uneven.

    Parameters
    ----------
    basis : ndarray, shape (n_channels, rank)
        The dimensions that the data have.
    """
    n_channels, rank = basis.shape
    n = sample.n_independent
    if n <= rank:
        # What lies outside is unseen, not lost.
        basis = np.eye(n_channels)
    covariance = sample.at_channels(sample.covariance)
    # Ledermann's bound: with this many sources, any covariance has an uneven floor.
    saturated = rank + 0.5 - np.sqrt(2 * rank + 0.25)
    most = int(min(_MOST_IF_UNEVEN * rank, _MOST_OF_SAMPLES * n, np.ceil(saturated) - 1))
    least = LEAST_SIZE if n_channels - rank < 2 else _LEAST_SIZE_AFTER_RANK_LOSS
    test = EdgeTest(n, most, n_channels - 1, least)
    floor = uneven_floor(covariance, basis, test)
    uneven = _counted("noise that differs between channels", floor, test, sample)

    level = even_floor(covariance, basis)
    most = int(min(_MOST_IF_EVEN * rank, _MOST_OF_SAMPLES * n, rank - 2))
    even = _counted("level noise", level, replace(test, most=most, n_fitted=0), sample)
    is_better = level.score(even.count, n) < floor.score(uneven.count, n)
    return even if even.fits and is_better else uneven


def _counted(noise: str, floor: Floor, test: EdgeTest, sample: Sample) -> FloorCount:
    count = test.count(floor.values)
    filters = sample.patterns.T @ floor.filters

    def recount(blocks: IntArray) -> int:
        change = filters.T @ (sample.blocks[blocks].mean(axis=0) - sample.covariance) @ filters
        values = np.linalg.eigvalsh(np.diag(floor.values) + change)[::-1]
        n = test.n_independent * len(blocks) / len(sample.blocks)
        return replace(test, n_independent=n).count(values.clip(min=np.spacing(values[0])))

    misfit = float(test.misfit(floor.values)[count])
    fits = misfit <= _LEVEL
    return FloorCount(
        how="size",
        noise=noise if fits else "noise that is correlated between channels",
        values=floor.values,
        count=count,
        most=max(test.beyond_edge(floor.values), default=0),
        misfit=misfit,
        fits=fits,
        at_limit=0 < count == test.most,
        recount=recount,
    )
