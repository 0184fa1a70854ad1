"""Figures of a study, drawn from its tables."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from vepcore.plots.draw import band, hover, markers
from vepcore.plots.style import PALETTE, Figure, as_text, faint, figure, vline

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Axis", "Score", "counts_figure", "response_figure"]

Axis = Literal["flicker_hz", "times_alpha"]
Score = Literal["amplitude", "snr", "n_vep"]

_AXES = {"flicker_hz": "Flicker frequency (Hz)", "times_alpha": "Multiple of the subject's alpha"}
_SCORES = {
    "amplitude": "Evoked RMS over sensors ({unit})",
    "snr": "SNR of the best component",
    "n_vep": "VEP components",
}


def counts_figure(counts: "pd.DataFrame", methods: "pd.DataFrame") -> Figure:
    """A row per method, with a dot for each recording and a bar at each group's median."""
    labels = dict(zip(methods["method"], methods["label"], strict=True))
    row_of = {method: row for row, method in enumerate(labels)}
    groups, traces = list(counts.groupby("group", sort=False)), []
    for index, (group, own) in enumerate(groups):
        colour, shift = PALETTE[index % len(PALETTE)], 0.7 * ((index + 0.5) / len(groups) - 0.5)
        # Recordings with the same count must not hide each other.
        spread = 0.5 * ((np.arange(len(own)) + 0.5) / len(own) - 0.5) / len(groups)
        name = as_text(group) if len(groups) > 1 else "Recording"
        x = own[list(labels)].astype(float).to_numpy().T.ravel()
        y = np.add.outer(np.arange(len(labels)), spread + shift).ravel()
        dots = markers(x, y, faint(colour, 0.6), name, size=7) | hover("%{text}: %{x}")
        dots["text"] = [_place(row) for _, row in own.iterrows()] * len(labels)
        medians = methods[methods["group"] == group]
        bars = {
            "x": medians["median"].to_numpy(),
            "y": medians["method"].map(row_of).to_numpy() + shift,
            "hovertemplate": "Median %{x}<extra></extra>",
            "marker": {"symbol": "line-ns", "size": 13, "line": {"color": colour, "width": 2}},
        }
        traces += [dots, bars | {"name": "Median", "mode": "markers", "showlegend": index == 0}]
    y_axis = {
        "tickvals": list(row_of.values()),
        "ticktext": [as_text(label) for label in labels.values()],
        "range": [len(labels) - 0.5, -0.5],
        "zeroline": False,
    }
    x_axis = {"title": "Sources", "rangemode": "tozero", "showgrid": True}
    return figure(traces, x_axis, y_axis, height=90 + 21 * len(labels))


def response_figure(
    blocks: "pd.DataFrame", means: "pd.DataFrame", axis: Axis, score: Score = "amplitude"
) -> Figure:
    """A thin line per session, and each group's mean ± 1 SE over subjects. One unit only."""
    blocks = blocks.dropna(subset=[axis, score]).sort_values(axis)
    groups, traces = list(means.groupby("group", sort=False)), []
    for index, (group, mean) in enumerate(groups):
        colour = PALETTE[index % len(PALETTE)]
        sessions = blocks[blocks["group"] == group].groupby(["subject", "session"])
        traces += [_session(own, axis, score, colour) for _, own in sessions]
        # A mean whose subjects come and go along the axis would show bumps that nobody has.
        most = mean["n_subjects"].max()
        mean = mean[mean["n_subjects"] > (most / 2 if axis == "flicker_hz" else most - 1)]
        name = as_text(group) if len(groups) > 1 else "Mean ± SE over subjects"
        traces += _mean(mean, axis, score, name, colour)
    title = _SCORES[score].format(unit=as_text(means["unit"].iloc[0]))
    layout = {"showlegend": True, "shapes": [vline(1.0)] if axis == "times_alpha" else []}
    return figure(traces, _AXES[axis], {"title": title, "rangemode": "tozero"}, layout, 400)


def _mean(
    means: "pd.DataFrame", axis: Axis, score: Score, name: str, colour: str
) -> list[dict[str, Any]]:
    """Error bars where it was measured, and a band where it is interpolated."""
    x, y, sem = (means[column].to_numpy() for column in (axis, f"{score}_mean", f"{score}_sem"))
    line = {
        "x": x,
        "y": y,
        "customdata": means["n_subjects"].to_numpy(),
        "name": name,
        "line": {"color": colour, "width": 3},
        "hovertemplate": "%{x:.2f}: mean %{y:.3g} of %{customdata}<extra></extra>",
    }
    if axis == "flicker_hz" or len(x) < 2:
        return [line | {"mode": "lines+markers", "error_y": {"array": sem, "thickness": 1.5}}]
    errors = band(x, y - sem, y + sem, faint(colour, 0.15)) | {"showlegend": False}
    return [errors, line | {"mode": "lines"}]


def _session(blocks: "pd.DataFrame", axis: Axis, score: Score, colour: str) -> dict[str, Any]:
    return {
        "x": blocks[axis].to_numpy(),
        "y": blocks[score].to_numpy(dtype=float),
        "text": [_place(blocks.iloc[0])] * len(blocks),
        "mode": "lines+markers",
        "line": {"color": faint(colour, 0.55), "width": 1},
        "marker": {
            "size": 7,
            "symbol": ["circle" if n else "circle-open" for n in blocks["n_vep"].fillna(0)],
        },
        "hovertemplate": "%{text}<br>%{x:.2f}: %{y:.3g}<extra></extra>",
        "showlegend": False,
    }


def _place(row: "pd.Series") -> str:
    return as_text(f"Subject {row['subject']}, session {row['session']}")
