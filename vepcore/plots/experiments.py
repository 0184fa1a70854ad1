"""Figures of the published experiments."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vepcore.experiments import Result, over_time, penalties
from vepcore.experiments.empty_room import STAGES, Room
from vepcore.experiments.lmax import Block
from vepcore.experiments.low_snr import N_DIPOLES, SNRS, Sweep
from vepcore.experiments.spikes import Demonstration
from vepcore.order import PENALTY_LABELS
from vepcore.p300 import GroupResult
from vepcore.plots import draw, style
from vepcore.plots.counts import eigenvalue_figure, over_time_figure, spike_figure
from vepcore.plots.erp import grand_average_grid
from vepcore.plots.style import Figure, faint, figure, hline, log_axis
from vepcore.plots.verdicts import angle_histogram
from vepcore.settings.p300 import PeakSettings
from vepcore.text import counted
from vepcore.vep.published.angular import Angles

__all__ = ["experiment_figures"]

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_DECADES = {"dtick": 1}


def experiment_figures(result: Result) -> dict[str, Figure]:
    """By title."""
    return _DRAWERS[result.name](result.outcome.evidence)


def _lmax(blocks: list[Block]) -> dict[str, Figure]:
    figures = {}
    for block in blocks:
        shown = [each for key, each in block.estimates.items() if not key.endswith("_rank")]
        figures[f"Eigenvalues and answers at {block.frequency} Hz"] = eigenvalue_figure(
            block.spectrum, shown, block.recommended, block.lmax, (1e15, "fT")
        )
    return figures | {f"Against Lmax at {b.frequency} Hz": _against_icasso(b) for b in blocks}


def _against_icasso(block: Block) -> Figure:
    traces = [
        _series(np.arange(2, len(counts) + 2), counts, PENALTY_LABELS[penalty], index)
        | {"mode": "lines"}
        for index, (penalty, counts) in enumerate(block.sweeps.items())
    ]
    low, high = block.accepted
    band = draw.shade("y", low - 0.5, high + 0.5, style.GREY)
    shapes = [draw.named(band, "ICASSO's range"), style.vline(block.lmax)]
    return figure(traces, "Lmax", "Estimated sources", {"shapes": shapes})


def _angular(subjects: list[Any]) -> dict[str, Figure]:
    each = [subject.angles for subject in subjects]
    pooled = Angles(
        np.concatenate([angles.phi_min for angles in each]),
        np.concatenate([angles.rest_phi_min for angles in each]),
    )
    numbers = np.concatenate([np.full(len(a.phi_min), i + 1) for i, a in enumerate(each)])
    planted = np.concatenate([subject.planted for subject in subjects])
    taus = [angles.tau for angles in each]
    traces = [
        draw.markers(numbers[~planted], pooled.phi_min[~planted], style.GREY, "Other", 8),
        draw.markers(numbers[planted], pooled.phi_min[planted], style.ORANGE, "Planted VEP", 8),
        draw.markers(np.unique(numbers), taus, style.RED, "τ", 24, "line-ew-open"),
    ]
    return {
        "All recordings, with the median τ": angle_histogram(pooled, float(np.median(taus))),
        "Each recording's components against its own τ": figure(
            traces, {"title": "Recording", "dtick": 1}, {"title": "φ_min", "range": [0, 1]}
        ),
    }


def _penalties(draws: penalties.Draws) -> dict[str, Figure]:
    labels = [PENALTY_LABELS[penalty] for penalty in penalties.PENALTIES]
    dipoles = [counted(n, "dipole") for n in penalties.DIPOLES]
    c3, accuracy, figures = penalties.PENALTIES.index("c3"), draws.accuracy, {}
    for case, name in enumerate(penalties.CASES):
        at_ten = draws.counts[case, -1, penalties.NOISE_LEVELS.index(10)]
        figures[f"Answers for five {name} at 10 % noise"] = _distribution(at_ten, labels)
    for case, name in enumerate(penalties.CASES):
        figures[f"Each penalty on five {name}"] = _accuracy(accuracy[case, -1].T, labels)
    for case, name in enumerate(penalties.CASES):
        figures[f"C₃ on one to five {name}"] = _accuracy(accuracy[case, :, :, c3], dipoles)
    return figures


def _distribution(counts: Any, labels: list[str]) -> Figure:
    answers = np.arange(min(counts.min(), 4), counts.max() + 1)
    traces = [
        {"type": "bar", "x": answers, "y": 100 * (row == answers[:, None]).mean(axis=1), "name": n}
        for row, n in zip(counts, labels, strict=True)
    ]
    return figure(traces, {"title": "Estimated sources", "dtick": 1}, "Draws (%)", height=300)


def _accuracy(rows: Any, labels: list[str]) -> Figure:
    traces = [_series(penalties.NOISE_LEVELS, rows[i], label, i) for i, label in enumerate(labels)]
    y = {"title": "Right answers (%)", "range": [0, 105]}
    return figure(traces, "Noise (%)", y, height=300)


def _spikes(draw: Demonstration) -> dict[str, Figure]:
    found = {"Grouped with ε = 0.3 λ₁": draw.by_radius[0.3], "Grouped by gaps (ours)": draw.by_gaps}
    axis = {"title": "Sample eigenvalue", "type": "linear"}
    return {title: spike_figure(each).update_layout(yaxis=axis) for title, each in found.items()}


def _low_snr(sweep: Sweep) -> dict[str, Figure]:
    methods = {
        "SPE groups": "spe residual",
        "SPE spikes": "spe_spikes residual",
        "MDL": "mdl residual",
        "Spectral lines": "lines",
    }
    visible = _series(SNRS, [sweep.n_visible(snr) for snr in SNRS], "Above the limit", 0)
    visible |= {"mode": "lines", "line": {"color": faint(style.GREY, 0.4), "width": 10}}
    counts = [
        _series(SNRS, [sweep.counts[snr][key] for snr in SNRS], label, index)
        for index, (label, key) in enumerate(methods.items())
    ]
    strengths = [
        _series(SNRS, np.multiply(SNRS, strength), f"Spike {index + 1}", index) | {"mode": "lines"}
        for index, strength in enumerate(sweep.strengths)
    ]
    limit = draw.named(hline(sweep.limit, style.GREY, "dash", 2), "√(K/T)")
    x = log_axis("SNR") | _DECADES | {"autorange": "reversed"}
    y = log_axis("Population eigenvalue − 1") | _DECADES
    found = {"title": "Sources found", "dtick": 1}
    return {
        f"What is found of {N_DIPOLES} dipoles": figure([visible, *counts], x, found),
        "The detection limit": figure(strengths, x, y, {"shapes": [limit]}),
    }


def _empty_room(room: Room) -> dict[str, Figure]:
    traces = [
        _series(np.arange(1, 21), values[:20], stage, index)
        for index, (stage, values) in enumerate(zip(STAGES, room.eigenvalues, strict=True))
    ]
    y = log_axis("Eigenvalue (fT²)") | _DECADES
    return {"The first room's largest eigenvalues": figure(traces, "Number of the eigenvalue", y)}


def _over_time(tracking: over_time.Tracking) -> dict[str, Figure]:
    times = over_time.STAGE_SECONDS * np.arange(len(over_time.ACTIVE) + 1)
    active = [*over_time.ACTIVE, over_time.ACTIVE[-1]]
    truth = draw.line(times, active, faint(style.GREEN, 0.35), "Truth", width=8)
    truth["line"]["shape"] = "hv"
    pairs = {
        "Groups, the published answer": (tracking.groups["residual"], tracking.moving_groups),
        "Spikes": (tracking.spikes["residual"], tracking.moving_spikes),
    }
    return {title: over_time_figure(*pair).add_trace(truth) for title, pair in pairs.items()}


def _strategies(result: GroupResult) -> dict[str, Figure]:
    averages = result.grand_averages
    return {
        f"Grand averages under “{name}”": grand_average_grid(
            [each for each in averages if each.group == name], PeakSettings().window, columns=2
        )
        for name in ("remove", "keep")
    }


def _series(x: Any, y: Any, name: str, index: int) -> dict[str, Any]:
    """Open marks of different shapes, so that equal answers do not hide each other."""
    colour = style.PALETTE[index]
    points = draw.markers(x, y, colour, name, 9, f"{_SYMBOLS[index]}-open")
    return points | {"mode": "lines+markers", "line": {"color": colour}}


_DRAWERS: dict[str, Callable[[Any], dict[str, Figure]]] = {
    "lmax": _lmax,
    "angular": _angular,
    "penalties": _penalties,
    "spikes": _spikes,
    "low-snr": _low_snr,
    "empty-room": _empty_room,
    "over-time": _over_time,
    "p300": _strategies,
}
