"""The flicker analysis behind the shared interface."""

from collections.abc import Iterator
from typing import Any

from vepcore.analysis.components import cluster_table, matrix_tables
from vepcore.tables import Table
from vepcore.vep import result_tables, summary
from vepcore.vep.steps import VepSteps

__all__ = ["VepAnalysis"]


class VepAnalysis(VepSteps):
    """Whether a recording responds to a flicker, and in which components; see `Analysis`.

    Examples
    --------
    >>> analysis = VepAnalysis.of("flicker_raw.fif")  # doctest: +SKIP
    >>> analysis.responds, analysis.p_response, analysis.n_evoked  # doctest: +SKIP
    >>> analysis.components.patterns[:, analysis.is_vep]  # doctest: +SKIP
    """

    def headline(self) -> str:
        return summary.vep_answer(self)

    def details(self) -> list[str]:
        details = [self.conditions.description, summary.evidence(self)]
        if (tau := self.verdicts.tau(self.verdicts.rule)) is not None:
            details.append(f"The angular rule's threshold is τ = {tau:.2f}.")
        if gain := summary.gain_sentence(self):
            details.append(gain)
        return details

    def cautions(self) -> list[str]:
        return summary.cautions(self)

    def result_tables(self) -> Iterator[Table]:
        yield result_tables.harmonic_table(self)
        yield result_tables.verdict_table(self)
        yield result_tables.rule_table(self.verdicts, self.reference)
        yield result_tables.spectrum_table(self)
        yield from matrix_tables(self.components, self.recording)
        if "icasso" in self.extras or self.settings.ica.centrotypes:
            yield cluster_table(self)

    def summary(self) -> dict[str, Any]:
        return summary.vep_summary(self)
