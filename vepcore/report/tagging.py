"""Frequency tagging in a report: figures, tables and methods."""

from collections.abc import Iterator, Mapping, Sequence

from vepcore.plots.tagging import tag_maps, tag_spectrum
from vepcore.report.findings import Block, Chart, Section
from vepcore.text import counted, in_words
from vepcore.vep.tagging.measuring import RECORDED, Tagging
from vepcore.vep.tagging.result_tables import harmonic_table, sum_table
from vepcore.vep.tagging.summary import spectrum_sentence

__all__ = ["DEFINITIONS", "tagging_methods", "tagging_section", "windows_in_words"]

DEFINITIONS = (
    "At each harmonic and channel, the baseline-subtracted amplitude was the amplitude less the "
    "mean of the neighbouring bins, the SNR the amplitude over that mean, and z their difference "
    "over the neighbours' SD. No tag's bin served as noise, and a harmonic of two tags counted for "
    "the faster. Amplitudes were averaged over the region of interest, and summed over harmonics "
    "(Retter et al., 2021), before these measures were taken."
)
_MOST_IN_DETAIL = 6


def tagging_section(conditions: Mapping[str, Tagging]) -> Iterator[Section]:
    """One section, or none if there is no spectrum. A lone condition may have an empty name."""
    if conditions:
        yield Section("Frequency tagging", _blocks(conditions))


def _blocks(conditions: Mapping[str, Tagging]) -> Iterator[Block]:
    if any(tagging.tags for tagging in conditions.values()):
        yield sum_table(conditions)
    if len(conditions) > _MOST_IN_DETAIL:
        yield f"The first {_MOST_IN_DETAIL} conditions follow; the CSV files hold them all."
    for number, (name, tagging) in enumerate(list(conditions.items())[:_MOST_IN_DETAIL], start=1):
        lead = f"{name}: " if name else ""
        yield lead + spectrum_sentence(tagging)
        amplitude, snr = (tag_spectrum(tagging, tagging.recorded, c) for c in ("amplitude", "snr"))
        yield Chart(f"tag_spectrum_{number}", f"{lead}Amplitude in the region", amplitude, True)
        yield Chart(f"tag_snr_{number}", f"{lead}SNR in the region", snr, True)
        if maps := tag_maps(tagging, RECORDED):
            title = f"{lead}Amplitude above the noise, with each map's largest value"
            yield Chart(f"tag_maps_{number}", title, maps)
        if tagging.tags:
            yield harmonic_table(tagging)


def tagging_methods(conditions: Mapping[str, Tagging]) -> Iterator[str]:
    taggings = [tagging for tagging in conditions.values() if tagging.tags]
    if not taggings:
        return
    first, seconds = taggings[0], [tagging.seconds for tagging in taggings]
    yield windows_in_words(seconds, [tagging.in_time for tagging in taggings])
    yield DEFINITIONS
    noise = sorted({tagging.recorded.bins.neighbours.shape[1] for tagging in taggings})
    yield (
        f"The neighbours were the nearest {' or '.join(map(str, noise))} bins beyond "
        f"{counted(first.skipped, 'adjacent bin')} on either side, and the region of interest was "
        f"{in_words(first.roi_channels)}."
    )
    if len(taggings) == 1:
        lines = first.recorded.bins.lines
        for name, hertz in first.tags.items():
            if numbers := [line.harmonic for line in lines if line.response == name]:
                yield f"The sum for {hertz:.2f} Hz was over harmonics {in_words(numbers)}."


def windows_in_words(seconds: Sequence[float], in_time: Sequence[bool]) -> str:
    lengths = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (min(seconds), max(seconds))))
    ways = {True: "were averaged in time", False: "had their amplitude spectra averaged"}
    averaged = ", or in some conditions ".join(ways[each] for each in dict.fromkeys(in_time))
    return (
        f"For frequency tagging (Norcia et al., 2015), untapered windows of {lengths} s held a "
        f"whole number of cycles and {averaged}."
    )
