"""How the recommended count looks for sources: by their size and by their spectrum."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.order.auto.correlated_noise import shared_floor
from vepcore.order.auto.marchenko_pastur import EdgeTest
from vepcore.order.auto.noise_floor import Floor, even_floor, uneven_floor
from vepcore.order.auto.prewhitening import Sample
from vepcore.order.auto.spectral_contrast import spectral_contrast

__all__ = ["View", "size_view", "spectrum_view"]

# For each round of fitting shared noise, the eigenvalue above which a source is assumed. What is
# once held a source is seldom given back, so the noise first gets its chance to explain it.
_STARTS = ((4, 4, 3, 2.5, 2, 1.5), (20, 6, 4, 3, 2, 1.5))


@dataclass(frozen=True, eq=False)
class View:
    """Values in which noise is level and sources stand out, and the count read from them.

    Attributes
    ----------
    noise : str
        What the sources stand out from, to complete "above …".
    values : ndarray, shape (rank,)
    count : int
    fits : bool
        Whether what follows the sources is as the view expects of noise.
    recount : callable
        The count in some of the sample's blocks.
    """

    noise: str
    values: FloatArray
    test: EdgeTest
    count: int
    fits: bool
    recount: Callable[[IntArray], int]

    @property
    def misfit(self) -> float:
        return float(self.test.misfit(self.values)[self.count])

    @property
    def generous_count(self) -> int:
        """The count if no gap is asked for, and no more than a faint excess over the noise."""
        faint = replace(self.test, least=min(self.test.least, 1.3))
        return max(faint.beyond_edge(self.values), default=0)


def spectrum_view(sample: Sample) -> View | None:
    """Sources whose spectrum is not the noise's; None if the data are too short to tell."""
    n_blocks, n_bands, rank, _ = sample.cells.shape
    if n_bands < 2:
        return None

    def contrast(blocks: IntArray) -> FloatArray:
        bands = sample.cells[blocks].sum(axis=0)
        return spectral_contrast(bands, sample.n_per_band * len(blocks) / n_blocks)

    values = contrast(np.arange(n_blocks))
    # Where the bulk is just as theory has it, small gaps can be trusted.
    test = EdgeTest((n_bands - 1) * rank, rank // 2, least=2.0, least_gap=0.5)
    if rank >= 24 and np.median(values) < 1.05:
        test = replace(test, least_gap=0.0, caution=0.5)
    count = test.count(values)
    fits = bool(values[count:].mean() < 1.6 and test.misfit(values)[count] < 0.3)
    noise = "noise that has one spectrum in every direction"
    return View(noise, values, test, count, fits, lambda blocks: test.count(contrast(blocks)))


def size_view(sample: Sample, basis: FloatArray, caution: float, try_shared: bool) -> View:
    """Sources larger than the noise, under the simplest model of it that fits.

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
    # Ledermann's bound: with more sources, any covariance has an uneven floor.
    most = int(min(rank / 3, n / 4, rank + 0.4 - np.sqrt(2 * rank + 0.25)))
    # Interpolated channels pass their neighbours' noise on, which looks like a faint source.
    least = 1.2 if n_channels - rank < 2 else 1.5
    test = EdgeTest(n, most, n_channels - 1, least, caution=caution)
    floor, variances = uneven_floor(covariance, basis, test)
    uneven = _view("noise that differs between channels", floor, test, sample)

    level = even_floor(covariance, basis)
    level_test = replace(test, most=int(min(rank - 2, 0.7 * rank, n / 4)), n_fitted=0)
    even = _view("level noise", level, level_test, sample)
    if even.misfit <= 0.05 and level.score(even.count, n) < floor.score(uneven.count, n):
        return even
    if uneven.misfit == 0 or not try_shared or rank < 24 or n < 5 * rank:
        return uneven

    shared = _shared_view(sample, basis, variances, uneven)
    if shared.misfit > min(0.2, uneven.misfit / 4):
        return uneven
    # A smooth source can pass for shared noise; one that was three times the next eigenvalue stays.
    k = uneven.count
    swallowed = shared.count < k and uneven.values[k - 1] > 3 * uneven.values[k]
    return uneven if swallowed else shared


def _shared_view(sample: Sample, basis: FloatArray, variances: FloatArray, uneven: View) -> View:
    """Noise shared between neighbours. A claim of more sources must survive a second start."""
    covariance = sample.at_channels(sample.covariance)
    n, most = sample.n_independent, uneven.test.most
    # The stronger the correlation, the more of it the model leaves behind.
    least = 1.5 + min(uneven.misfit, 2.0) / 2
    scored = []
    for thresholds in _STARTS:
        floor = shared_floor(covariance, basis, variances, n, most, thresholds)
        # The independent noise that the fit adds narrows the bulk as more samples would.
        test = EdgeTest(1.5 * n, most, floor.n_parameters, least, 0.4, uneven.test.caution)
        view = _view("noise shared between neighbouring channels", floor, test, sample)
        # The model is never exact, so a source must earn more than patching the model up does.
        n_held = min(most, int((floor.values > thresholds[-1]).sum()))
        scored.append((floor.score(n_held, n) + 0.15 * n * n_held, view))
        if view.count <= uneven.count:
            break
    return min(scored, key=lambda pair: pair[0])[1]


def _view(noise: str, floor: Floor, test: EdgeTest, sample: Sample) -> View:
    count = test.count(floor.values)
    filters = sample.patterns.T @ floor.filters

    def recount(blocks: IntArray) -> int:
        change = filters.T @ (sample.blocks[blocks].mean(axis=0) - sample.covariance) @ filters
        values = np.linalg.eigvalsh(np.diag(floor.values) + change)[::-1]
        n = test.n_independent * len(blocks) / len(sample.blocks)
        return replace(test, n_independent=n).count(values.clip(min=1e-15 * values[0]))

    fits = bool(test.misfit(floor.values)[count] < 0.3)
    return View(noise, floor.values, test, count, fits, recount)
