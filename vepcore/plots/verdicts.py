"""Figures of the evidence behind the verdicts."""

from dataclasses import replace

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.plots import draw
from vepcore.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    Figure,
    figure,
    numbered_axis,
    vline,
)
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
        draw.bars(numbers[members].tolist(), 10 * np.log10(snr[members]), colour, name, width=0.8)
        | {"customdata": verdicts.focus.evoked_share[members]}
        | draw.hover("Component %{x}: %{y:.1f} dB<br>%{customdata:.0%} of the evoked power")
        | {"unselected": {"marker": {"opacity": 1}}}
        for name, members, colour in groups
        if members.any()
    ]
    layout = {"barmode": "overlay", "showlegend": True, "dragmode": False}
    if selected is not None:
        top = max(0.0, float(10 * np.log10(snr[selected])))
        mark = {"x": selected + 1, "y": top, "text": "▼", "showarrow": False, "yanchor": "bottom"}
        layout["annotations"] = [mark]
    x_axis = numbered_axis("Component", len(snr))
    return figure(traces, x_axis, "SNR at the best harmonic (dB)", layout)


def angle_histogram(angles: Angles, tau: float) -> Figure:
    """φ_min of rest against rest and of stimulation against rest, with the threshold."""
    edges = np.linspace(0, 1, 21)

    def histogram(phi: FloatArray, colour: str, name: str) -> draw.Trace:
        """Of the distances `phi`, shape (n_components,)."""
        shares = 100 * np.histogram(phi, edges)[0] / len(phi)
        return draw.bars(edges[:-1] + 0.025, shares, colour, name) | draw.hover("%{y:.0f} %")

    traces = [
        histogram(angles.rest_phi_min, GREY, "Rest against rest"),
        histogram(angles.phi_min, BLUE, "Stimulation against rest"),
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
    scores = [
        reference.for_rule(rule).score(replace(verdicts, chosen_tau=tau).by_rule()[rule])
        for tau in taus
    ]
    traces = [
        draw.line(taus, [score.hits for score in scores], GREEN, "Hits"),
        draw.line(taus, [score.misses for score in scores], BLUE, "Misses", "dash"),
        draw.line(taus, [score.false_alarms for score in scores], PINK, "False alarms", "dot"),
    ]
    layout = {"shapes": [vline(verdicts.tau(rule) or 0, RED, "solid", 2)]}
    drawn = figure(traces, "Threshold τ", "Components", layout, 300)
    return drawn.update_traces(line_shape="hv")
