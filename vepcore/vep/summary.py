"""Results as sentences and as plain values, the same for every front end."""

from dataclasses import asdict
from typing import Any

import numpy as np

from vepcore.analysis.components import SourceAnalysis, fit_summary
from vepcore.text import counted, in_words, p_in_words
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.lookalikes import LOOKALIKES
from vepcore.vep.steps import VepSteps
from vepcore.vep.verdicts import RULE_NAMES

__all__ = [
    "cautions",
    "evidence",
    "gain_sentence",
    "ica_answer",
    "limits_sentence",
    "nothing_marks_flicker",
    "p_in_words",
    "vep_answer",
    "vep_summary",
]

_ORIGINS = {
    "triggers": "The frequency comes from the flash triggers.",
    "given": "The frequency was refined from the one given.",
    "search": "The frequency was found by a search, which the p-values pay for.",
}
_MOST_LISTED, _MOST_CANDIDATES = 5, 4
_LITTLE_DATA = 20.0
# A response this share away from the frequency given is worth a warning.
_OFF_FREQUENCY = 0.01


def ica_answer(analysis: SourceAnalysis) -> str:
    """Scripts exported by release 0.1.0 import this."""
    return SourceAnalysis.like(analysis).headline()


def vep_answer(analysis: VepSteps) -> str:
    """Whether the recording responds and in which components; if not, what was tested."""
    numbers = [str(index + 1) for index in np.flatnonzero(analysis.is_vep)]
    total, rule = analysis.components.n_components, analysis.settings.vep.rule
    listed = f"component{'s' if len(numbers) > 1 else ''} {in_words(numbers)}"
    if rule != "recommended":
        tau = analysis.verdicts.tau(rule)
        named = listed if numbers else "none"
        return f"{RULE_NAMES[rule]}, τ = {tau:.2f}: of {total} components, it calls {named} VEP."
    frequency = analysis.detection.known_frequency
    if not analysis.responds:
        flicker = f"the {frequency:.2f} Hz flicker" if frequency else "a flicker"
        return f"None of the {total} components responds to {flicker}. {limits_sentence(analysis)}"
    found = f"{p_in_words(analysis.p_response)}, {counted(analysis.n_evoked, 'evoked source')}"
    if nothing_marks_flicker(analysis):
        carried = f", in {listed} of {total}" if numbers else ""
        return (
            f"There is a steady line at {frequency:.2f} Hz, perhaps a flicker ({found}){carried}."
        )
    if not numbers:
        return (
            f"The recording responds to the {frequency:.2f} Hz flicker ({found}), but none of "
            f"ICA's own {total} components does by itself."
        )
    verb = "respond" if len(numbers) > 1 else "responds"
    return (
        f"There is a response ({found}). {listed.capitalize()} of {total} {verb} to the "
        f"{frequency:.2f} Hz flicker."
    )


def limits_sentence(analysis: DetectionSteps) -> str:
    """What was tested, and how large a response could have been missed."""
    detection, (scale, unit) = analysis.detection, analysis.recording.display_unit
    lines = [f"{hertz:.4g}" for hertz in detection.lines]
    if detection.known_frequency is None and detection.searched:
        tested = "Searched: {:.3g} to {:.3g} Hz".format(*detection.searched)
    elif len(lines) > _MOST_LISTED:
        tested = f"Tested: {len(lines)} harmonics from {lines[0]} to {lines[-1]} Hz"
    else:
        tested = f"Tested: {in_words(lines)} Hz"
    size = float(f"{scale * detection.detectable:.2g}")
    return (
        f"{tested}; a response under about {size:g} {unit} at {detection.detectable_at:.4g} Hz "
        "could have been missed."
    )


def evidence(analysis: DetectionSteps) -> str:
    """What the recommended test compared."""
    detection = analysis.detection
    trials = detection.finding.test.trials
    cut = len(trials) > len(analysis.signals.stimulation)
    data = f"{counted(len(trials), 'piece' if cut else 'trial')} of {trials.seconds:.1f} s"
    if len(trials) == 1:
        data = f"{trials.seconds:.0f} s"
    if not detection.responds:
        how = "for a steady phase and for power"
    elif detection.phase_locked:
        how = "for a response with one phase throughout"
    else:
        how = "for power, since the phase is not steady"
    against = " and against rest" if analysis.signals.rest else ""
    compared = (
        f"All channels together were tested in {data} {how}, against neighbouring "
        f"frequencies{against}."
    )
    if analysis.harmonics.band != analysis.band:
        compared += " For this the band was widened to {:g}–{:g} Hz.".format(
            *analysis.harmonics.band
        )
    if analysis.mains and analysis.mains <= analysis.harmonics.band[1]:
        compared += f" The mains at {analysis.mains:g} Hz were left out."
    refined = detection.origin == "triggers" or detection.responds
    return f"{compared} {_ORIGINS[detection.origin]}" if refined else compared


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


def nothing_marks_flicker(analysis: DetectionSteps) -> bool:
    named = analysis.settings.conditions.stim_event or analysis.rest
    return analysis.detection.origin == "search" and not named


def cautions(analysis: VepSteps) -> list[str]:
    """What weakens the verdict."""
    detection, given, found = analysis.detection, analysis.settings.vep.frequency, []
    if nothing_marks_flicker(analysis):
        found.append(
            "Nothing marks a flicker in this recording, so all of it was searched for one. If it "
            "had flicker, name its event or its frequency."
        )
    if not detection.responds:
        found += [
            f"The line at {line.frequency:.2f} Hz does not count: it {LOOKALIKES[line.lookalike]}."
            for line in detection.candidates[:_MOST_CANDIDATES]
        ]
    elif analysis.rest is None and detection.origin != "triggers":
        found.append(
            "There is no rest, so a steady line from a device at this very frequency would pass "
            "for a response."
        )
    if given and detection.responds and abs(detection.frequency / given - 1) > _OFF_FREQUENCY:
        found.append(f"The response lies at {detection.frequency:.2f} Hz, not at {given:g} Hz.")
    if analysis.decomposition.stop == "limit":
        found.append(f"{analysis.decomposition.outcome} Allow more, or fit fewer components.")
    if analysis.stimulation.duration < _LITTLE_DATA and not detection.responds:
        found.append("With so little data, only a strong response can be shown.")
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
    detection = analysis.detection
    return summary | {
        "answer": vep_answer(analysis),
        "responds": analysis.responds,
        "p_response": analysis.p_response,
        "n_evoked": analysis.n_evoked,
        "phase_locked": detection.phase_locked if detection.responds else None,
        "tested_frequencies": detection.lines.tolist() if detection.known_frequency else None,
        "searched": list(detection.searched) if detection.searched else None,
        "detectable_amplitude": detection.detectable,
        "candidates": [asdict(candidate) for candidate in detection.candidates],
        "band": list(analysis.response_band),
        "mains": analysis.mains or None,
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
