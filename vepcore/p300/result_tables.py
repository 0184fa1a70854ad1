"""The tables of a P300 analysis. Components count from 1."""

import math
from collections.abc import Iterator
from typing import Any

from vepcore.analysis.components import VARIANCE
from vepcore.erp.components import MethodComparison
from vepcore.erp.peaks import Measures
from vepcore.ica import METHOD_NAMES
from vepcore.ica.labels import CLASSES
from vepcore.p300.classifiers import CLASSIFIERS
from vepcore.p300.detection import DATA_NAMES, Detection
from vepcore.p300.steps import P300Steps
from vepcore.tables import Column, Table

__all__ = [
    "ICLABEL_COLUMNS",
    "auc_table",
    "component_table",
    "detection_table",
    "fit_table",
    "match_table",
    "measure_tables",
    "measure_values",
    "score_table",
]

# A field of `Measures`, the unit in its key, and its name in words.
_SCORES = (
    ("amplitude", "uv", "Peak amplitude"),
    ("latency", "ms", "Peak latency"),
    ("mean_amplitude", "uv", "Mean amplitude"),
    ("area_latency", "ms", "50 % area latency"),
)
ICLABEL_COLUMNS = tuple(
    Column(f"p_{name.replace(' ', '_')}", name, format="%.0f %%", scale=100, needs="file")
    for name in CLASSES
)
_COMPONENTS = (
    Column("number", "IC"),
    Column("kept", "Kept", help="It is left in the data."),
    Column("proposed", "Proposed", help="vepcore proposes it for the strategy."),
    VARIANCE,
    Column("p300_share", "Share of the P300", format="%.0f %%", scale=100, needs="file"),
    Column("t", "t", needs="file"),
    Column("label", "ICLabel", help="The likeliest class."),
    Column("label_probability", "Probability", format="%.0f %%", scale=100),
    *ICLABEL_COLUMNS,
    Column("reason", "Reason"),
)


def measure_values(measures: Measures) -> dict[str, Any]:
    """The scores by the keys that JSON and CSV give them."""
    values: dict[str, float] = {}
    for name, unit, _ in _SCORES:
        estimate = getattr(measures, name)
        values |= {f"{name}_{unit}": estimate.value, f"{name}_sme_{unit}": estimate.sme}
    return {key: value if math.isfinite(value) else None for key, value in values.items()} | {
        "noise_uv": measures.noise,
        "on_edge": bool(measures.on_edge),
        "within_noise": measures.within_noise,
        "flags": list(measures.flags),
    }


def score_table(analysis: P300Steps) -> Table:
    """Each score ± its SME, before and after, as text."""
    units = {"uv": (analysis.recording.display_unit[1], 2), "ms": ("ms", 0)}
    rows = []
    for name, key, words in _SCORES:
        unit, digits = units[key]
        scores = (getattr(stage.measures, name) for stage in (analysis.before, analysis.after))
        cells = (
            f"{s.value:z.{digits}f} ± {s.sme:.{digits}f}" if s.sme >= 0 else "–" for s in scores
        )
        rows.append([f"{words} ({unit})", *cells])
    caption = "SME is a score's standard error."
    if analysis.settings.p300.strategy == "keep":
        caption += " Kept components were chosen on these epochs, so their errors are optimistic."
    table = Table.labelled(["Measure", "Before ± SME", "After ± SME"], rows, "Measures")
    return table.captioned(caption)


def measure_tables(analysis: P300Steps) -> Iterator[Table]:
    """For CSV files: the scores, each channel's peak, and the averages."""
    unit, names = analysis.recording.display_unit[1], analysis.site.channels
    times = 1000 * analysis.epochs.times
    measures = []
    channels: dict[str, Any] = {"channel": names, "unit": [unit] * len(names)}
    waveforms = {"time_ms": times, "unit": [unit] * len(times)}
    for name, stage in (("before", analysis.before), ("after", analysis.after)):
        values = measure_values(stage.measures) | {"flags": " ".join(stage.measures.flags)}
        measures.append({"stage": name, "unit": unit, **values})
        channels[f"amplitude_{name}_uv"] = stage.measures.channel_amplitudes
        channels[f"latency_{name}_ms"] = stage.measures.channel_latencies
        for kind, wave in (("target", stage.erp.target), ("nontarget", stage.erp.nontarget)):
            if wave is not None:
                waveforms |= {f"{kind}_{name}_uv": wave.mean, f"{kind}_{name}_sem_uv": wave.sem}
    yield Table.of_rows((Column(key, key) for key in measures[0]), measures, name="p300_measures")
    for name, by_key in (("p300_channels", channels), ("p300_waveforms", waveforms)):
        yield Table.of({Column(key, key): each for key, each in by_key.items()}, name=name)


def component_table(analysis: P300Steps) -> Table:
    labels, evidence = analysis.profiles.labels, analysis.proposals.evidence
    proposal, kept = analysis.proposal, analysis.kept
    rows = []
    for index, variance in enumerate(analysis.components.variance_shares):
        row = {
            "number": index + 1,
            "kept": index in kept,
            "proposed": index in proposal.chosen,
            "variance_share": variance,
            "p300_share": evidence.shares[index],
            "t": evidence.t_values[index],
            "reason": proposal.reasons[index],
        }
        if labels.probabilities is not None:
            row["label"], row["label_probability"] = labels.likeliest(index) or (None, None)
            chances = labels.probabilities[index]
            row |= {c.key: chance for c, chance in zip(ICLABEL_COLUMNS, chances, strict=True)}
        rows.append(row)
    table = Table.of_rows(_COMPONENTS, rows, "Every component", "p300_components", keyed=True)
    return table.captioned(" ".join(labels.notes))


def auc_table(detection: Detection) -> Table:
    """A row per classifier, as text."""
    rows = []
    for classifier, name in CLASSIFIERS.items():
        scores = (detection.of(data, classifier) for data in DATA_NAMES)
        rows.append([name, *(f"{score.auc:.3f} ± {score.sd:.3f}" for score in scores)])
    table = Table.labelled(["AUC ± SD", *DATA_NAMES.values()], rows, "Target detection")
    n_folds = len(detection.best.fold_aucs)
    return table.captioned(f"Mean ± SD over {n_folds} consecutive folds; 0.5 is chance.")


def detection_table(detection: Detection) -> Table:
    scores = detection.scores
    values = {
        Column("data", "Data"): [score.data for score in scores],
        Column("classifier", "Classifier"): [score.classifier for score in scores],
        Column("auc", "AUC"): [score.auc for score in scores],
        Column("auc_sd", "SD"): [score.sd for score in scores],
    }
    return Table.of(values, name="p300_detection", keyed=True)


def fit_table(comparison: MethodComparison) -> Table:
    fits = (comparison.picard, comparison.infomax)
    values = {
        Column("method", "Method", needs="file"): [fit.method for fit in fits],
        Column("algorithm", "Algorithm"): [METHOD_NAMES[fit.method] for fit in fits],
        Column("n_iter", "Iterations"): [fit.n_iter for fit in fits],
        Column("seconds", "Time", "s", "%.2f"): [fit.seconds for fit in fits],
        Column("ms_per_iteration", "Per iteration", "ms", "%.1f"): [
            1000 * fit.seconds / max(fit.n_iter, 1) for fit in fits
        ],
        Column("converged", "Converged"): [fit.converged for fit in fits],
    }
    return Table.of(values, "The two fits", "p300_methods", keyed=True)


def match_table(comparison: MethodComparison) -> Table:
    values = {
        Column("picard", "Picard IC"): range(1, len(comparison.partners) + 1),
        Column("infomax", "Infomax IC"): comparison.partners + 1,
        Column("map_cosine", "Cosine of maps", format="%.3f"): comparison.map_cosines,
        Column(
            "correlation", "Correlation of time courses", format="%.3f"
        ): comparison.correlations,
    }
    table = Table.of(values, "Paired components", "p300_matches", keyed=True)
    return table.captioned(
        "Components that are nearly Gaussian have no one solution, and need not match."
    )
