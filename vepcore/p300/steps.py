"""From an oddball recording to its P300 before and after ICA, one cached step at a time."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from vepcore.analysis.base import Analysis
from vepcore.arrays import FloatArray
from vepcore.design.choices import oddball_changes
from vepcore.design.oddball import Codes, choose_codes
from vepcore.erp.averages import Erp, erp_of
from vepcore.erp.components import (
    Components,
    MethodComparison,
    cleaning_matrix,
    compare_methods,
    decompose,
)
from vepcore.erp.epochs import Epochs, find_epochs, peak_to_peak, reject_abnormal
from vepcore.erp.peaks import Measures, Site, measure
from vepcore.errors import InputError
from vepcore.p300.detection import Detection, detect_targets
from vepcore.p300.profiles import Card, Profiles, card_of, profile_components
from vepcore.p300.proposals import Proposal, Proposals, propose
from vepcore.p300.significance import LEVEL, Significance, effect_significance
from vepcore.p300.sites import choose_site, plan_search
from vepcore.prepare import pass_band
from vepcore.recording import Recording
from vepcore.settings import FilterSettings, P300Settings
from vepcore.settings.p300 import P300Method, Strategy
from vepcore.steps import Progress

__all__ = ["STRATEGIES", "P300Steps", "Stage"]

T = TypeVar("T")

STRATEGIES: tuple[Strategy, ...] = ("remove", "keep")
# Slower drifts spoil ICA, so it is fitted on a copy without them.
_ICA_HIGH_PASS = 1.0


@dataclass(frozen=True, eq=False)
class Stage:
    """Before or after ICA: averages over the measuring channels and their scores, in µV and ms."""

    erp: Erp
    measures: Measures


class P300Steps(Analysis):
    """Epochs → rejection → ICA → labels → proposals → back-projection → peak."""

    def from_design(self) -> dict[str, Any]:
        p300 = self.given.p300
        named = p300.target is not None or p300.nontarget is not None
        return {} if named or not self.given.design.table else oddball_changes(self.stated_design)

    @property
    def _p300(self) -> P300Settings:
        return self.settings.p300

    @property
    def _cut_key(self) -> Hashable:
        return self._p300.target, self._p300.nontarget, self._p300.epoch, self._p300.filter

    @property
    def _epoch_key(self) -> Hashable:
        return self._cut_key, self._p300.reject_ratio, self._p300.reject_uv

    @property
    def _fit_key(self) -> Hashable:
        return self._epoch_key, self._p300.n_components, self.settings.seed

    @property
    def _site_key(self) -> Hashable:
        return replace(self._p300.peak, waveform="target", measure="mean-wave")

    @property
    def _judging(self) -> tuple[float, bool, float]:
        return self._p300.artifact_probability, self._p300.baseline, self._p300.least_kept

    @property
    def _proposal_key(self) -> Hashable:
        return self._fit_key, self._p300.method, self._site_key, self._judging

    @property
    def ica_key(self) -> Hashable:
        """Equal for two analyses whose component numbers mean the same."""
        return self.original.digest, self.recording.digest, self._fit_key, self._p300.method

    def _step(self, name: str, key: Hashable, compute: Callable[[], T], announce: str = "") -> T:
        return self.step((f"p300 {name}", self.recording.digest, key), compute, announce)

    @property
    def named_channels(self) -> tuple[str, ...]:
        return self._p300.peak.channels or ()

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.filtered.notes, *self.epochs.notes)

    @property
    def filtered(self) -> Recording:
        return self.filtered_by(self._p300.filter)

    @property
    def codes(self) -> Codes:
        return choose_codes(self.recording.events, self._p300.target, self._p300.nontarget)

    @property
    def all_epochs(self) -> Epochs:
        """Before rejection."""
        limits = self._p300.epoch
        return self._step(
            "cut", self._cut_key, lambda: find_epochs(self.recording, self.codes, limits)
        )

    @property
    def epochs(self) -> Epochs:
        """After rejection."""
        return self._step("epochs", self._epoch_key, self._reject)

    def _reject(self) -> Epochs:
        epochs, limit = self.all_epochs, self._p300.reject_uv
        if limit and self.recording.unit != "V":
            raise InputError(
                "A limit in µV needs EEG of a known unit. State the unit, or use the ratio instead."
            )
        swings = self._step("ptp", self._cut_key, lambda: peak_to_peak(self.filtered.data, epochs))
        return reject_abnormal(epochs, swings, self._p300.reject_ratio, 1e-6 * limit)

    @property
    def site(self) -> Site:
        key, peak = (self._epoch_key, self._site_key), self._p300.peak
        return self._step("site", key, lambda: choose_site(self.filtered, self.epochs, peak))

    @property
    def _significance(self) -> Significance:
        baseline, seed = self._p300.baseline, self.settings.seed

        def compute() -> Significance:
            data, search = self.filtered.data, plan_search(self.filtered, self._p300.peak)
            return effect_significance(data, self.epochs, search, self.site, baseline, seed)

        return self._step("test", (self._epoch_key, self._site_key, baseline, seed), compute)

    @property
    def p_value(self) -> float:
        """Of the peak of target minus non-target before ICA; with only targets, of theirs."""
        return self._significance.p_value

    @property
    def responds(self) -> bool:
        return self.p_value <= LEVEL

    @property
    def _ica_filter(self) -> FilterSettings:
        low, high = self._p300.filter.band
        low = max(low, _ICA_HIGH_PASS) if high > 2 * _ICA_HIGH_PASS else low
        return replace(self._p300.filter, band=(low, high))

    @property
    def components(self) -> Components:
        return self._components(self._p300.method)

    def _components(self, method: P300Method) -> Components:
        def compute() -> Components:
            fitted, epochs = self.filtered_by(self._ica_filter), self.epochs
            with self.cache.queue():
                return self._fit(fitted, epochs, method)

        return self._step("ica", (self._fit_key, method), compute, "Fitting ICA")

    def _fit(self, fitted: Recording, epochs: Epochs, method: P300Method) -> Components:
        top = pass_band(self._ica_filter, fitted.sfreq)[1]
        n_components, seed = self._p300.n_components, self.settings.seed
        return decompose(fitted, epochs, top, method, n_components, seed, self.progress)

    def compare_methods(self) -> MethodComparison:
        """Picard beside Infomax; fits whichever has not been fitted yet."""
        return compare_methods(self._components("picard"), self._components("infomax"))

    @property
    def profiles(self) -> Profiles:
        def compute() -> Profiles:
            band, fit = self._ica_filter, self.components.decomposition
            fitted = self.filtered_by(band)
            return profile_components(self.recording, fitted, self.epochs, fit, band)

        return self._step("profiles", self.ica_key, compute)

    @property
    def proposals(self) -> Proposals:
        """For both strategies."""

        def compute() -> Proposals:
            facts = (self.site, self.components.decomposition, self.profiles)
            return propose(self.filtered.data, self.epochs, *facts, *self._judging)

        return self._step("proposals", self._proposal_key, compute)

    @property
    def proposal(self) -> Proposal:
        """For the strategy in the settings."""
        return self.proposals.of(self._p300.strategy)

    @property
    def chosen(self) -> tuple[int, ...]:
        """The components that the strategy keeps or removes: the user's, else the proposed."""
        own = self._p300.keep if self._p300.strategy == "keep" else self._p300.remove
        if own is None:
            return self.proposal.chosen
        n = self.components.decomposition.n_components
        if max(own, default=0) > n:
            raise InputError(f"There is no component {max(own)}. Choose from 1 to {n}.")
        return tuple(sorted({number - 1 for number in own}))

    @property
    def kept(self) -> tuple[int, ...]:
        """The components left in the data, under either strategy."""
        chosen, everything = self.chosen, range(self.components.decomposition.n_components)
        return tuple(i for i in everything if (i in chosen) == (self._p300.strategy == "keep"))

    @property
    def choice_in_words(self) -> str:
        """Such as "keeping IC 1, 3"."""
        verb = "keeping" if self._p300.strategy == "keep" else "removing"
        listed = ", ".join(str(index + 1) for index in self.chosen)
        return f"{verb} IC {listed}" if listed else f"{verb} no component"

    @property
    def cleaning(self) -> FloatArray:
        """From filtered to cleaned channels, shape (n_channels, n_channels)."""
        if not self.kept:
            raise InputError("No component is left to measure. Keep at least one.")
        return cleaning_matrix(self.components.decomposition, self._p300.strategy, self.chosen)

    def cleaned(self) -> Recording:
        """The whole filtered recording after the strategy; rejected epochs are not cut out."""
        filtered, matrix = self.filtered, self.cleaning
        return replace(
            filtered,
            data=matrix @ filtered.data,
            header_rank=int(np.linalg.matrix_rank(matrix, rtol=1e-8)),
            notes=(*filtered.notes, f"ICA: {self.choice_in_words}."),
        )

    @property
    def before(self) -> Stage:
        return self._stage((), lambda: np.eye(len(self.recording.channels)))

    @property
    def after(self) -> Stage:
        choice = (self.ica_key, self._p300.strategy, self.chosen)
        return self._stage(choice, lambda: self.cleaning)

    @property
    def kept_share(self) -> float:
        """Of the target effect on the measuring channels, in the 100 ms where it is largest."""
        stretch = self.epochs.inside(self.proposals.evidence.stretch)
        before, after = (each.erp.effect.mean[stretch].mean() for each in (self.before, self.after))
        return float(after / before) if before else 1.0

    def _stage(self, choice: Hashable, matrix: Callable[[], FloatArray]) -> Stage:
        """The ERP and its peak after applying `matrix()`, shape (n_channels, n_channels)."""
        peak, baseline, seed = self._p300.peak, self._p300.baseline, self.settings.seed

        def compute() -> Stage:
            epochs, site = self.epochs, self.site
            weights = self.recording.display_unit[0] * matrix()[list(site.rows)]
            trials = epochs.take(weights @ self.filtered.data, baseline)
            erp = erp_of(trials.mean(axis=1), epochs.is_target)
            gain = self._significance.search_gains[peak.waveform] if site.searched else 1.0
            scores = measure(trials, epochs, site, peak.waveform, seed, peak.measure, gain)
            return Stage(erp, scores)

        return self._step("stage", (self._epoch_key, choice, peak, baseline, seed), compute)

    def card(self, component: int) -> Card:
        """One component's map, averages, ERP image and spectrum."""

        def compute() -> Card:
            facts = (self.components.decomposition, self.profiles, self._p300.baseline)
            return card_of(component, self.filtered, self.epochs, self.site, *facts)

        return self._step("card", (self._proposal_key, component), compute)

    def detection(self, progress: Progress | None = None) -> Detection:
        """Cross-validated detection of targets, which refits ICA and the proposals in each fold.

        The user's own ticks belong to the whole session's ICA, and play no part.
        """
        told = progress or self.progress

        def compute() -> Detection:
            filtered, epochs = self.filtered, self.epochs
            cleaners = partial(self._cleaners, filtered, self.filtered_by(self._ica_filter))
            with self.cache.queue(told):
                return detect_targets(filtered, epochs, cleaners, self._p300.folds, told)

        return self._step("detection", (self._proposal_key, self._p300.folds), compute)

    def _cleaners(
        self, filtered: Recording, fitted: Recording, train: Epochs
    ) -> dict[str, FloatArray]:
        """The steps from ICA to the proposals again, on `train` alone and without the cache."""
        fit = self._fit(fitted, train, self._p300.method).decomposition
        site = choose_site(filtered, train, self._p300.peak)
        profiles = profile_components(self.recording, fitted, train, fit, self._ica_filter)
        proposals = propose(filtered.data, train, site, fit, profiles, *self._judging)
        return {"untouched": np.eye(len(filtered.channels))} | {
            key: cleaning_matrix(fit, key, proposals.of(key).chosen) for key in STRATEGIES
        }
