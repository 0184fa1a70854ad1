"""The P300 analysis behind the shared interface."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self

from vepcore.analysis.components import matrix_tables
from vepcore.p300 import result_tables, sentences
from vepcore.p300.steps import P300Steps
from vepcore.p300.summary import p300_summary
from vepcore.recording import Recording
from vepcore.settings import Settings
from vepcore.steps import Progress, StepCache, silent
from vepcore.tables import Table

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["P300Analysis"]


class P300Analysis(P300Steps):
    """The P300 before and after ICA; see `Analysis` for the parameters.

    Its extras are `classify` and `compare`. Components count from 0 in its steps, and from 1 in
    settings, tables and the summary.

    Examples
    --------
    >>> settings = Settings().updated({"p300.target": "2", "p300.nontarget": "1"})
    >>> analysis = P300Analysis.of(["run1.csv", "run2.csv"], settings)  # doctest: +SKIP
    >>> analysis.after.measures.latency  # doctest: +SKIP
    """

    def __init__(
        self,
        recording: Recording,
        settings: Settings = Settings(),
        cache: StepCache | None = None,
        rest: Recording | None = None,
        progress: Progress = silent,
    ) -> None:
        super().__init__(recording, settings, rest, cache, progress)

    @classmethod
    def of(
        cls,
        runs: Any,
        settings: Settings = Settings(),
        rest: Any = None,
        progress: Progress = silent,
    ) -> Self:
        """From a path, MNE `Raw` or `Epochs`, or a list of them that are one session's runs."""
        return super().of(runs, settings, rest, progress)

    def headline(self) -> str:
        return sentences.headline(self)

    def details(self) -> list[str]:
        details = [sentences.basis_in_words(self), sentences.kept_in_words(self)]
        if "compare" in self.extras:
            details.append(sentences.comparison_in_words(self.compare_methods()))
        if "classify" in self.extras:
            details.append(sentences.detection_in_words(self.detection()))
        return details

    def cautions(self) -> list[str]:
        return [*sentences.peak_flags(self), *sentences.cautions(self)]

    def result_tables(self) -> Iterator[Table]:
        yield result_tables.score_table(self)
        yield from result_tables.measure_tables(self)
        yield result_tables.component_table(self)
        if "classify" in self.extras:
            yield result_tables.auc_table(self.detection())
            yield result_tables.detection_table(self.detection())
        if "compare" in self.extras:
            yield result_tables.fit_table(self.compare_methods())
            yield result_tables.match_table(self.compare_methods())
        yield from matrix_tables(self.components.decomposition, self.recording)

    def summary(self, classify: bool = False, compare: bool = False) -> dict[str, Any]:
        """Everything found, as values that JSON can hold; the two options add the slow steps."""
        return p300_summary(self.including(classify=classify, compare=compare))

    def tables(self, classify: bool = False, compare: bool = False) -> dict[str, "pd.DataFrame"]:
        """Measures, channels, components and waveforms, and any of the slow steps, by name."""
        tables = self.including(classify=classify, compare=compare).result_tables()
        return {
            table.name.removeprefix("p300_"): table.frame()
            for table in tables
            if table.name.startswith("p300_")
        }
