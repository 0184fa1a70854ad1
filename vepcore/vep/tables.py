"""Results as tables, with the column names that people read."""

import numpy as np
import pandas as pd

from vepcore.ica import Stability
from vepcore.settings import StabilitySettings
from vepcore.vep.analysis import VepAnalysis
from vepcore.vep.scoring import Reference
from vepcore.vep.sweep import Sweep
from vepcore.vep.verdicts import RULE_NAMES, Verdicts

__all__ = ["cluster_table", "rule_table", "sweep_table", "verdict_table"]


def verdict_table(analysis: VepAnalysis) -> pd.DataFrame:
    """A row per component, with every rule's evidence and verdict that the data allow."""
    verdicts, reference = analysis.verdicts, analysis.reference
    calls, indices = verdicts.by_rule(), np.arange(len(verdicts.stable))
    whose = "Planted" if analysis.settings.vep.ticks is None else "Yours"
    columns = {
        "#": indices + 1,
        "VEP": verdicts.is_vep,
        "Reason": [verdicts.reason(int(index)) for index in indices],
        "p": verdicts.response.p_value,
        "SNR": verdicts.response.snr.max(axis=1),
        "Share": 100 * verdicts.focus.evoked_share,
        "φ_min": verdicts.angles and verdicts.angles.phi_min,
        "Angular": calls.get("angular"),
        "φ stable": verdicts.stable_angles and verdicts.stable_angles.phi_min,
        "Ang. stable": calls.get("angular_stable"),
        "Occipital": verdicts.occipital if "occipital" in calls else None,
        "Peak": calls["spectral"],
        "Back": calls.get("occipital"),
        "Both": calls.get("visual"),
        "Stability": verdicts.stability,
        whose: reference and reference.is_vep,
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def rule_table(verdicts: Verdicts, reference: Reference | None) -> pd.DataFrame:
    """A row per rule: what it calls VEP, and how that compares with the reference."""
    rows = []
    for rule, called in verdicts.by_rule().items():
        row: dict[str, object] = {"Rule": RULE_NAMES[rule]}
        row["Calls VEP"] = ", ".join(map(str, np.flatnonzero(called) + 1)) or "none"
        if reference is not None:
            score = reference.score(called)
            row |= {"Hits": score.hits, "Misses": score.misses, "False alarms": score.false_alarms}
        rows.append(row)
    return pd.DataFrame(rows)


def cluster_table(stability: Stability, settings: StabilitySettings) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Cluster": np.arange(len(stability.iq)) + 1,
            "Kind": stability.counts(settings).kinds,
            "Iq": stability.iq.round(3),
            "Inner similarity": stability.inner.round(3),
            "Estimates": stability.sizes,
        }
    )


def sweep_table(sweep: Sweep, unit: tuple[float, str]) -> pd.DataFrame:
    """A row per block; `unit` is the recording's `display_unit`."""
    names = {
        "label": "Block",
        "frequency": "Hz",
        "times_alpha": "× alpha",
        "n_vep": "VEP components",
    }
    names |= {"p_value": "p", "snr": "SNR", "amplitude": f"RMS ({unit[1]})", "problem": "Problem"}
    frame = pd.DataFrame(sweep.summary()["blocks"])[list(names)]
    frame["amplitude"] *= unit[0]
    return frame.rename(columns=names).dropna(axis="columns", how="all")
