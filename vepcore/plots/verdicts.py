"""Figures of the evidence behind the verdicts."""

from dataclasses import replace

import numpy as np

from vepcore.plots.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, Figure, figure, vline
from vepcore.vep.published.angular import Angles
from vepcore.vep.scoring import Reference
from vepcore.vep.verdicts import Verdicts

__all__ = ["angle_histogram", "scores_against_tau", "snr_bars"]


def snr_bars(verdicts: Verdicts, selected: int | None = None) -> Figure:
    """Each component's SNR at its best harmonic, coloured by verdict; a point's x is its number."""
    snr, is_vep = verdicts.response.snr.max(axis=1), verdicts.is_vep
    numbers = np.arange(len(snr)) + 1
    leaks = verdicts.response.significant & ~is_vep
    groups = [("VEP", is_vep, ORANGE), ("Significant, not VEP", leaks, BLUE)]
    groups.append(("Not significant", ~is_vep & ~leaks, GREY))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": numbers[members].tolist(),
            "y": 10 * np.log10(snr[members]),
            "width": 0.8,
            "marker": {"color": colour},
            "unselected": {"marker": {"opacity": 1}},
            "customdata": verdicts.focus.evoked_share[members],
            "hovertemplate": "Component %{x}: %{y:.1f} dB<br>%{customdata:.0%} of the evoked power"
            "<extra></extra>",
        }
        for name, members, colour in groups
        if members.any()
    ]
    layout = {"barmode": "overlay", "showlegend": True, "dragmode": False}
    if selected is not None:
        top = max(0.0, float(10 * np.log10(snr[selected])))
        mark = {"x": selected + 1, "y": top, "text": "▼", "showarrow": False, "yanchor": "bottom"}
        layout["annotations"] = [mark]
    x_axis = {"title": "Component", "dtick": 1 + len(snr) // 18}
    return figure(traces, x_axis, "SNR at the best harmonic (dB)", layout)


def angle_histogram(angles: Angles, tau: float) -> Figure:
    """φ_min of rest against rest and of stimulation against rest, with the threshold."""
    edges = np.linspace(0, 1, 21)
    sets = (("Rest against rest", angles.rest_phi_min, GREY),)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": edges[:-1] + 0.025,
            "y": 100 * np.histogram(phi, edges)[0] / len(phi),
            "marker": {"color": colour},
            "hovertemplate": "%{y:.0f} %<extra></extra>",
        }
        for name, phi, colour in (*sets, ("Stimulation against rest", angles.phi_min, BLUE))
    ]
    label = {"x": tau, "yref": "paper", "y": 1, "text": f"τ = {tau:.2f}", "showarrow": False}
    layout = {
        "shapes": [vline(tau, RED, "solid", 2)],
        "annotations": [label | {"xanchor": "left" if tau < 0.85 else "right", "yanchor": "top"}],
        "bargap": 0.1,
    }
    x_axis = {"title": "φ_min (0 parallel, 1 orthogonal)", "range": [0, 1]}
    return figure(traces, x_axis, "Components (%)", layout)


def scores_against_tau(verdicts: Verdicts, rule: str, reference: Reference) -> Figure:
    """Hits, misses and false alarms of an angular rule at every threshold."""
    taus = np.linspace(0, 1, 101)
    scores = [reference.score(replace(verdicts, chosen_tau=tau).by_rule()[rule]) for tau in taus]
    curves = (
        ("Hits", [score.hits for score in scores], GREEN, "solid"),
        ("Misses", [score.misses for score in scores], BLUE, "dash"),
        ("False alarms", [score.false_alarms for score in scores], PINK, "dot"),
    )
    traces = [
        {"x": taus, "y": y, "name": name, "line": {"color": colour, "dash": dash, "shape": "hv"}}
        for name, y, colour, dash in curves
    ]
    layout = {"shapes": [vline(verdicts.tau(rule) or 0, RED, "solid", 2)]}
    return figure(traces, "Threshold τ", "Components", layout, 300)
