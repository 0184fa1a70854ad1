"""Results as sentences and as plain values, the same for every front end."""

from typing import Any

import numpy as np

from vepcore.analysis.components import SourceAnalysis, fit_summary
from vepcore.text import in_words
from vepcore.vep.steps import VepSteps
from vepcore.vep.verdicts import RULE_NAMES

__all__ = [
    "cautions",
    "evidence",
    "gain_sentence",
    "ica_answer",
    "nothing_marks_flicker",
    "vep_answer",
    "vep_summary",
]

_ORIGINS = {
    "triggers": "The frequency comes from the flash triggers.",
    "given": "The frequency was refined from the one given.",
    "search": "The frequency was found by a search, which the p-values pay for.",
}


def ica_answer(analysis: SourceAnalysis) -> str:
    """Scripts exported by release 0.1.0 import this."""
    return SourceAnalysis.like(analysis).headline()


def vep_answer(analysis: VepSteps) -> str:
    """Which components respond, in one sentence."""
    numbers = [str(index + 1) for index in np.flatnonzero(analysis.is_vep)]
    total, rule = analysis.components.n_components, analysis.settings.vep.rule
    listed = in_words(numbers)
    if rule != "recommended":
        tau = analysis.verdicts.tau(rule)
        named = f"component{'s' * (len(numbers) > 1)} {listed}" if numbers else "none"
        return f"{RULE_NAMES[rule]}, τ = {tau:.2f}: of {total} components, it calls {named} VEP."
    frequency = analysis.response.known_frequency
    if not numbers:
        at = f"the {frequency:.2f} Hz flicker" if frequency else "flicker at any frequency"
        return f"None of the {total} components responds to {at}."
    subject = f"Components {listed}" if len(numbers) > 1 else f"Component {listed}"
    if nothing_marks_flicker(analysis):
        verb = "have" if len(numbers) > 1 else "has"
        return (
            f"{subject} of {total} {verb} a steady line at {frequency:.2f} Hz, perhaps a flicker."
        )
    verb = "respond" if len(numbers) > 1 else "responds"
    return f"{subject} of {total} {verb} to the {frequency:.2f} Hz flicker."


def evidence(analysis: VepSteps) -> str:
    """What the recommended test compared."""
    response = analysis.response
    during, before = response.n_trials
    against = f"{before} of rest" if before else "their neighbouring frequencies"
    compared = f"{during} trials of {response.trial_seconds:.1f} s were tested against {against}."
    refined = response.origin == "triggers" or response.significant.any()
    return f"{compared} {_ORIGINS[response.origin]}" if refined else compared


def gain_sentence(analysis: VepSteps) -> str:
    """What projecting the VEP components back does for the SNR; empty if there are none."""
    gain, channels = analysis.gain, analysis.recording.channels
    if gain is None:
        return ""
    return (
        f"With only the VEP components the best channel's SNR is {gain.after.max():.1f}, against "
        f"{gain.before.max():.1f} at {channels[gain.before.argmax()]} as recorded "
        f"({gain.decibels:+.1f} dB)."
    )


def nothing_marks_flicker(analysis: VepSteps) -> bool:
    named = analysis.settings.conditions.stim_event or analysis.rest
    return analysis.response.origin == "search" and not named


def cautions(analysis: VepSteps) -> list[str]:
    """What weakens the verdict."""
    found = []
    if nothing_marks_flicker(analysis):
        found.append(
            "Nothing marks a flicker in this recording, so all of it was searched for one. If it "
            "had flicker, name its event or its frequency."
        )
    if analysis.rest is None:
        found.append(
            "There is no rest, so the weaker test against neighbouring bins is used: a resting "
            "rhythm with a sharp peak, as alpha may have, can pass for a response."
        )
    if analysis.decomposition.stop == "limit":
        found.append(f"{analysis.decomposition.outcome} Allow more, or fit fewer components.")
    if min(count for count in analysis.response.n_trials if count) < 6:
        found.append("With so few trials, only a strong response can be shown.")
    return found


def vep_summary(analysis: VepSteps) -> dict[str, Any]:
    """What `vepcore vep --json` prints."""
    verdicts, response, gain = analysis.verdicts, analysis.response, analysis.gain
    summary = fit_summary(analysis, analysis.components)
    calls = verdicts.by_rule()
    for index, component in enumerate(summary["components"]):
        component |= {
            "phi_min": float(verdicts.angles.phi_min[index]) if verdicts.angles else None,
            "phi_min_stable": (
                float(verdicts.stable_angles.phi_min[index]) if verdicts.stable_angles else None
            ),
            "p_value": float(response.p_value[index]),
            "snr": response.snr[index].tolist(),
            "rest_snr": None if response.rest_snr is None else response.rest_snr[index].tolist(),
            "evoked_share": float(verdicts.focus.evoked_share[index]),
            "occipital": float(verdicts.occipital[index]) if "occipital" in calls else None,
            "stability": float(verdicts.stability[index]),
            "rules": {rule: bool(called[index]) for rule, called in calls.items()},
            "is_vep": bool(calls[verdicts.rule][index]),
            "origin": verdicts.origin(index),
            "reason": verdicts.reason(index),
        }
    return summary | {
        "rule": verdicts.rule,
        "frequency": response.known_frequency,
        "frequency_from": response.origin,
        "harmonics": response.harmonics.tolist(),
        "test": "rest" if analysis.rest else "neighbouring bins",
        "n_trials": dict(zip(("stimulation", "rest"), response.n_trials, strict=True)),
        "tau": verdicts.tau(verdicts.rule),
        "tau_stable": verdicts.tau("angular_stable"),
        "snr_gain_db": gain.decibels if gain else None,
        "notes": [*cautions(analysis), *analysis.notes],
    }
