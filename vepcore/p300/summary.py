"""An analysis as plain values and as tables. Components count from 1 in both."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from vepcore.erp.peaks import Measures
from vepcore.ica.labels import CLASSES
from vepcore.p300.components import MethodComparison
from vepcore.p300.detection import Detection
from vepcore.p300.sentences import SCORES, cautions

if TYPE_CHECKING:
    import pandas as pd

    from vepcore.p300.analysis import P300Analysis

__all__ = ["summarise", "tabulate"]


def _numbers(components: Iterable[int]) -> list[int]:
    return [index + 1 for index in components]


def summarise(analysis: "P300Analysis", classify: bool, compare: bool) -> dict[str, Any]:
    recording, p300, site = analysis.recording, analysis.settings.p300, analysis.site
    epochs, decomposition = analysis.epochs, analysis.components.decomposition
    detection = analysis.detection() if classify else None
    aucs = [detection and detection.of(data).auc for data in ("untouched", p300.strategy)]
    kept = analysis.kept
    return {
        "recording": recording.name,
        "simulated": recording.simulated,
        "unit": recording.unit,
        "display_unit": recording.display_unit[1],
        "target": analysis.codes.target,
        "nontarget": analysis.codes.nontarget,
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
        "strategy": p300.strategy,
        "proposed": _numbers(analysis.proposal.chosen),
        "kept": _numbers(kept),
        "removed": _numbers(i for i in range(decomposition.n_components) if i not in kept),
        "before": _measures(analysis.before.measures) | {"auc": aucs[0]},
        "after": _measures(analysis.after.measures) | {"auc": aucs[1]},
        "best_auc": detection and detection.best.auc,
        "detection": detection and _detection_rows(detection),
        "method": decomposition.method,
        "n_iter": decomposition.n_iter,
        "converged": decomposition.converged,
        "comparison": _comparison(analysis.compare_methods()) if compare else None,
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
        "notes": [*analysis.filtered.notes, *epochs.notes],
    }


def _measures(measures: Measures) -> dict[str, Any]:
    values: dict[str, float] = {}
    for name, unit, _ in SCORES:
        estimate = getattr(measures, name)
        values |= {f"{name}_{unit}": estimate.value, f"{name}_sme_{unit}": estimate.sme}
    return {key: value if math.isfinite(value) else None for key, value in values.items()} | {
        "noise_uv": measures.noise,
        "on_edge": bool(measures.on_edge),
        "within_noise": measures.within_noise,
        "flags": list(measures.flags),
    }


def _component_rows(analysis: "P300Analysis") -> list[dict[str, Any]]:
    labels, evidence = analysis.profiles.labels, analysis.proposals.evidence
    proposal, kept = analysis.proposal, analysis.kept
    rows = []
    for index, variance in enumerate(analysis.components.variance_shares.tolist()):
        chances = [None] * len(CLASSES)
        if labels.probabilities is not None:
            chances = labels.probabilities[index].tolist()
        keys = (f"p_{name.replace(' ', '_')}" for name in CLASSES)
        rows.append(
            {
                "number": index + 1,
                "kept": index in kept,
                "proposed": index in proposal.chosen,
                "reason": proposal.reasons[index],
                "variance_share": variance,
                "p300_share": float(evidence.shares[index]),
                "t": float(evidence.t_values[index]),
                "label": (labels.likeliest(index) or (None,))[0],
                **dict(zip(keys, chances, strict=True)),
            }
        )
    return rows


def _detection_rows(detection: Detection) -> list[dict[str, Any]]:
    return [
        {"data": score.data, "classifier": score.classifier, "auc": score.auc, "auc_sd": score.sd}
        for score in detection.scores
    ]


def _comparison(comparison: MethodComparison) -> dict[str, Any]:
    matches = zip(comparison.partners, comparison.map_cosines, comparison.correlations, strict=True)
    return {
        "methods": [
            {"method": f.method, "n_iter": f.n_iter, "seconds": f.seconds, "converged": f.converged}
            for f in (comparison.picard, comparison.infomax)
        ],
        "matches": [
            {"picard": i, "infomax": int(j) + 1, "map_cosine": float(c), "correlation": float(r)}
            for i, (j, c, r) in enumerate(matches, start=1)
        ],
    }


def tabulate(analysis: "P300Analysis", classify: bool, compare: bool) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    stages = {"before": analysis.before, "after": analysis.after}
    unit = analysis.recording.display_unit[1]
    measures = []
    channels: dict[str, Any] = {"channel": analysis.site.channels, "unit": unit}
    waveforms = {"time_ms": 1000 * analysis.epochs.times, "unit": unit}
    for name, stage in stages.items():
        flags = " ".join(stage.measures.flags)
        measures.append({"stage": name, "unit": unit, **_measures(stage.measures), "flags": flags})
        channels[f"amplitude_{name}_uv"] = stage.measures.channel_amplitudes
        channels[f"latency_{name}_ms"] = stage.measures.channel_latencies
        for kind, wave in (("target", stage.erp.target), ("nontarget", stage.erp.nontarget)):
            if wave is not None:
                waveforms |= {f"{kind}_{name}_uv": wave.mean, f"{kind}_{name}_sem_uv": wave.sem}
    tables: dict[str, Any] = {
        "measures": measures,
        "channels": channels,
        "components": _component_rows(analysis),
        "waveforms": waveforms,
    }
    if classify:
        tables["detection"] = _detection_rows(analysis.detection())
    if compare:
        tables |= _comparison(analysis.compare_methods())
    return {name: pd.DataFrame(content) for name, content in tables.items()}
