"""The interface through which the command line, reports, studies and pages use any analysis."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, TypeVar

from vepcore.cached import cached_property
from vepcore.design.stated import naming_events, stated_design
from vepcore.design.table import Design
from vepcore.io import as_recording, read_runs
from vepcore.prepare import Cleaning, clean_recording, filter_recording
from vepcore.recording import Recording
from vepcore.settings import FilterSettings, ReadSettings, Settings
from vepcore.steps import Progress, StepCache, silent
from vepcore.tables import Table

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Analysis", "rest_read_settings"]

T = TypeVar("T")


def rest_read_settings(settings: ReadSettings) -> ReadSettings:
    """A rest file is read like the stimulation file, apart from what concerns that one's events."""
    return replace(
        settings,
        events=None,
        member=None,
        lock_to=None,
        cycle_code=None,
        cycle_labels=None,
        lock_codes=None,
        markers=settings.markers and "none",
        marker_codes=None,
    )


class Analysis(ABC):
    """One analysis of one recording.

    Nothing is computed until it is asked for. Each step is stored in `cache` under the data and
    the settings it depends on, so another analysis with the same cache redoes only what differs.

    Parameters
    ----------
    recording : Recording
    settings : Settings
    rest : Recording or None
        Rest, or an empty room, recorded apart.
    cache : StepCache or None
    progress : callable
        Told of each long step that is not in the cache.

    Attributes
    ----------
    original, original_rest : Recording
        As they were given. `recording` and `rest_recording` are the cleaned ones, and every
        result is in the order of `recording.channels`.
    given : Settings
        As they were given. `settings` adds what the design says where these leave it open.
    extras : dict
        The slow, optional steps that the results include, such as {"icasso": True}.
    """

    def __init__(
        self,
        recording: Recording,
        settings: Settings = Settings(),
        rest: Recording | None = None,
        cache: StepCache | None = None,
        progress: Progress = silent,
    ) -> None:
        # What another analysis has cleaned is not cleaned twice.
        self.original, self.original_rest = recording.original, rest and rest.original
        self.given = settings
        self.cache = StepCache() if cache is None else cache
        self.progress = progress
        self.extras: dict[str, Any] = {}

    @classmethod
    def of(
        cls,
        source: Any,
        settings: Settings = Settings(),
        rest: Any = None,
        progress: Progress = silent,
    ) -> Self:
        """Analyse a path, an MNE `Raw` or `Epochs`, or an array (with `settings.read.sfreq`).

        A list of them is taken as the runs of one session.
        """
        runs = source if isinstance(source, list | tuple) else [source]
        recording = read_runs(runs, settings.read)
        if rest is not None:
            rest = as_recording(rest, rest_read_settings(settings.read))
        return cls(recording, settings, rest=rest, progress=progress)

    @classmethod
    def like(cls, other: "Analysis", settings: Settings | None = None) -> Self:
        """This analysis of the data of another, sharing its steps."""
        return cls(
            other.original,
            settings or other.settings,
            rest=other.original_rest,
            cache=other.cache,
            progress=other.progress,
        )

    def updated(self, changes: dict[str, Any]) -> Self:
        """The same data under changed settings; only the steps that they affect are redone."""
        changed = self.like(self, self.given.updated(changes))
        changed.extras = self.extras
        return changed

    def including(self, **extras: Any) -> Self:
        """The same analysis, with these optional steps in its results."""
        fuller = self.like(self, self.given)
        fuller.extras = self.extras | {name: value for name, value in extras.items() if value}
        return fuller

    @cached_property
    def settings(self) -> Settings:
        changes = self.from_design()
        return self.given.updated(changes) if changes else self.given

    def from_design(self) -> dict[str, Any]:
        """Values, by dotted path, for the settings that the user has left to the design."""
        return {}

    @property
    def stated_design(self) -> Design:
        """The design as far as the events and the user give it, without a look at the data."""
        given, original = self.given, self.original
        key = ("stated design", original.digest, naming_events(given))
        return self.step(key, lambda: stated_design(original, given))

    def step(self, key: Hashable, compute: Callable[[], T], announce: str = "") -> T:
        """The cached result of `compute`. The `key` must hold all that the result depends on."""
        if announce and key not in self.cache:
            self.progress(0.0, announce)
        return self.cache.get(key, compute)

    @property
    def named_channels(self) -> tuple[str, ...]:
        """Those that the user chose to measure on. The cleaning keeps them, with a note if bad."""
        return ()

    @cached_property
    def preparation(self) -> Cleaning:
        """The bad channels and stretches, projectors and reference: the first step of all."""
        original, rest, named = self.original, self.original_rest, self.named_channels
        return self.step(
            ("cleaned", original.digest, rest and rest.digest, self.given.clean, named),
            lambda: clean_recording(original, self.given.clean, rest, named),
        )

    @property
    def recording(self) -> Recording:
        return self.preparation.recording

    @property
    def rest_recording(self) -> Recording | None:
        return self.preparation.rest

    def filtered_by(self, band: FilterSettings) -> Recording:
        return self.step(
            ("filtered", self.recording.digest, band),
            lambda: filter_recording(self.recording, band),
            "Filtering",
        )

    @abstractmethod
    def headline(self) -> str:
        """The answer in one sentence."""

    def details(self) -> list[str]:
        """Sentences on what the answer rests on."""
        return []

    def cautions(self) -> list[str]:
        """What could make the answer wrong."""
        return []

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed, changed or left out on the way."""
        return self.recording.notes

    @abstractmethod
    def result_tables(self) -> Iterator[Table]:
        """Every table. Those with a title are shown, and those with a name are exported."""

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Everything found, as values that JSON can hold: what `--json` prints."""

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The exported tables, by the stem of their CSV file."""
        return {table.name: table.frame() for table in self.result_tables() if table.name}
