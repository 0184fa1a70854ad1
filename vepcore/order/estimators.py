"""Every estimator. To add one, write a function of `Evidence` and list it in `ESTIMATORS`.

The dashboard's table, the command line and the benchmark all read that list.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.order.estimate import Estimate
from vepcore.order.evidence import Evidence
from vepcore.order.published import variance
from vepcore.order.published.criteria import criterion, lmax_criterion, mixing_eigenvalues
from vepcore.settings.count import PENALTY_LABELS, Penalty

__all__ = ["ESTIMATORS", "PAPERS", "Estimator", "criterion_forms", "mixing_form"]

# With fewer dimensions, no eigenvalues are left to show what noise looks like.
_FEW_CHANNELS = 10

PAPERS = {
    "vepcore's own": ("Recommended",),
    "Jena Lmax paper": ("Lmax", "Mixing", "Classical", "True rank"),
    "Bai and He": ("Bai and He",),
    "Yao et al. (SPE), with its rivals": ("SPE", "Variance"),
    "Others, for reference": ("Reference",),
}
"""The families of estimators, by the work that proposes or compares them."""


@dataclass(frozen=True)
class Estimator:
    """A method's names, and the function that applies it."""

    key: str
    label: str
    family: str
    function: Callable[[Evidence], Estimate]

    def __call__(self, evidence: Evidence) -> Estimate:
        start = time.perf_counter()
        found = self.function(evidence)
        seconds = found.seconds or time.perf_counter() - start
        return replace(found, key=self.key, label=self.label, family=self.family, seconds=seconds)


def _auto(evidence: Evidence) -> Estimate:
    found, seconds = evidence.recommendation()
    caveat = "" if found.has_floor else "No noise floor: it counts the dominant sources."
    return Estimate(found.count, caveat=caveat, seconds=seconds)


def _classical(penalty: Penalty, evidence: Evidence) -> Estimate:
    return _lowest(criterion(evidence.values, evidence.spectrum.n_samples, penalty), evidence)


def _on_rank(penalty: Penalty, evidence: Evidence) -> Estimate:
    values = evidence.values[: evidence.spectrum.rank]
    return _lowest(criterion(values, evidence.spectrum.n_samples, penalty), evidence)


def _at_lmax(penalty: Penalty, evidence: Evidence) -> Estimate:
    return _cut_at_lmax(evidence.values, evidence.lmax, penalty)


def _mixing(penalty: Penalty, patterns: FloatArray, evidence: Evidence) -> Estimate:
    """The criterion on ICA's `patterns`, shape (n_channels, Lmax)."""
    return _cut_at_lmax(mixing_eigenvalues(patterns), patterns.shape[1], penalty)


def _pca(share: float, evidence: Evidence) -> Estimate:
    curve = variance.explained_variance(evidence.values)
    return Estimate(int(np.searchsorted(curve, share - 1e-12)), curve)


def _eif(evidence: Evidence) -> Estimate:
    curve = variance.indicator_function(evidence.values, evidence.spectrum.n_samples)
    return _lowest(curve, evidence)


def _ratio(evidence: Evidence) -> Estimate:
    if evidence.spectrum.rank < 2:
        return Estimate(None, caveat="Too few channels: a ratio needs two eigenvalues.")
    curve = variance.eigenvalue_ratios(evidence.values[: evidence.spectrum.rank])
    return Estimate(int(curve.argmax()), curve)


def _minka(evidence: Evidence) -> Estimate:
    spectrum = evidence.spectrum
    if spectrum.n_samples < len(spectrum.values):
        return Estimate(None, caveat="Fewer samples than channels, which the method cannot take.")
    if spectrum.rank < 2:
        return Estimate(None, caveat="Too few channels: the method needs two eigenvalues.")
    values = evidence.values[: spectrum.rank]
    curve, seconds = evidence.step(
        ("minka", evidence.values_key), lambda: variance.minka_evidence(values, spectrum.n_samples)
    )
    found = _lowest(-curve, evidence)
    caveat = "It cannot answer 0." if found.count == 1 else found.caveat
    return replace(found, curve=curve, caveat=caveat, seconds=seconds)


def _spe(grouped: bool, evidence: Evidence) -> Estimate:
    try:
        spikes, seconds = evidence.spikes()
    except InputError as error:
        return Estimate(None, caveat=str(error))
    caveat = _caveat(spikes.n_spikes, len(spikes.values), evidence)
    if spikes.n_spikes == 0:
        caveat = "No eigenvalue is a spike, so the spiked model does not apply."
    elif grouped and spikes.n_groups < spikes.n_spikes and not caveat:
        caveat = "Spikes of like size share a group."
    return Estimate(spikes.n_groups if grouped else spikes.n_spikes, None, caveat, seconds=seconds)


def _lowest(curve: FloatArray, evidence: Evidence) -> Estimate:
    """The count at the minimum of `curve`, shape (n_candidates,), which starts at 0 sources."""
    count = int(curve.argmin())
    return Estimate(count, curve, _caveat(count, len(curve), evidence))


def _caveat(count: int, n_values: int, evidence: Evidence) -> str:
    """The known reason, if any, why a method that expects white noise has failed."""
    rank, n_channels = evidence.spectrum.rank, len(evidence.spectrum.values)
    if evidence.spectrum.n_samples <= n_channels:
        return "Fewer samples than channels: the small eigenvalues mean nothing."
    if rank < n_values and count >= rank:
        return f"Stuck at the rank cliff, {rank} of {n_channels}."
    if rank < 3 or (rank < _FEW_CHANNELS and count >= rank - 2):
        return "Too few channels: none is left over to show the noise floor."
    if count > rank / 2:
        return "Counts noise that is not white."
    return ""


def _cut_at_lmax(values: FloatArray, lmax: int, penalty: Penalty) -> Estimate:
    """The criterion on the first `lmax` of the eigenvalues `values`, shape (n_values,)."""
    curve = lmax_criterion(values, lmax, penalty)
    count = int(curve.argmin())
    caveat = ""
    if lmax < _FEW_CHANNELS:
        caveat = f"Too few channels or too low an Lmax: {lmax} stands in for the sample count."
    elif count == lmax - 1:
        caveat = "It has run up to Lmax."
    return Estimate(count, curve, caveat)


def criterion_forms(penalty: Penalty) -> tuple[Estimator, Estimator, Estimator]:
    """One criterion on all eigenvalues, on those within the rank, and cut at Lmax."""
    name = PENALTY_LABELS[penalty]
    family = "Bai and He" if penalty.startswith("c") else "Classical"
    return (
        Estimator(penalty, name, family, partial(_classical, penalty)),
        Estimator(f"{penalty}_rank", f"{name}, true rank", "True rank", partial(_on_rank, penalty)),
        Estimator(f"{penalty}_lmax", f"{name}, Lmax", "Lmax", partial(_at_lmax, penalty)),
    )


def mixing_form(penalty: Penalty, patterns: FloatArray) -> Estimator:
    """One criterion on the `patterns`, shape (n_channels, Lmax), of unit-variance ICA sources."""
    label = f"{PENALTY_LABELS[penalty]}, Lmax, mixing"
    return Estimator(f"{penalty}_mixing", label, "Mixing", partial(_mixing, penalty, patterns))


_FORMS = [criterion_forms(penalty) for penalty in PENALTY_LABELS]

ESTIMATORS: dict[str, Estimator] = {
    estimator.key: estimator
    for estimator in (
        Estimator("auto", "Recommended (auto)", "Recommended", _auto),
        *(forms[2] for forms in _FORMS[:4]),
        *(forms[0] for forms in _FORMS[:4]),
        *(forms[1] for forms in _FORMS[:4]),
        *(forms[0] for forms in _FORMS[4:]),
        Estimator("pca70", "PCA, 70 %", "Variance", partial(_pca, 0.7)),
        Estimator("pca80", "PCA, 80 %", "Variance", partial(_pca, 0.8)),
        Estimator("pca90", "PCA, 90 %", "Variance", partial(_pca, 0.9)),
        Estimator("eif", "Malinowski's EIF", "Variance", _eif),
        Estimator("spe", "SPE, groups L", "SPE", partial(_spe, True)),
        Estimator("spe_spikes", "SPE, spikes M", "SPE", partial(_spe, False)),
        Estimator("minka", "Minka (scikit-learn)", "Reference", _minka),
        Estimator("ratio", "Eigenvalue ratio", "Reference", _ratio),
    )
}
