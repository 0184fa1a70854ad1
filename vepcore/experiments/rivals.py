"""SPE as published, and the methods that Yao et al. (2018) compare it with."""

from vepcore.order import SourceCounts
from vepcore.prepare import Segments, eigenspectrum
from vepcore.settings import CountSettings
from vepcore.settings.count import NoiseChoice

__all__ = ["NOISE_ESTIMATES", "as_published", "merging", "published_counts"]

NOISE_ESTIMATES: tuple[NoiseChoice, ...] = ("fourier", "residual", "thresholding")


def as_published(noise: NoiseChoice) -> CountSettings:
    """Every method on the whitened eigenvalues, and SPE's ε from Algorithm 2."""
    return CountSettings(noise=noise, whiten=True, grouping="gaussian")


def published_counts(segments: Segments, seed: int) -> dict[str, int]:
    """On the data as they are, by a key such as "pca90"; whitened, by one such as "spe fourier"."""
    spectrum = eigenspectrum(segments)
    plain = SourceCounts(segments, spectrum).estimates(("pca90", "pca80", "pca70", "aic", "mdl"))
    found = {each.key: each.count or 0 for each in plain}
    for noise in NOISE_ESTIMATES:
        counts = SourceCounts(segments, spectrum, as_published(noise), seed=seed)
        estimates = counts.estimates(("aic", "mdl", "eif", "spe", "spe_spikes"))
        found |= {f"{each.key} {noise}": each.count or 0 for each in estimates}
    return found


def merging(groups: list[int], spikes: list[int]) -> str:
    """The cause of too low a count, if SPE had fewer groups than spikes."""
    if sum(groups) >= sum(spikes):
        return ""
    return "SPE counts groups, and spikes within ε of each other share one."
