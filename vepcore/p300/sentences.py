"""An analysis in sentences and tables of text, the same on the page and on the command line."""

from typing import TYPE_CHECKING

import numpy as np

from vepcore.ica import METHOD_NAMES
from vepcore.p300.classifiers import CLASSIFIERS
from vepcore.p300.components import MethodComparison
from vepcore.p300.detection import DATA_NAMES, Detection

if TYPE_CHECKING:
    from vepcore.p300.analysis import P300Analysis

__all__ = [
    "SCORES",
    "auc_table",
    "basis_in_words",
    "cautions",
    "choice_in_words",
    "comparison_in_words",
    "detection_in_words",
    "fit_table",
    "headline",
    "label_in_words",
    "peak_flags",
    "score_table",
]

# A field of `Measures`, the unit in its key, and its name in words.
SCORES = (
    ("amplitude", "uv", "Peak amplitude"),
    ("latency", "ms", "Peak latency"),
    ("mean_amplitude", "uv", "Mean amplitude"),
    ("area_latency", "ms", "50 % area latency"),
)
_MANY_REJECTED = 0.25


def choice_in_words(analysis: "P300Analysis") -> str:
    """Such as "keeping IC 1, 3"."""
    verb = "keeping" if analysis.settings.p300.strategy == "keep" else "removing"
    listed = ", ".join(str(index + 1) for index in analysis.chosen)
    return f"{verb} IC {listed}" if listed else f"{verb} no component"


def headline(analysis: "P300Analysis") -> str:
    unit = analysis.recording.display_unit[1]
    before, after = analysis.before.measures, analysis.after.measures
    first, second = (
        f"{each.amplitude.value:+.1f} {unit} at {each.latency.value:.0f} ms"
        for each in (before, after)
    )
    subject = "No clear P300: the largest deflection" if before.within_noise else "The P300"
    return f"{subject} is {first} before ICA, and {second} after {choice_in_words(analysis)}."


def cautions(analysis: "P300Analysis") -> list[str]:
    """What could make the result wrong, beyond the flags of each peak and ICLabel's own notes."""
    codes, n_found = analysis.codes, len(analysis.all_epochs)
    decomposition, epochs = analysis.components.decomposition, analysis.epochs
    doubts = [*analysis.site.notes, *analysis.proposal.notes]
    if codes.guessed and codes.target.casefold() != "target":
        others = "" if codes.nontarget is None else f" and {codes.nontarget} as non-target"
        doubts.insert(0, f"The code {codes.target} was taken as target{others}: check that.")
    if 0 < epochs.n_nontargets < epochs.n_targets / 2:
        doubts.append("Targets far outnumber non-targets. Are the two codes swapped?")
    if n_found - len(epochs) > _MANY_REJECTED * n_found:
        doubts.append(
            f"{1 - len(epochs) / n_found:.0%} of the epochs were rejected. Look for a bad channel, "
            "or raise the threshold and let ICA deal with the blinks."
        )
    if analysis.recording.unit != "V":
        doubts.append(f"Amplitudes are in {analysis.recording.display_unit[1]}, not in µV.")
    if not decomposition.converged:
        doubts.append(decomposition.outcome)
    return doubts


def score_table(analysis: "P300Analysis") -> dict[str, list[str]]:
    """Columns of text for people to read: each score ± its SME, before and after."""
    units = {"uv": (analysis.recording.display_unit[1], 2), "ms": ("ms", 0)}
    table = {"Measure": [f"{words} ({units[unit][0]})" for _, unit, words in SCORES]}
    for title, stage in (("Before ± SME", analysis.before), ("After ± SME", analysis.after)):
        scores = [(getattr(stage.measures, name), units[unit][1]) for name, unit, _ in SCORES]
        table[title] = [
            f"{score.value:z.{digits}f} ± {score.sme:.{digits}f}" if score.sme >= 0 else "–"
            for score, digits in scores
        ]
    return table


def basis_in_words(analysis: "P300Analysis") -> str:
    """What was measured, and on how many epochs."""
    epochs, site, found = analysis.epochs, analysis.site, analysis.all_epochs
    difference = analysis.settings.p300.peak.waveform == "difference"
    return (
        f"{site.polarity.capitalize()} peak of "
        f"{'target minus non-target' if difference else 'the target average'} in "
        f"{1000 * site.window[0]:.0f}–{1000 * site.window[1]:.0f} ms, on channel(s) "
        f"{', '.join(site.channels)}. {epochs.n_targets:,} target and {epochs.n_nontargets:,} "
        f"non-target epochs; {len(found) - len(epochs):,} of {len(found):,} rejected as abnormal."
    )


def peak_flags(analysis: "P300Analysis") -> list[str]:
    before, after = analysis.before.measures.flags, analysis.after.measures.flags
    flags = [f"Before{' and after' * (flag in after)} ICA: {flag}" for flag in before]
    return flags + [f"After ICA: {flag}" for flag in after if flag not in before]


def label_in_words(analysis: "P300Analysis", component: int) -> str | None:
    """Such as "brain 97%"; None without ICLabel."""
    label = analysis.profiles.labels.likeliest(component)
    return label and f"{label[0]} {label[1]:.0%}"


def comparison_in_words(comparison: MethodComparison) -> str:
    picard, infomax, correlations = comparison.picard, comparison.infomax, comparison.correlations
    return (
        f"Picard took {picard.seconds:.2f} s and Infomax {infomax.seconds:.2f} s; "
        f"{np.sum(correlations >= 0.95)} of their {len(correlations)} components correlate at 0.95 "
        "or more."
    )


def fit_table(comparison: MethodComparison) -> dict[str, list[str]]:
    fits = (comparison.picard, comparison.infomax)
    return {
        "Algorithm": [METHOD_NAMES[fit.method] for fit in fits],
        "Iterations": [str(fit.n_iter) for fit in fits],
        "Time (s)": [f"{fit.seconds:.2f}" for fit in fits],
        "Per iteration (ms)": [f"{1000 * fit.seconds / max(fit.n_iter, 1):.1f}" for fit in fits],
        "Converged": ["yes" if fit.converged else "no" for fit in fits],
    }


def detection_in_words(detection: Detection) -> str:
    best = {data: max(s.auc for s in detection.scores if s.data == data) for data in DATA_NAMES}
    return (
        f"The best AUC for single epochs is {best['untouched']:.2f} on untouched data, "
        f"{best['remove']:.2f} with artifacts removed and {best['keep']:.2f} with only the P300 "
        "components kept."
    )


def auc_table(detection: Detection) -> dict[str, list[str]]:
    """Mean ± SD over folds."""
    table = {"AUC ± SD": list(CLASSIFIERS.values())}
    for data, title in DATA_NAMES.items():
        scores = (detection.of(data, classifier) for classifier in CLASSIFIERS)
        table[title] = [f"{score.auc:.3f} ± {score.sd:.3f}" for score in scores]
    return table
