"""Figures of components: their spectra, and one component in time."""

from typing import Any

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import Decomposition
from vepcore.plots import draw
from vepcore.plots.scalp import scalp_maps
from vepcore.plots.style import BLUE, GREY, ORANGE, Figure, faint, figure, vline
from vepcore.recording import Recording
from vepcore.vep.published.mean_spectrum import MeanSpectrum
from vepcore.vep.published.visual_checks import back_of_head
from vepcore.vep.timecourse import TimeFrequency, Waveform

__all__ = [
    "component_maps",
    "sensor_scale",
    "spectra_overview",
    "spectrum_figure",
    "time_frequency_figure",
    "waveform_figure",
]

_MAX_BINS = 800


def component_maps(
    components: Decomposition,
    recording: Recording,
    is_vep: BoolArray,
    shown: list[int] | None = None,
    row_height: int = 150,
) -> Figure:
    """Scalp maps of the `shown` components, or of all, numbered from 1.

    `is_vep` has shape (n_components,).
    """
    shown = list(range(components.n_components)) if shown is None else shown
    marked = f"<b><span style='color:{ORANGE}'>{{}} · VEP</span></b>"
    titles = [(marked if is_vep[index] else "{}").format(index + 1) for index in shown]
    patterns, columns = components.patterns[:, shown], 9 if len(shown) > 12 else 8
    return scalp_maps(
        patterns, recording.positions, recording.channels, titles, columns, row_height
    )


def sensor_scale(components: Decomposition, recording: Recording, index: int) -> tuple[float, str]:
    """The factor from a source's SDs to its mean amplitude at the back of the head; its unit."""
    factor, unit = recording.display_unit
    pattern = components.patterns[back_of_head(recording.positions), index]
    return factor * float(np.abs(pattern).mean()), unit


def spectrum_figure(
    during: MeanSpectrum,
    before: MeanSpectrum | None,
    index: int,
    scale: tuple[float, str],
    height: int = 340,
) -> Figure:
    """One component's mean spectrum with and without stimulation, the harmonics marked."""
    traces = []
    for name, spectrum, colour in (("Rest", before, GREY), ("Stimulation", during, BLUE)):
        if spectrum is not None:
            x, y = _downsample(spectrum.frequencies, spectrum.amplitude[index] * scale[0])
            traces.append(draw.line(x, y, colour, name))
    y_axis = {"title": f"Amplitude ({scale[1]})", "rangemode": "tozero"}
    return figure(
        traces, "Frequency (Hz)", y_axis, _harmonic_marks(during) | {"showlegend": True}, height
    )


def spectra_overview(during: MeanSpectrum, is_vep: BoolArray) -> Figure:
    """Every component's spectrum as a row, in dB over its own median.

    `is_vep` has shape (n_components,).
    """
    relative = during.amplitude / np.median(during.amplitude, axis=1, keepdims=True)
    x, z = _downsample(during.frequencies, 20 * np.log10(relative.clip(min=1e-3)))
    numbers = np.arange(len(z)) + 1
    heat = draw.decibel_map(x, numbers, z, "Component %{y}<br>%{x:.2f} Hz")
    heat |= {"zmin": 0, "zmax": 24}
    labels = [f"VEP {n}" if vep else str(n) for n, vep in zip(numbers, is_vep, strict=True)]
    y_axis = {"title": "Component", "autorange": "reversed", "showgrid": False}
    y_axis |= {"tickvals": numbers, "ticktext": labels, "tickfont": {"size": 10}}
    marks = {"annotations": _harmonic_marks(during, above=True)["annotations"]}
    return figure([heat], "Frequency (Hz)", y_axis, marks, max(340, 90 + 12 * len(z)))


def waveform_figure(wave: Waveform, scale: tuple[float, str]) -> Figure:
    """The mean over one flash period, with twice its standard error."""
    x, mean, spread = 1000 * wave.times, wave.mean * scale[0], 2 * wave.error * scale[0]
    band = draw.band(x, mean - spread, mean + spread, faint(BLUE))
    line = draw.line(x, mean, BLUE, "Mean")
    x_title = "Time after the flash (ms)" if wave.locked else "Time in the period (ms)"
    return figure([band, line], x_title, f"Amplitude ({scale[1]})", {"showlegend": False}, 300)


def time_frequency_figure(picture: TimeFrequency) -> Figure:
    place = "%{x:.1f} s, %{y:.1f} Hz"
    heat = draw.decibel_map(picture.times, picture.frequencies, picture.decibels, place)
    heat["zsmooth"] = "best"
    ends = [t for t in (0, picture.trial_seconds) if picture.times[0] < t < picture.times[-1]]
    layout = {"shapes": [vline(time, "white") for time in ends]}
    return figure([heat], "Time from the start of the trial (s)", "Frequency (Hz)", layout, 300)


def _harmonic_marks(spectrum: MeanSpectrum, above: bool = False) -> dict[str, Any]:
    lines = spectrum.frequencies[spectrum.resolution :: spectrum.resolution][:12]
    place = {"yref": "paper", "y": 1, "yanchor": "bottom" if above else "top", "showarrow": False}
    place |= {"font": {"color": ORANGE}, "xanchor": "center" if above else "left"}
    return {
        "shapes": [vline(line, ORANGE) | {"layer": "below"} for line in lines],
        "annotations": [
            place | {"x": line, "text": f"{number if number > 1 else ''}f"}
            for number, line in enumerate(lines, start=1)
        ],
    }


def _downsample(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Downsample `x`, shape (n_bins,), and `y`, shape (..., n_bins), keeping the maxima of `y`."""
    edges = np.arange(0, len(x), -(-len(x) // _MAX_BINS))
    return x[edges], np.maximum.reduceat(y, edges, axis=-1).astype(np.float32)
