"""The tables of a flicker analysis."""

from dataclasses import replace
from typing import Any

import numpy as np

from vepcore.tables import Column, Table
from vepcore.vep.detection_steps import DetectionSteps
from vepcore.vep.lookalikes import LOOKALIKES
from vepcore.vep.scoring import Reference
from vepcore.vep.steps import VepSteps
from vepcore.vep.verdicts import RULE_NAMES, Verdicts

__all__ = [
    "comparison_table",
    "deciding_table",
    "harmonic_table",
    "rule_table",
    "spectrum_table",
    "verdict_table",
]

_VERDICTS = (
    Column("number", "#"),
    Column("is_vep", "VEP", help="The final verdict."),
    Column("reason", "Reason"),
    Column(
        "p_value",
        "p",
        format="%.2g",
        help="Of the recommended test, corrected for all channels and frequencies tried.",
    ),
    Column(
        "snr",
        "SNR",
        format="%.1f",
        help="Power at the best harmonic over that beside it; cross-validated for a component that "
        "was fitted to the response.",
    ),
    Column(
        "share",
        "Share",
        format="%.0f %%",
        help="Of the evoked power, with every component scaled to unit variance.",
    ),
    Column(
        "phi_min",
        "φ_min",
        format="%.2f",
        help="From ICA's own map to its nearest at rest: 0 parallel, 1 orthogonal.",
    ),
    Column("angular", "Angular", help="The published rule: φ_min > τ."),
    Column(
        "phi_min_stable",
        "φ stable",
        format="%.2f",
        help="Distance to the nearest stable map at rest.",
        needs="wide",
    ),
    Column(
        "angular_stable",
        "Ang. stable",
        help="The same among stable components, with a τ of their own.",
        needs="wide",
    ),
    Column(
        "occipital_index",
        "Occipital",
        format="%.2f",
        help="Of ICA's own map: 0.5 is as strong at the back as elsewhere; 1 only there.",
        needs="wide",
    ),
    Column(
        "spectral",
        "Peak",
        help="Visual check on ICA's own component: a peak at a harmonic.",
        needs="wide",
    ),
    Column(
        "occipital",
        "Back",
        help="Visual check on ICA's own component: an occipital map.",
        needs="wide",
    ),
    Column("visual", "Both", help="Both visual checks: the published reference.", needs="wide"),
    Column(
        "stability",
        "Stability",
        format="%.2f",
        help="Mean correlation with its match in refits to resampled data.",
        needs="wide",
    ),
    Column("planted", "Planted", help="The simulation's truth.", needs="wide"),
    Column("ticked", "Yours", help="The user's own verdict.", needs="wide"),
)
_DECIDING = ("number", "is_vep", "reason", "p_value", "snr", "share", "planted", "ticked")
# The CSV file keeps its short heads, on which scripts depend.
_COMPARED = {
    "number": "#",
    "is_vep": "VEP",
    "phi_min": "φ_min",
    "angular": "Angular rule",
    "stability": "Stability",
    "phi_min_stable": "φ_min, stable",
    "angular_stable": "Stable angular rule",
    "spectral": "Spectral peak",
    "occipital_index": "Occipital index",
    "occipital": "Occipital map",
    "visual": "Peak and map",
}
_HARMONICS = (
    Column("harmonic", "Harmonic"),
    Column("frequency", "Hz", format="%.2f"),
    Column("p_value", "p", format="%.2g", help="Of all channels at this harmonic, uncorrected."),
    Column("doubt", "Against it", help="Why a line at this harmonic does not count."),
)
_RULES = (Column("rule", "Rule"), Column("called", "Calls VEP"))
_SCORES = (
    Column("hits", "Hits"),
    Column("misses", "Misses"),
    Column("false_alarms", "False alarms"),
)


def harmonic_table(analysis: DetectionSteps) -> Table:
    """A row per harmonic tested; after a search in vain, of its best guess."""
    finding = analysis.detection.finding
    doubts = [f"It {LOOKALIKES[kind]}" if kind else "" for kind in finding.lookalikes]
    values = finding.harmonics, analysis.detection.lines, finding.p_values
    by_column = dict(zip(_HARMONICS, (*values, doubts if any(doubts) else None), strict=True))
    found = analysis.detection.known_frequency is not None
    return Table.of(by_column, "Harmonics tested" if found else "The search's best guess")


def verdict_table(analysis: VepSteps) -> Table:
    """A row per component, with every rule's evidence and verdict that the data allow."""
    verdicts, reference = analysis.verdicts, analysis.reference
    calls, indices = verdicts.by_rule(), range(len(verdicts.stable))
    whose = "planted" if analysis.settings.vep.ticks is None else "ticked"
    values = calls | {
        "number": [index + 1 for index in indices],
        "is_vep": verdicts.is_vep,
        "reason": [verdicts.reason(index) for index in indices],
        "p_value": verdicts.response.p_value,
        "snr": verdicts.response.snr.max(axis=1),
        "share": 100 * verdicts.focus.evoked_share,
        "phi_min": verdicts.angles and verdicts.angles.phi_min,
        "phi_min_stable": verdicts.stable_angles and verdicts.stable_angles.phi_min,
        "occipital_index": verdicts.occipital if "occipital" in calls else None,
        "stability": verdicts.stability,
        whose: reference and reference.is_vep,
    }
    by_column = {column: values.get(column.key) for column in _VERDICTS}
    return Table.of(by_column, "Every component", "vep_verdicts")


def deciding_table(analysis: VepSteps) -> Table:
    """Each component's verdict and what decides it, VEP components first."""
    table = verdict_table(analysis).largest_first("is_vep", "share")
    columns = tuple(column for column in table.columns if column.key in _DECIDING)
    return replace(table, columns=columns, name="")


def comparison_table(analysis: VepSteps) -> Table:
    """What the published rules make of each component, in the order of `deciding_table`."""
    table = verdict_table(analysis).largest_first("is_vep", "share")
    present = {column.key: column for column in table.columns}
    columns = (replace(present[k], label=label) for k, label in _COMPARED.items() if k in present)
    caption = ""
    if analysis.is_focused:
        caption = "These rules judge ICA's own component of each number, before it is focused."
    return Table(tuple(columns), table.rows, "The published rules, by component", caption=caption)


def rule_table(verdicts: Verdicts, reference: Reference | None) -> Table:
    """A row per rule: what it calls VEP, and how that compares with the reference."""
    rows = []
    for rule, called in verdicts.by_rule().items():
        numbers = ", ".join(map(str, np.flatnonzero(called) + 1))
        score = vars(reference.for_rule(rule).score(called)) if reference else {}
        rows.append({"rule": RULE_NAMES[rule], "called": numbers or "none"} | score)
    return Table.of_rows(_RULES + _SCORES if reference else _RULES, rows, "The rules", "vep_rules")


def spectrum_table(analysis: VepSteps) -> Table:
    """The mean spectra during stimulation and at rest, in SDs of each component."""
    names = [f"IC {index + 1}" for index in range(analysis.components.n_components)]
    rows: list[dict[str, Any]] = []
    for condition, spectrum in zip(("stimulation", "rest"), analysis.spectra, strict=True):
        if spectrum is not None:
            rows += [
                {"Condition": condition, "Hz": hz, **dict(zip(names, amplitudes, strict=True))}
                for hz, amplitudes in zip(spectrum.frequencies, spectrum.amplitude.T, strict=True)
            ]
    columns = [Column(name, name) for name in ("Condition", "Hz", *names)]
    return Table.of_rows(columns, rows, name="vep_spectra")
