"""Event-related potentials: before and after ICA, per component, and over subjects."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.averages import Average
from vepcore.p300.detection import DATA_NAMES, FALSE_ALARMS, Detection
from vepcore.p300.group import GrandAverage
from vepcore.p300.profiles import Card
from vepcore.plots import draw, style
from vepcore.plots.draw import Trace
from vepcore.plots.style import BLUE, GREEN, GREY, ORANGE, Figure, as_text, faint, figure, vline

if TYPE_CHECKING:
    from vepcore.p300 import P300Analysis

__all__ = [
    "TIME",
    "component_erp",
    "component_image",
    "component_spectrum",
    "erp_before_after",
    "grand_average_grid",
    "roc_curves",
    "trial_image",
]

TIME = "Time after the stimulus (ms)"
_AFTER = {"remove": BLUE, "keep": GREEN}
_CARD_HEIGHT = 260


def erp_before_after(analysis: "P300Analysis") -> Figure:
    """The measured waveform before and after ICA, with 95 % bands, its window and its peaks."""
    p300, times = analysis.settings.p300, analysis.epochs.times
    unit = analysis.recording.display_unit[1]
    difference = p300.peak.waveform == "difference"
    nontarget = analysis.before.erp.nontarget
    traces = [] if difference or nontarget is None else _wave(times, nontarget, "Non-target", GREY)
    stages = (("before", analysis.before, ORANGE), ("after", analysis.after, _AFTER[p300.strategy]))
    for when, stage, colour in stages:
        name = f"{'Target − non-target' if difference else 'Target'}, {when} ICA"
        traces += _wave(times, stage.erp.effect if difference else stage.erp.target, name, colour)
        x, y = [stage.measures.latency.value], [stage.measures.amplitude.value]
        peak = draw.markers(x, y, colour, f"Peak {when} ICA", size=12, symbol="diamond")
        peak["marker"]["line"] = {"width": 1}
        peak |= draw.hover(f"Peak: %{{y:.2f}} {unit} at %{{x:.0f}} ms")
        traces.append(peak | {"legendgroup": name, "showlegend": False})
    shapes = [_shade(analysis.site.window), vline(0)]
    return figure(traces, TIME, f"Amplitude ({unit})", {"shapes": shapes}, height=380)


def component_erp(card: Card, window: tuple[float, float], unit: str) -> Figure:
    other = card.erp.nontarget
    traces = [] if other is None else _wave(card.times, other, "Non-target", GREY)
    traces += _wave(card.times, card.erp.target, "Target", ORANGE)
    layout = {"shapes": [_shade(window), vline(0)]}
    return figure(traces, "Time (ms)", f"{unit} at {as_text(card.channel)}", layout, _CARD_HEIGHT)


def component_image(card: Card, unit: str) -> Figure:
    """The targets one above the other, smoothed over neighbouring trials."""
    return trial_image(card.times, card.image_trials, card.image, unit, "Target trial")


def trial_image(
    times: FloatArray,
    trials: FloatArray,
    rows: FloatArray,
    unit: str,
    label: str,
    height: int = _CARD_HEIGHT,
) -> Figure:
    """`rows`, shape (len(trials), len(times)), from `erp_image`; `times` are in seconds."""
    reach = float(np.quantile(np.abs(rows), 0.99))
    image = {
        "type": "heatmap",
        "x": 1000 * times,
        "y": trials,
        "z": rows.astype(np.float32),
        "zmin": -reach,
        "zmax": reach,
        "colorscale": style.DIVERGING,
        "colorbar": {"title": {"text": unit}, "thickness": 10},
        "hovertemplate": f"%{{z:.1f}} {unit} at %{{x:.0f}} ms<extra></extra>",
    }
    return figure([image], "Time (ms)", label, {"shapes": [vline(0)]}, height)


def component_spectrum(card: Card, unit: str) -> Figure:
    shown = (card.freqs >= 1) & (card.freqs <= 100)
    line = {"x": card.freqs[shown], "y": card.power[shown], "line": {"color": BLUE}}
    power = style.log_axis(f"Power ({unit}²/Hz)") | {"dtick": 1}
    return figure([line], "Frequency (Hz)", power, height=_CARD_HEIGHT)


def roc_curves(detection: Detection, classifier: str) -> Figure:
    """One classifier's ROC curve on each kind of data, averaged over folds."""
    traces = [draw.line([0, 1], [0, 1], GREY, dash="dot", width=1) | {"showlegend": False}]
    for data, title in DATA_NAMES.items():
        score = detection.of(data, classifier)
        x, y = np.append(0, FALSE_ALARMS), np.append(0, score.hits)
        traces.append(draw.line(x, y, _AFTER.get(data, ORANGE), f"{title}: {score.auc:.2f}"))
    legend = {"x": 1, "xanchor": "right", "y": 0.02, "yanchor": "bottom"}
    return figure(traces, "False-alarm rate", "Hit rate", {"legend": legend})


def grand_average_grid(
    averages: Sequence[GrandAverage], window: tuple[float, float], columns: int = 4
) -> Figure:
    """One group's sessions side by side on one scale; bands are ± 1 SE over subjects."""
    columns = min(columns, len(averages))
    rows = -(-len(averages) // columns)
    traces: list[Trace] = []
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.08, "ygap": 0.35}
    layout: dict[str, Any] = {"grid": grid, "shapes": [], "annotations": []}
    for index, each in enumerate(averages):
        x, y = (f"{axis}{index + 1 if index else ''}" for axis in "xy")
        waves = (
            ("Non-target", each.nontarget, GREY),
            ("Target, before ICA", each.before, ORANGE),
            ("Target, after ICA", each.after, _AFTER.get(each.group, GREEN)),
        )
        for name, wave, colour in waves:
            if wave is not None:
                bounds = (wave.mean - wave.sem, wave.mean + wave.sem)
                band, line = _wave(each.times, wave, name, colour, bounds)
                place = {"xaxis": x, "yaxis": y}
                traces += [band | place, line | place | {"showlegend": index == 0}]
        first = index % columns == 0
        label = {"title": f"Amplitude ({each.unit})"} if first else {"showticklabels": False}
        layout[f"xaxis{x[1:]}"] = {"title": "Time (ms)", "automargin": True}
        layout[f"yaxis{y[1:]}"] = label | {"matches": "y" if index else None, "automargin": True}
        layout["shapes"].append(_shade(window) | {"xref": x, "yref": f"{y} domain"})
        title = f"Session {as_text(each.session)} (n = {each.before.n})"
        corner = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0.5, "y": 1}
        layout["annotations"].append(
            corner | {"text": title, "showarrow": False, "yanchor": "bottom"}
        )
    height = 70 + 230 * rows
    layout["legend"] = {"orientation": "h", "x": 0, "y": 1 + 30 / height, "yanchor": "bottom"}
    return figure(traces, "", "", layout, height)


def _wave(
    times: FloatArray,
    wave: Average,
    name: str,
    colour: str,
    bounds: tuple[FloatArray, FloatArray] | None = None,
) -> list[Trace]:
    """A band, by default of 95 % confidence, and its line.

    `times`, in seconds, and the `bounds` have shape (n_times,).
    """
    low, high = bounds or wave.band()
    band = draw.band(1000 * times, low, high, faint(colour, 0.18)) | {"showlegend": False}
    line = draw.line(1000 * times, wave.mean, colour)
    return [trace | {"name": name, "legendgroup": name} for trace in (band, line)]


def _shade(window: tuple[float, float]) -> Trace:
    return draw.shade("x", 1000 * window[0], 1000 * window[1], GREY, 0.13)
