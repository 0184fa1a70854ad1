"""A P300 analysis as values that JSON can hold. Components count from 1."""

from collections.abc import Iterable
from typing import Any

from vepcore.erp.components import MethodComparison
from vepcore.p300 import result_tables
from vepcore.p300.result_tables import measure_values
from vepcore.p300.sentences import cautions
from vepcore.p300.steps import P300Steps

__all__ = ["p300_summary"]


def _numbers(components: Iterable[int]) -> list[int]:
    return [index + 1 for index in components]


def p300_summary(analysis: P300Steps) -> dict[str, Any]:
    recording, p300, site = analysis.recording, analysis.settings.p300, analysis.site
    epochs, decomposition = analysis.epochs, analysis.components.decomposition
    detection = analysis.detection() if "classify" in analysis.extras else None
    aucs = [detection and detection.of(data).auc for data in ("untouched", p300.strategy)]
    kept = analysis.kept
    return {
        "recording": recording.name,
        "simulated": recording.simulated,
        "unit": recording.unit,
        "display_unit": recording.display_unit[1],
        "target": analysis.codes.target,
        "nontarget": analysis.codes.nontarget,
        "responds": analysis.responds,
        "p_value": analysis.p_value,
        "epochs": {
            "targets": epochs.n_targets,
            "nontargets": epochs.n_nontargets,
            "rejected": len(analysis.all_epochs) - len(epochs),
            "rejected_targets": analysis.all_epochs.n_targets - epochs.n_targets,
        },
        "channels": list(recording.channels),
        "peak_channels": list(site.channels),
        "window_ms": [1000 * time for time in site.window],
        "polarity": site.polarity,
        "waveform": p300.peak.waveform,
        "measure": p300.peak.measure,
        "strategy": p300.strategy,
        "proposed": _numbers(analysis.proposal.chosen),
        "kept": _numbers(kept),
        "removed": _numbers(i for i in range(decomposition.n_components) if i not in kept),
        "kept_share": analysis.kept_share,
        "before": measure_values(analysis.before.measures) | {"auc": aucs[0]},
        "after": measure_values(analysis.after.measures) | {"auc": aucs[1]},
        "best_auc": detection and detection.best.auc,
        "detection": detection and list(result_tables.detection_table(detection).rows),
        "method": decomposition.method,
        "n_iter": decomposition.n_iter,
        "converged": decomposition.converged,
        "comparison": _comparison(analysis.compare_methods())
        if "compare" in analysis.extras
        else None,
        "components": [
            row | {"pattern": pattern.tolist(), "unmixing": unmixing.tolist()}
            for row, pattern, unmixing in zip(
                _component_rows(analysis),
                decomposition.patterns.T,
                decomposition.unmixing,
                strict=True,
            )
        ],
        "cautions": cautions(analysis),
        "iclabel_notes": list(analysis.profiles.labels.notes),
        "cleaning": analysis.preparation.summary(),
        "notes": list(analysis.notes),
    }


def _component_rows(analysis: P300Steps) -> list[dict[str, Any]]:
    rows = result_tables.component_table(analysis).rows
    return [{key: row[key] for key in row if key != "label_probability"} for row in rows]


def _comparison(comparison: MethodComparison) -> dict[str, Any]:
    keys = ("method", "n_iter", "seconds", "converged")
    fits = result_tables.fit_table(comparison).rows
    return {
        "methods": [{key: fit[key] for key in keys} for fit in fits],
        "matches": list(result_tables.match_table(comparison).rows),
    }
