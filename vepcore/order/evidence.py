"""What the estimators work from: one recording's eigenvalues, and the slower steps behind some."""

import time
from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.order.auto.recommendation import Recommendation, recommend
from vepcore.order.published import noise_covariance as noise_estimates
from vepcore.order.published.spiked import Spikes, find_spikes
from vepcore.prepare import Eigenspectrum, Segments
from vepcore.prepare.covariance import mean_and_covariance
from vepcore.settings import CountSettings
from vepcore.steps import StepCache

__all__ = ["DEFAULT_LMAX", "Evidence", "Timed"]

T = TypeVar("T")

DEFAULT_LMAX = 40


class Timed(NamedTuple, Generic[T]):
    """A result, and how long it took when it was first computed."""

    result: T
    seconds: float


class Evidence:
    """The inputs of all estimators. Each step is cached under the settings it depends on.

    Parameters
    ----------
    segments : Segments
    spectrum : Eigenspectrum
        Of `segments`.
    settings : CountSettings
    seed : int
    noise : Segments or None
        Measured rest or an empty room.
    cache : StepCache or None
    key : hashable
        Identifies `segments`, `spectrum` and `noise` within a shared `cache`.
    """

    def __init__(
        self,
        segments: Segments,
        spectrum: Eigenspectrum,
        settings: CountSettings = CountSettings(),
        *,
        seed: int = 0,
        noise: Segments | None = None,
        cache: StepCache | None = None,
        key: Hashable = None,
    ) -> None:
        self.segments, self.spectrum, self.settings = segments, spectrum, settings
        self.seed, self.noise = seed, noise
        self.cache = StepCache() if cache is None else cache
        # Windows of one recording have keys of their own, and share its measured noise.
        self.key = self.noise_key = object() if key is None else key

    @property
    def lmax(self) -> int:
        """The Lmax in force, never above the rank."""
        return min(self.settings.lmax or DEFAULT_LMAX, self.spectrum.rank)

    @property
    def values(self) -> FloatArray:
        """The eigenvalues for the published estimators: whitened, if the settings say so."""
        return self.whitened().result if self.settings.whiten else self.spectrum.values

    @property
    def values_key(self) -> Hashable:
        """What `values` depends on."""
        return self.settings.whiten and self.settings.noise

    @property
    def recommended(self) -> Recommendation:
        """The recommended count, which depends on none of the settings."""
        return self.recommendation().result

    def recommendation(self) -> Timed[Recommendation]:
        return self.step(
            ("auto", self.seed), lambda: recommend(self.segments, self.spectrum, self.seed)
        )

    def whitened(self) -> Timed[FloatArray]:
        """The eigenvalues within the rank, whitened with the chosen noise, with a median of 1."""
        return self.step(("whitened", self.settings.noise), self._whiten)

    def spikes(self) -> Timed[Spikes]:
        """SPE, with the time of its whitening."""
        values, seconds = self.whitened()
        chosen = self.settings
        epsilon = None if chosen.epsilon is None else chosen.epsilon * values[0]
        found = self.step(
            ("spikes", chosen.noise, chosen.grouping, chosen.delta, chosen.epsilon, self.seed),
            lambda: find_spikes(
                values, self.spectrum.n_samples, chosen.grouping, chosen.delta, epsilon, self.seed
            ),
        )
        return Timed(found.result, found.seconds + seconds)

    def step(self, name: Hashable, compute: Callable[[], T]) -> Timed[T]:
        """The result of `compute`, which `name` identifies for these data."""

        def timed() -> Timed[T]:
            start = time.perf_counter()
            return Timed(compute(), time.perf_counter() - start)

        return self.cache.get((self.key, name), timed)

    def _whiten(self) -> FloatArray:
        values = self.spectrum.values[: self.spectrum.rank]
        if self.settings.noise != "none":
            values = noise_estimates.whitened_eigenvalues(self.spectrum, self._noise_covariance())
        return values / values[len(values) // 2]

    def _noise_covariance(self) -> FloatArray:
        if self.settings.noise == "fourier":
            return noise_estimates.fourier_noise(self.segments)
        if self.settings.noise == "residual":
            return noise_estimates.residual_noise(self.spectrum)
        if self.settings.noise == "thresholding":
            return noise_estimates.thresholded_noise(self.spectrum)
        return self.cache.get((self.noise_key, "measured noise"), self._measured_noise)

    def _measured_noise(self) -> FloatArray:
        if self.noise is None:
            raise InputError(
                "There is no measured noise. Supply rest or an empty room, or choose another "
                "noise estimate."
            )
        covariance = mean_and_covariance(self.noise)[1]
        if self.noise.n_samples <= self.spectrum.rank or not covariance.any():
            raise InputError(
                "The measured noise is flat or has fewer samples than channels. Supply a longer "
                "stretch, or choose another noise estimate."
            )
        return covariance
