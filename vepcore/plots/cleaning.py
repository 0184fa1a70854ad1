"""Every channel's spectrum, with the bad ones picked out."""

from collections.abc import Sequence

import numpy as np

from vepcore.plots import draw
from vepcore.plots.style import GREY, ORANGE, RED, Figure, as_text, faint, figure, log_axis
from vepcore.prepare import Cleaning, Segments
from vepcore.prepare.channel_spectra import channel_spectra
from vepcore.recording import Recording

__all__ = ["channel_spectra_figure"]

_HIGHEST_HZ = 130.0


def channel_spectra_figure(
    original: Recording, cleaning: Cleaning, suspects: Sequence[str] = ()
) -> Figure:
    """The channels as read, in the stretches that are analysed. `suspects` are marked but kept."""
    frequencies, density = channel_spectra(Segments.of(original).at(cleaning.recording.spans))
    shown = frequencies <= max(_HIGHEST_HZ, frequencies[0])
    factor, unit = original.display_unit
    amplitudes = (factor * np.sqrt(density[:, shown])).astype(np.float32)
    # A flat channel would stretch the axis over many empty decades.
    amplitudes = amplitudes.clip(min=1e-4 * np.median(amplitudes))
    looks = {"Good": (faint(GREY, 0.5), 1), "Doubtful, kept": (ORANGE, 1.2), "Left out": (RED, 2)}
    kinds = dict.fromkeys(original.channels, "Good")
    kinds |= dict.fromkeys(
        [*suspects, *(each.name for each in cleaning.channels)], "Doubtful, kept"
    )
    kinds |= dict.fromkeys(cleaning.dropped, "Left out")
    traces = []
    for kind, (colour, width) in looks.items():
        rows = [row for row, name in enumerate(original.channels) if kinds[name] == kind]
        for row in rows:
            trace = draw.line(frequencies[shown], amplitudes[row], colour, kind, width=width)
            trace |= {"legendgroup": kind, "showlegend": row == rows[0]}
            traces.append(trace | draw.hover(f"{as_text(original.channels[row])}, %{{x}} Hz"))
    y = log_axis(f"Amplitude ({unit}/√Hz)")
    return figure(traces, "Frequency (Hz)", y, {"showlegend": True, "hovermode": "closest"}, 360)
