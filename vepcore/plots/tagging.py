"""Frequency tagging: spectra at full resolution, and a map per tag."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from vepcore.plots.draw import band, hover, line, markers
from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.plots.style import GREY, PALETTE, Figure, as_text, faint, figure, hline
from vepcore.vep.tagging.measuring import Tagging
from vepcore.vep.tagging.spectra import Spectra

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["CURVES", "Curve", "grand_spectra", "tag_maps", "tag_spectrum"]

Curve = Literal["amplitude", "baseline_subtracted", "snr", "z"]
CURVES: dict[Curve, str] = {
    "amplitude": "Amplitude",
    "baseline_subtracted": "Above noise",
    "snr": "SNR",
    "z": "z",
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up")
_MOST_TERMS = 4
# An intermodulation term is mapped if its z in the region of interest is above this (p < 0.001).
_CLEAR = 3.1


def tag_spectrum(tagging: Tagging, spectra: Spectra, curve: Curve, channel: int = -1) -> Figure:
    """One channel of `spectra`, by default the region of interest, with the lines marked."""
    bins, values = spectra.bins, spectra.curves(channel)[curve]
    hertz, at = bins.frequencies[bins.shown], np.searchsorted(bins.shown, bins.of_lines)
    whole = line(hertz.astype(np.float32), values.astype(np.float32), GREY, width=1.2)
    traces = [whole | hover("%{x:.3f} Hz: %{y:.3g}") | {"showlegend": False}]
    kinds = [each.response if each.harmonic else "" for each in bins.lines]
    for index, kind in enumerate(dict.fromkeys(kinds)):
        own = [number for number, each in enumerate(kinds) if each == kind]
        name = f"{kind}: {tagging.tags[kind]:.2f} Hz" if kind else "Intermodulation"
        symbol = _SYMBOLS[index % len(_SYMBOLS)] if kind else "x"
        dots = markers(hertz[at[own]], values[at[own]], PALETTE[index % 7], name, 8, symbol)
        texts = [f"{bins.lines[i].harmonic or ''}{bins.lines[i].response}" for i in own]
        traces.append(dots | {"text": texts} | hover("%{text}, %{x:.2f} Hz: %{y:.3g}"))
    layout = {"showlegend": True, "shapes": [hline(1)] if curve == "snr" else []}
    return figure(traces, "Frequency (Hz)", _axis(curve, tagging.unit), layout)


def tag_maps(tagging: Tagging, data: str) -> Figure | None:
    """The amplitude above the noise of each tag's sum, and of clear intermodulation terms."""
    found = [each for kind, each in tagging.measured() if kind == data]
    sums = [each for each in found if each.harmonic == "sum"]
    terms = [each for each in found if not each.harmonic and each.values["z"][-1] > _CLEAR]
    shown = sums + terms[:_MOST_TERMS]
    if not shown or not can_map(tagging.positions):
        return None
    values = np.column_stack([each.values["baseline_subtracted"][:-1] for each in shown])
    titles = [
        f"{each.frequency or tagging.tags[each.response]:.2f} Hz: {top:.2g} {as_text(tagging.unit)}"
        for each, top in zip(shown, values.max(axis=0), strict=True)
    ]
    return scalp_maps(values, tagging.positions, tagging.channels, titles, 3, 220)


def grand_spectra(means: "pd.DataFrame", curve: Curve) -> Figure:
    """A line ± 1 SE for each `name`, from `frequency` and the curve's `_mean` and `_sem`."""
    traces = []
    for index, (name, own) in enumerate(means.groupby("name", sort=False)):
        colour, shared = PALETTE[index % len(PALETTE)], {"legendgroup": str(index)}
        keys = ("frequency", f"{curve}_mean", f"{curve}_sem")
        x, y, sem = (own[key].fillna(0).to_numpy(np.float32) for key in keys)
        errors = band(x, y - sem, y + sem, faint(colour, 0.18)) | {"showlegend": False}
        traces += [errors | shared, line(x, y, colour, as_text(str(name)), width=1.5) | shared]
    layout = {"showlegend": True, "shapes": [hline(1)] if curve == "snr" else []}
    return figure(traces, "Frequency (Hz)", _axis(curve, means["unit"].iloc[0]), layout)


def _axis(curve: Curve, unit: str) -> dict[str, Any]:
    titles = {"snr": "SNR (amplitude ratio)", "z": "z against the neighbouring bins"}
    return {"title": titles.get(curve, f"{CURVES[curve]} ({as_text(unit)})"), "rangemode": "tozero"}
