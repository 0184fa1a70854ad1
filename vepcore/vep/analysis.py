"""The flicker analysis behind the shared interface."""

from collections.abc import Iterator
from typing import Any

from vepcore.analysis.components import cluster_table, matrix_tables
from vepcore.cached import cached_property
from vepcore.tables import Table
from vepcore.vep import result_tables, summary
from vepcore.vep.proposal.chosen_condition import design_cautions
from vepcore.vep.steps import VepSteps
from vepcore.vep.tagging.measuring import Tagging, measure_tags
from vepcore.vep.tagging.result_tables import tagging_tables
from vepcore.vep.tagging.summary import (
    tag_summaries,
    tagging_cautions,
    tagging_summary,
    tags_answer,
    tags_limits,
)
from vepcore.vep.tagging.tags import Tag, find_tags

__all__ = ["VepAnalysis"]


class VepAnalysis(VepSteps):
    """Whether a recording responds to a flicker, and in which components; see `Analysis`.

    Examples
    --------
    >>> analysis = VepAnalysis.of("flicker_raw.fif")  # doctest: +SKIP
    >>> analysis.responds, analysis.p_response, analysis.n_evoked  # doctest: +SKIP
    >>> analysis.components.patterns[:, analysis.is_vep]  # doctest: +SKIP
    """

    @cached_property
    def tags(self) -> tuple[Tag, ...]:
        """Each flicker frequency with its own verdict. All other members are about the first."""
        return find_tags(self)

    @cached_property
    def tagging(self) -> Tagging | None:
        """Amplitude, SNR, z and phase by channel and harmonic; None if the trials are too short."""
        return measure_tags(self, self.tags)

    @property
    def taggings(self) -> dict[str, Tagging]:
        """`tagging` as the tables and figures of several conditions take it."""
        return {"": self.tagging} if self.tagging else {}

    def headline(self) -> str:
        return tags_answer(self.tags) if len(self.tags) > 1 else summary.vep_answer(self)

    def details(self) -> list[str]:
        details = [self.conditions.description, summary.evidence(self)]
        if len(self.tags) > 1:
            details.append(f"The components are those of the first tag. {summary.vep_answer(self)}")
            details += tags_limits(self.tags[1:])
        if (tau := self.verdicts.tau(self.verdicts.rule)) is not None:
            details.append(f"The angular rule's threshold is τ = {tau:.2f}.")
        if gain := summary.gain_sentence(self):
            details.append(gain)
        return details

    def cautions(self) -> list[str]:
        doubts = (*summary.cautions(self), *tagging_cautions(self.tags, self.tagging))
        return [*design_cautions(self), *doubts]

    def result_tables(self) -> Iterator[Table]:
        yield result_tables.harmonic_table(self)
        yield result_tables.verdict_table(self)
        yield result_tables.rule_table(self.verdicts, self.reference)
        yield from tagging_tables(self.taggings)
        yield result_tables.spectrum_table(self)
        yield from matrix_tables(self.components, self.recording)
        if "icasso" in self.extras or self.settings.ica.centrotypes:
            yield cluster_table(self)

    def summary(self) -> dict[str, Any]:
        return summary.vep_summary(self) | {
            "answer": self.headline(),
            "tags": tag_summaries(self.tags),
            "tagging": tagging_summary(self.tagging),
            "notes": [*self.cautions(), *self.notes],
        }
