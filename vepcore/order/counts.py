"""Every count of one recording, computed when asked for."""

from collections.abc import Hashable

from vepcore.order.auto import Recommendation, recommend
from vepcore.order.criteria import PENALTY_LABELS, criterion, lmax_criterion
from vepcore.order.estimate import Estimate
from vepcore.prepare import Eigenspectrum, Segments
from vepcore.settings import CountSettings
from vepcore.steps import StepCache


class SourceCounts:
    def __init__(
        self,
        segments: Segments,
        spectrum: Eigenspectrum,
        settings: CountSettings,
        *,
        seed: int,
        noise: Segments | None = None,
        cache: StepCache,
        key: Hashable,
    ) -> None:
        self.segments, self.spectrum, self.settings = segments, spectrum, settings
        self.seed, self.noise, self.cache, self.key = seed, noise, cache, key

    @property
    def lmax(self) -> int:
        return min(self.settings.lmax or 40, self.spectrum.rank)

    @property
    def recommended(self) -> Recommendation:
        return self.cache.get(
            (self.key, "auto", self.seed),
            lambda: recommend(self.segments, self.spectrum, self.seed),
        )

    def estimates(self) -> tuple[Estimate, ...]:
        values, n = self.spectrum.values, self.spectrum.n_samples
        found = [Estimate(self.recommended.count, key="auto", label="Recommended")]
        for p, label in PENALTY_LABELS.items():
            for key, curve in (
                (p, criterion(values, n, p)),
                (f"{p}_lmax", lmax_criterion(values, self.lmax, p)),
            ):
                found.append(Estimate(int(curve.argmin()), curve, key=key, label=label))
        return tuple(found)
