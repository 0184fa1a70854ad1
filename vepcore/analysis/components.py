"""The components of a recording as sentences, tables and JSON, with no verdict on them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vepcore.analysis.sources import SourceSteps
from vepcore.ica import METHOD_NAMES, Decomposition
from vepcore.recording import Recording
from vepcore.tables import Column, Table

__all__ = [
    "VARIANCE",
    "SourceAnalysis",
    "cluster_table",
    "fit_summary",
    "matrix_tables",
    "stability_answer",
]

VARIANCE = Column(
    "variance_share", "Variance", format="%.0f %%", scale=100, help="Of the channels' variance."
)
_COMPONENTS = (
    Column("number", "Component"),
    Column("variance", "Variance", "%", "%.1f"),
    Column("peak_channel", "Strongest channel"),
)


class SourceAnalysis(SourceSteps):
    """Filter, conditions, eigenvalues, counts and ICA of one recording; see `Analysis`."""

    def headline(self) -> str:
        fit = self.decomposition
        if self.settings.ica.centrotypes:
            return stability_answer(self)
        return f"{fit.n_components} components. {fit.outcome}"

    def details(self) -> list[str]:
        return [self.conditions.description]

    def result_tables(self) -> Iterator[Table]:
        rows = fit_summary(self, self.decomposition)["components"]
        rows = [row | {"variance": 100 * row["variance_share"]} for row in rows]
        yield Table.of_rows(_COMPONENTS, rows, "Components", "ica_components")
        yield from matrix_tables(self.decomposition, self.recording)
        if self.settings.ica.centrotypes:
            yield cluster_table(self)

    def summary(self) -> dict[str, Any]:
        summary = fit_summary(self, self.decomposition)
        if not self.settings.ica.centrotypes:
            return summary
        stability = self.stability()
        counts = stability.counts(self.settings.stability)
        for row, iq, kind in zip(summary["components"], stability.iq, counts.kinds, strict=True):
            row |= {"iq": float(iq), "cluster": kind}
        return summary | {
            "runs": len(stability.stops),
            "runs_converged": stability.stops.count("converged"),
            "le": counts.le,
            "ld": counts.ld,
            "noise_similarity": stability.noise_similarity,
            "range": list(counts.range),
        }


def stability_answer(analysis: SourceSteps) -> str:
    """What ICASSO found, in one sentence."""
    stability = analysis.stability()
    fit = stability.centrotypes
    counts = stability.counts(analysis.settings.stability)
    low, high = counts.range
    verb = "is" if counts.ld == 1 else "are"
    return (
        f"{counts.le} of {fit.n_components} components come back in {len(stability.stops)} runs of "
        f"{METHOD_NAMES[fit.method]} and {counts.ld} more {verb} tighter than noise: "
        f"ICASSO allows {low if low == high else f'{low} to {high}'} sources."
    )


def cluster_table(analysis: SourceSteps) -> Table:
    """A row for each of ICASSO's clusters."""
    stability = analysis.stability()
    quality = "Mean similarity inside the cluster, less that to all other estimates."
    values = {
        Column("number", "Cluster"): range(1, len(stability.iq) + 1),
        Column("kind", "Kind"): stability.counts(analysis.settings.stability).kinds,
        Column("iq", "Iq", format="%.3f", help=quality): stability.iq,
        Column("inner", "Inner similarity", format="%.3f"): stability.inner,
        Column("size", "Estimates"): stability.sizes,
    }
    return Table.of(values, "Clusters", "ica_clusters")


def matrix_tables(fit: Decomposition, recording: Recording) -> Iterator[Table]:
    """Patterns and unmixing in the unit that people read, with a row for each channel."""
    scale, unit = recording.display_unit
    for name, rows, symbol in (
        ("ica_patterns", fit.patterns.T * scale, unit),
        ("ica_unmixing", fit.unmixing / scale, f"1/({unit})"),
    ):
        values: dict[Column, Any] = {
            Column("channel", "Channel"): recording.channels,
            Column("unit", "Unit"): [symbol] * len(recording.channels),
        }
        values |= {Column(f"ic_{n}", f"IC {n}"): row for n, row in enumerate(rows, start=1)}
        yield Table.of(values, name=name)


def fit_summary(analysis: SourceSteps, fit: Decomposition) -> dict[str, Any]:
    """The JSON keys that every analysis of these components has."""
    channels = analysis.recording.channels
    shares = fit.variance_shares(analysis.spectrum)
    return {
        "channels": list(channels),
        "unit": analysis.recording.unit,
        "simulated": analysis.recording.simulated,
        "conditions": analysis.conditions.description,
        "rank": analysis.spectrum.rank,
        "method": fit.method,
        "converged": fit.converged,
        "stop": fit.stop,
        "n_iter": fit.n_iter,
        "seconds": fit.seconds,
        "components": [
            {
                "number": number,
                "pattern": pattern.tolist(),
                "unmixing": unmixing.tolist(),
                "variance_share": float(share),
                "peak_channel": channels[int(np.abs(pattern).argmax())],
            }
            for number, (pattern, unmixing, share) in enumerate(
                zip(fit.patterns.T, fit.unmixing, shares, strict=True), start=1
            )
        ],
        "cleaning": analysis.preparation.summary(),
        "notes": list(analysis.notes),
    }
