"""Tags and their measures as sentences and as plain values."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from vepcore.text import counted, in_words
from vepcore.vep.harmonics import LOW_HARMONICS
from vepcore.vep.summary import limits_sentence, p_in_words
from vepcore.vep.tagging.measuring import RECORDED, UNSTEADY, VEP_ONLY, Tagging
from vepcore.vep.tagging.spectra import Measured
from vepcore.vep.tagging.tags import Tag

__all__ = [
    "spectrum_sentence",
    "tag_summaries",
    "tagging_cautions",
    "tagging_summary",
    "tags_answer",
    "tags_limits",
]

# In bins: closer tags leak into each other unless the window holds whole cycles of both.
_TOO_CLOSE = 1.5


def tags_answer(tags: Sequence[Tag]) -> str:
    """Which of several tags evoke a response."""

    def named(responds: bool) -> str:
        chosen = (tag for tag in tags if tag.responds == responds)
        return in_words([f"{tag.frequency:.2f} Hz ({p_in_words(tag.p_value)})" for tag in chosen])

    if not any(tag.responds for tag in tags):
        return f"No tag evokes a response: {named(False)}."
    lacking = "" if all(tag.responds for tag in tags) else f", but none to {named(False)}"
    return f"There is a response to {named(True)}{lacking}."


def tags_limits(tags: Sequence[Tag]) -> Iterator[str]:
    """For each tag without a response, what was tested and what could have been missed."""
    for tag in tags:
        if not tag.responds:
            yield f"No response to {tag.frequency:.2f} Hz. {limits_sentence(tag.analysis)}"


def spectrum_sentence(tagging: Tagging) -> str:
    """What the tagging measures rest on."""
    averaged = ""
    if tagging.n_windows > 1:
        averaged = ", averaged in time" if tagging.in_time else ", whose amplitudes are averaged"
    return (
        f"The spectrum is of {counted(tagging.n_windows, 'window')} of {tagging.seconds:.4g} s"
        f"{averaged} ({tagging.used:.0%} of the stimulation), with bins of "
        f"{1 / tagging.seconds:.3g} Hz. A line's noise is the "
        f"{tagging.recorded.bins.neighbours.shape[1]} bins around it."
    ).replace("%", " %")


def tagging_cautions(tags: Sequence[Tag], tagging: Tagging | None) -> Iterator[str]:
    for tag in tags:
        lowest = tag.analysis.detection.finding.responding.min()
        if not tag.simultaneous:
            yield (
                f"The flashes at {tag.frequency:.2f} Hz come at other times, so that tag is tested "
                "there and has no amplitudes here. A frequency sweep measures every block."
            )
        elif tag.responds and lowest > LOW_HARMONICS:
            yield (
                f"The response to {tag.frequency:.2f} Hz rests on harmonics from number {lowest} "
                "up, with nothing at the lower ones, which is unusual. It may be chance."
            )
    if tagging is None:
        yield "The trials are too short for a spectrum with noise bins beside the harmonics."
        return
    for low, high in combinations(sorted(tagging.tags.values()), 2):
        if (high - low) * tagging.seconds < _TOO_CLOSE:
            yield (
                f"Windows of {tagging.seconds:.3g} s can hardly tell {low:.2f} from {high:.2f} Hz, "
                f"so each may show the other's response. That takes {2 / (high - low):.3g} s."
            )
    if tagging.unsteady:
        yield UNSTEADY


def tag_summaries(tags: Sequence[Tag]) -> list[dict[str, Any]]:
    """One for each frequency that was given, or else for the one that was found."""
    return [
        {"name": tag.name or None, "frequency": tag.frequency, "given": tag.given}
        | {"responds": tag.responds, "p_value": tag.p_value}
        | {"tested_frequencies": tag.analysis.detection.lines.tolist()}
        | {"detectable_amplitude": tag.analysis.detection.detectable}
        for tag in [tag for tag in tags if tag.given] or tags[:1]
    ]


def tagging_summary(tagging: Tagging | None, by_channel: bool = True) -> dict[str, Any] | None:
    """For `--json`. A line has its measures in `roi`, and `by_channel` in the channels' order."""
    if tagging is None:
        return None
    lines = {RECORDED: "lines", VEP_ONLY: "vep_lines"}
    found: dict[str, Any] = {key: [] for key in lines.values()}
    for data, each in tagging.measured():
        found[lines[data]].append(_line_summary(each, tagging, by_channel))
    return {
        "tags": tagging.tags,
        "unit": tagging.unit,
        "channels": list(tagging.channels),
        "roi": tagging.roi_channels,
        "window_seconds": tagging.seconds,
        "n_windows": tagging.n_windows,
        "average": "time" if tagging.in_time else "spectra",
        "n_neighbours": tagging.recorded.bins.neighbours.shape[1],
    } | found


def _line_summary(line: Measured, tagging: Tagging, by_channel: bool) -> dict[str, Any]:
    harmonic = int(line.harmonic) if line.harmonic.isdecimal() else line.harmonic or None
    found = line.place | {"harmonic": harmonic, "roi": line.at(-1)}
    found["largest_at"] = tagging.channels[line.strongest]
    for key, values in line.values.items() if by_channel else ():
        known = [value if math.isfinite(value) else None for value in values[:-1].tolist()]
        found[key] = known if np.isfinite(values).any() else None
    return found
