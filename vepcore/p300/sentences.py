"""A P300 analysis in sentences, the same for every front end."""

import numpy as np

from vepcore.analysis.cleaning import cleaning_cautions
from vepcore.erp.components import MethodComparison
from vepcore.erp.resampling import p_in_words
from vepcore.p300.detection import DATA_NAMES, Detection
from vepcore.p300.steps import P300Steps

__all__ = [
    "basis_in_words",
    "cautions",
    "comparison_in_words",
    "detection_in_words",
    "headline",
    "kept_in_words",
    "peak_flags",
]

_MANY_REJECTED = 0.25
# Below this share of the target effect, an amplitude after ICA no longer stands for the P300's.
_LITTLE_KEPT = 0.7


def headline(analysis: P300Steps) -> str:
    unit = analysis.recording.display_unit[1]
    before, after = analysis.before.measures, analysis.after.measures
    first, second = (
        f"{each.amplitude.value:+.1f} {unit} at {each.latency.value:.0f} ms"
        for each in (before, after)
    )
    sizes = f"is {first} before ICA, and {second} after {analysis.choice_in_words}"
    if analysis.responds:
        return f"The P300 {sizes}; {_test_in_words(analysis)}."
    return f"No clear P300: {_test_in_words(analysis)}, and the largest deflection {sizes}."


def _test_in_words(analysis: P300Steps) -> str:
    if analysis.epochs.n_nontargets:
        verdict = f"targets {'differ' if analysis.responds else 'do not differ'} from non-targets"
    else:
        verdict = f"the peak {'exceeds' if analysis.responds else 'does not exceed'} the noise"
    return f"{verdict} ({p_in_words(analysis.p_value)})"


def cautions(analysis: P300Steps) -> list[str]:
    """What could make the result wrong, beyond the flags of each peak and ICLabel's own notes."""
    codes, n_found = analysis.codes, len(analysis.all_epochs)
    decomposition, epochs = analysis.components.decomposition, analysis.epochs
    doubts = [
        *cleaning_cautions(analysis, analysis.site.channels),
        *analysis.site.notes,
        *analysis.proposal.notes,
    ]
    if analysis.kept_share < _LITTLE_KEPT and analysis.responds:
        doubts.append(
            f"Only {analysis.kept_share:z.0%} of the target effect is left after ICA, so its "
            "amplitude is understated. Leave more components in, or use the figures before ICA."
        )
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


def basis_in_words(analysis: P300Steps) -> str:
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


def kept_in_words(analysis: P300Steps) -> str:
    effect = "target minus non-target" if analysis.epochs.n_nontargets else "the target average"
    start, stop = (1000 * time for time in analysis.proposals.evidence.stretch)
    return (
        f"After ICA, {analysis.kept_share:z.0%} of the target effect is kept ({effect}, "
        f"{start:.0f}–{stop:.0f} ms)."
    )


def peak_flags(analysis: P300Steps) -> list[str]:
    before, after = analysis.before.measures.flags, analysis.after.measures.flags
    flags = [f"Before{' and after' * (flag in after)} ICA: {flag}" for flag in before]
    flags += [f"After ICA: {flag}" for flag in after if flag not in before]
    if analysis.epochs.n_nontargets and not analysis.responds:
        flags.append("Targets do not differ from non-targets here, so the peak may be no P300.")
    return flags


def comparison_in_words(comparison: MethodComparison) -> str:
    picard, infomax, correlations = comparison.picard, comparison.infomax, comparison.correlations
    return (
        f"Picard took {picard.seconds:.2f} s and Infomax {infomax.seconds:.2f} s; "
        f"{np.sum(correlations >= 0.95)} of their {len(correlations)} components correlate at 0.95 "
        "or more."
    )


def detection_in_words(detection: Detection) -> str:
    best = {data: max(s.auc for s in detection.scores if s.data == data) for data in DATA_NAMES}
    return (
        f"The best AUC for single epochs is {best['untouched']:.2f} on untouched data, "
        f"{best['remove']:.2f} with artifacts removed and {best['keep']:.2f} with only the P300 "
        "components kept."
    )
