"""The transient VEP behind the shared interface."""

from collections.abc import Iterator
from typing import Any

from vepcore.tables import Table
from vepcore.transient import result_tables, sentences
from vepcore.transient.steps import TransientSteps

__all__ = ["TransientAnalysis"]


class TransientAnalysis(TransientSteps):
    """The response to slow visual stimuli and its peaks; see `Analysis` for the parameters.

    Its settings are those under `erp`.

    Examples
    --------
    >>> settings = Settings().updated({"erp.events": ["left", "right"]})
    >>> analysis = TransientAnalysis.of("reversal_raw.fif", settings)  # doctest: +SKIP
    >>> analysis.tables()["erp_peaks"]  # doctest: +SKIP
    """

    def headline(self) -> str:
        return sentences.headline(self)

    def details(self) -> list[str]:
        difference = sentences.difference_in_words(self) if self.differences else ""
        details = (difference, sentences.sources_in_words(self), sentences.basis_in_words(self))
        return [sentence for sentence in details if sentence]

    def cautions(self) -> list[str]:
        return sentences.cautions(self)

    def result_tables(self) -> Iterator[Table]:
        yield result_tables.shown_peak_table(self)
        yield result_tables.peak_table(self)
        if self.differences:
            yield result_tables.comparison_table(self)
        yield result_tables.condition_table(self)
        if self.components:
            yield result_tables.component_table(self)
        yield from result_tables.file_tables(self)

    def summary(self) -> dict[str, Any]:
        recording, components = self.filtered, []
        if found := self.components:
            rows = result_tables.component_table(self).rows
            components = [
                row | {"pattern": pattern.tolist(), "unmixing": unmixing.tolist()}
                for row, pattern, unmixing in zip(
                    rows, found.patterns.T, found.unmixing, strict=True
                )
            ]
        differences = result_tables.comparison_table(self).rows
        return {
            "recording": recording.name,
            "simulated": recording.simulated,
            "unit": recording.unit,
            "display_unit": recording.display_unit[1],
            "channels": list(recording.channels),
            "preset": None if self.settings.erp.peaks else self.settings.erp.preset,
            "delay_ms": self.settings.erp.delay,
            "averaged": self.is_averaged,
            "responds": self.responds,
            "p_value": self.p_value,
            "conditions": list(result_tables.condition_table(self).rows),
            "peaks": list(result_tables.peak_table(self).rows),
            "p_difference": self.difference_p,
            "differences": [{k: row[k] for k in row if k != "words"} for row in differences],
            "n_evoked": self.n_evoked,
            "components": components,
            "cautions": self.cautions(),
            "cleaning": self.preparation.summary(),
            "notes": list(self.notes),
        }
