"""From a recording to its counts and components, one cached step at a time."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, Literal, TypeVar

from vepcore.analysis.base import Analysis
from vepcore.cached import cached_property
from vepcore.design.conditions import Conditions, find_conditions
from vepcore.errors import InputError
from vepcore.ica import Decomposition, Stability, Whitened, fit_whitened, icasso, to_mne_ica, whiten
from vepcore.ica.split_half import SplitHalf, split_half
from vepcore.io.export import mne_info
from vepcore.order import SourceCounts
from vepcore.prepare import Eigenspectrum, Segments, eigenspectrum, filter_recording, pass_band
from vepcore.recording import Recording
from vepcore.settings.ica import IcaMethod
from vepcore.text import in_words
from vepcore.threads import on_cores

__all__ = ["Part", "SourceSteps"]

T = TypeVar("T")
Part = Literal["stimulation", "rest", "first half of rest", "second half of rest"]


class SourceSteps(Analysis):
    """Filter, conditions, eigenvalues, counts and ICA, each computed when first asked for."""

    @property
    def band(self) -> tuple[float, float]:
        """In Hz."""
        return pass_band(self.settings.filter, self.recording.sfreq)

    @cached_property
    def filtered(self) -> Recording:
        return self.filtered_by(self.settings.filter)

    @cached_property
    def conditions(self) -> Conditions:
        chosen, frequency = self.settings.conditions, self.settings.vep.frequency
        return self.step(
            ("conditions", self._digests, chosen, frequency),
            lambda: find_conditions(self.recording, chosen, self.rest_recording, frequency),
        )

    @cached_property
    def stimulation(self) -> Segments:
        return Segments.of(self.filtered).at(self.conditions.stimulation)

    @cached_property
    def rest(self) -> Segments | None:
        other = self.rest_recording
        if not len(self.conditions.rest):
            return None
        if other is None:
            return Segments.of(self.filtered).at(self.conditions.rest)
        filtered = self.step(
            ("filtered rest", self._digests, self.settings.filter),
            lambda: filter_recording(other, self.settings.filter),
            "Filtering the rest",
        )
        return Segments.of(filtered).at(self.conditions.rest)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed, changed or left out on the way."""
        of_rest = self.rest_recording.notes if self.rest_recording else ()
        own = (*self.filtered.notes, *self.conditions.notes)
        return (*own, *(f"Rest: {note}" for note in of_rest if note not in own))

    @property
    def spectrum(self) -> Eigenspectrum:
        """The eigenvalues and rank during stimulation."""
        return self._spectrum("stimulation")

    @property
    def counts(self) -> SourceCounts:
        return SourceCounts(
            self.stimulation,
            self.spectrum,
            self.settings.count,
            seed=self.settings.seed,
            noise=self.rest,
            cache=self.cache,
            key=(self.data_key("stimulation"), self.data_key("rest")),
        )

    @cached_property
    def n_components(self) -> int:
        """As set, or as recommended."""
        return self.settings.ica.n_components or self.counts.recommended.n_components

    @cached_property
    def decomposition(self) -> Decomposition:
        """The components during stimulation: one fit, or ICASSO's centrotypes."""
        return self.stability().centrotypes if self.settings.ica.centrotypes else self.fit()

    def fit(self, method: IcaMethod | None = None, part: Part = "stimulation") -> Decomposition:
        """One fit to one part of the data, by the method in the settings unless one is given."""
        return self._fit(part, self._size(part), method or self.settings.ica.method)

    def fits(self, parts: Sequence[Part]) -> list[Decomposition]:
        """`fit` of several parts. Those that are not in the cache are fitted side by side."""
        ica = self.settings.ica
        keys = {part: self._fit_key(part, self._size(part), ica.method) for part in parts}
        lacking = [part for part in parts if keys[part] not in self.cache]
        # Infomax holds Python's lock throughout, and has progress of its own to tell.
        if len(lacking) > 1 and ica.method != "infomax":
            whitened = [self._whitened(part, self._size(part)) for part in lacking]
            fit = partial(
                fit_whitened, method=ica.method, seed=self.settings.seed, max_iter=ica.max_iter
            )
            with self.cache.queue(self.progress):
                self.progress(0.0, f"Fitting components to the {in_words(lacking)}")
                found = list(on_cores(fit, whitened))
            for part, each in zip(lacking, found, strict=True):
                self.cache.put(keys[part], each)
        return [self.fit(part=part) for part in parts]

    def has_fit(self, method: IcaMethod) -> bool:
        return self._fit_key("stimulation", self.n_components, method) in self.cache

    def mixing_fit(self) -> Decomposition:
        """FastICA with Lmax components, for the mixing form of the criteria."""
        return self._fit("stimulation", self.counts.lmax, "fastica")

    @property
    def has_mixing_fit(self) -> bool:
        return self._fit_key("stimulation", self.counts.lmax, "fastica") in self.cache

    def stability(self) -> Stability:
        """ICASSO during stimulation."""
        settings = self.settings
        return self._job(
            self.stability_key,
            ("stimulation", self.n_components),
            lambda whitened: icasso(
                whitened,
                settings.stability.runs,
                resampling=settings.stability.resampling,
                method=settings.ica.method,
                seed=settings.seed,
                max_iter=settings.ica.max_iter,
                progress=self.progress,
            ),
            "Starting ICASSO",
        )

    @property
    def has_stability(self) -> bool:
        return self.stability_key in self.cache

    def split_half(self) -> SplitHalf:
        """How many components ICA finds again in independent halves of the stimulation."""
        settings = self.settings
        return self._job(
            ("split half", self._fit_key("stimulation", self.n_components, "fastica")),
            ("stimulation", self.n_components),
            lambda whitened: split_half(
                whitened, seed=settings.seed, max_iter=settings.ica.max_iter
            ),
            "Fitting ICA to each half",
        )

    def to_mne_ica(self) -> Any:
        """The decomposition as an `mne.preprocessing.ICA`, to apply to the filtered data."""
        info, channels = mne_info(self.filtered), self.filtered.channels
        return to_mne_ica(self.decomposition, self.spectrum, info, channels=channels)

    def _job(
        self, key: Hashable, data: tuple[Part, int], work: Callable[[Whitened], T], announce: str
    ) -> T:
        """A heavy step on some part's whitened components, which waits its turn."""

        def compute() -> T:
            whitened = self._whitened(*data)
            with self.cache.queue(self.progress):
                self.progress(0.0, announce)
                return work(whitened)

        return self.step(key, compute, announce)

    @property
    def _digests(self) -> tuple[str, str | None]:
        return self.recording.digest, self.rest_recording.digest if self.rest_recording else None

    def data_key(self, part: Part) -> Hashable:
        """Changes whenever the samples of this part do."""
        if part == "stimulation":
            return (
                self.recording.digest,
                self.settings.filter,
                self.conditions.stimulation.tobytes(),
            )
        return part, self._digests, self.settings.filter, self.conditions.rest.tobytes()

    def _segments(self, part: Part) -> Segments:
        if part == "stimulation":
            return self.stimulation
        if self.rest is None:
            raise InputError("There is no rest. Name a rest event or supply a rest recording.")
        return self.rest if part == "rest" else self.rest.split(2)[part.startswith("second")]

    def _spectrum(self, part: Part) -> Eigenspectrum:
        source = self.recording if part == "stimulation" else self.rest_recording or self.recording
        return self.step(
            ("eigenvalues", self.data_key(part)),
            lambda: eigenspectrum(self._segments(part), source.header_rank),
        )

    def _size(self, part: Part) -> int:
        """Rest gets as many components as stimulation, as far as its own rank allows."""
        if part == "stimulation":
            return self.n_components
        return min(self.n_components, self._spectrum(part).rank)

    def _whitened(self, part: Part, n_components: int) -> Whitened:
        return self.step(
            ("whitened", self.data_key(part), n_components),
            lambda: whiten(self._segments(part), self._spectrum(part), n_components, self.band[1]),
        )

    def _fit_key(self, part: Part, n_components: int, method: IcaMethod) -> Hashable:
        settings = self.settings
        return (
            "ica",
            self.data_key(part),
            n_components,
            method,
            settings.seed,
            settings.ica.max_iter,
        )

    def _fit(self, part: Part, n_components: int, method: IcaMethod) -> Decomposition:
        return self._job(
            self._fit_key(part, n_components, method),
            (part, n_components),
            lambda whitened: fit_whitened(
                whitened,
                method=method,
                seed=self.settings.seed,
                max_iter=self.settings.ica.max_iter,
                progress=self.progress,
            ),
            f"Fitting {n_components} components to the {part}",
        )

    @property
    def stability_key(self) -> Hashable:
        fit = self._fit_key("stimulation", self.n_components, self.settings.ica.method)
        return "icasso", fit, self.settings.stability.runs, self.settings.stability.resampling

    @property
    def decomposition_key(self) -> Hashable:
        """Changes whenever the components do: what a choice among them is valid for."""
        if self.settings.ica.centrotypes:
            return self.stability_key
        return self._fit_key("stimulation", self.n_components, self.settings.ica.method)
