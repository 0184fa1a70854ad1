"""Findings on a transient VEP."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import mne

from vepcore.arrays import FloatArray
from vepcore.io.export import mne_info
from vepcore.plots import transient as plots
from vepcore.report import methods
from vepcore.report.findings import Block, Chart, Findings, Section
from vepcore.report.p300 import rejection
from vepcore.settings.transient import Preset
from vepcore.text import in_words
from vepcore.transient import TransientAnalysis, result_tables, sentences
from vepcore.transient.peaks import N_DRAWS

__all__ = ["EARLIER_FIRST", "LOCATING", "peaks_in_words", "transient_findings"]

EARLIER_FIRST = (
    "A main peak after 150 ms gave way to a separate, earlier one of at least half its height."
)
LOCATING = (
    "Latency was that of the largest local extremum after Gaussian smoothing (SD 4 ms), "
    "interpolated between samples, and amplitude was read there from the unsmoothed average."
)


@dataclass(frozen=True, eq=False)
class _AverageFiles:
    """Each condition's average for MNE, as recorded and on the VEP components alone."""

    analysis: TransientAnalysis

    def writers(self) -> dict[str, Callable[[Path], None]]:
        both = {"filtered": self.analysis.averages, "vep_only": self.analysis.vep_averages}
        return {
            f"{name}-ave.fif": partial(self._save, averages)
            for name, averages in both.items()
            if averages is not None
        }

    def _save(self, averages: FloatArray, path: Path) -> None:
        """`averages` has shape (n_conditions, n_channels, n_times), in the unit people read."""
        recording, tmin = self.analysis.filtered, self.analysis.times[0]
        info, scale = mne_info(recording), recording.display_unit[0]
        rows = [recording.channels.index(name) for name in info["ch_names"]]
        evokeds = [
            mne.EvokedArray(mean[rows] / scale, info, tmin, each.name, len(each), verbose="error")
            for mean, each in zip(averages, self.analysis.conditions, strict=True)
        ]
        for evoked in evokeds:
            # The analysis did not use these projectors, and `mne.read_evokeds` would apply them.
            evoked.del_proj([i for i, each in enumerate(info["projs"]) if not each["active"]])
            # MNE starts on a whole sample, and a trigger delay need not be one.
            evoked.shift_time(tmin, relative=False)
        mne.write_evokeds(path, evokeds, verbose="error")


def transient_findings(analysis: TransientAnalysis) -> Findings:
    """The waveforms and peaks, the difference of two conditions, and the sources."""

    def sections() -> Iterator[Section]:
        yield Section("Waveform and peaks", _peaks(analysis))
        if analysis.differences:
            yield Section("The two conditions", _difference(analysis))
        for index, sweeps in enumerate(analysis.conditions):
            yield Section(f"Channels and sweeps: {sweeps.name}", _condition(analysis, index))
        if analysis.n_evoked and len(analysis.filtered.channels) > 1:
            yield Section("Evoked sources", _sources(analysis))

    return Findings.of("erp", analysis, sections, _methods(analysis), _AverageFiles(analysis))


def _peaks(analysis: TransientAnalysis) -> Iterator[Block]:
    yield f"{sentences.basis_in_words(analysis)} {sentences.NO_DIAGNOSIS}"
    for site, derivation in enumerate(analysis.sites.derivations):
        averaged, label = analysis.is_averaged, derivation.label
        title = label if averaged else f"{label}, with 95 % bands"
        yield Chart(f"waveform_{site + 1}", title, plots.waveforms(analysis, site), not averaged)
        if not averaged:
            halves = plots.sub_averages(analysis, site)
            yield Chart(f"halves_{site + 1}", f"{label}: sub-averages", halves, half=True)
    yield result_tables.shown_peak_table(analysis)
    if not analysis.is_averaged:
        yield result_tables.condition_table(analysis)


def _difference(analysis: TransientAnalysis) -> Iterator[Block]:
    yield sentences.difference_in_words(analysis)
    for site, trace in enumerate(analysis.differences):
        title = f"Difference wave on {trace.derivation.label}"
        yield Chart(f"difference_{site + 1}", title, plots.difference_wave(analysis, site))
    if (table := result_tables.comparison_table(analysis)).rows:
        yield table


def _condition(analysis: TransientAnalysis, index: int) -> Iterator[Block]:
    place, n = (analysis, analysis.leading, index), index + 1
    yield Chart(f"butterfly_{n}", "Every channel", plots.butterfly(*place), half=True)
    if maps := plots.peak_maps(*place):
        yield Chart(f"maps_{n}", "Maps at the peaks", maps, half=True)
    if not analysis.is_averaged:
        yield Chart(f"sweeps_{n}", "Single sweeps", plots.sweep_image(*place), half=True)
        yield Chart(f"error_{n}", "Error against sweeps", plots.error_by_sweeps(*place), half=True)


def _sources(analysis: TransientAnalysis) -> Iterator[Block]:
    yield sentences.sources_in_words(analysis)
    if maps := plots.component_maps(analysis):
        yield Chart("components", "Components", maps)
    yield result_tables.component_table(analysis)
    for index, sweeps in enumerate(analysis.conditions):
        waves = plots.component_waves(analysis, analysis.leading, index)
        yield Chart(f"vep_only_{index + 1}", sweeps.name, waves, half=True)


def _methods(analysis: TransientAnalysis) -> Iterator[str]:
    settings, conditions, times = analysis.settings.erp, analysis.conditions, 1000 * analysis.times
    yield methods.recorded(analysis.recording)
    yield methods.filtering(settings.filter, analysis.recording)
    if settings.delay:
        yield f"The stimulus was taken to appear {settings.delay:g} ms after its trigger."
    yield (
        f"{'The stored averages' if analysis.is_averaged else 'Epochs'} ran from {times[0]:z.0f} "
        f"to {times[-1]:.0f} ms around the stimulus (code {in_words(c.name for c in conditions)}), "
        f"{'less their mean before it' if times[0] < 0 else 'with no baseline correction'}."
    )
    if not analysis.is_averaged:
        yield (
            f"{rejection(settings, 'Epochs')}; {in_words(f'{len(c):,}' for c in conditions)} of "
            f"{in_words(f'{c.n_events:,}' for c in conditions)} sweeps were averaged."
        )
        yield methods.NEW_PARAGRAPH
        yield _testing(analysis)
    else:
        yield methods.NEW_PARAGRAPH
    yield from _measuring(analysis)
    if not analysis.is_averaged:
        yield from _errors_and_sources(analysis)


def _testing(analysis: TransientAnalysis) -> str:
    start, stop = (1000 * end for end in analysis.window)
    return (
        f"A response was tested for from {start:.0f} to {stop:.0f} ms by vepcore's own permutation "
        "test (after Nichols and Holmes, 2002), "
        f"with {analysis.n_flips:,} sign flips of blocks of consecutive sweeps, on the largest "
        "power of the average after whitening over time and channels"
        f"{' and its largest t where measured' if analysis.sites.n_searched == 1 else ''}, at a "
        f"Bonferroni-corrected level of {analysis.settings.erp.significance:g}."
    )


def _measuring(analysis: TransientAnalysis) -> Iterator[str]:
    sought, sites = analysis.sought, analysis.sites
    peaks = peaks_in_words(sought)
    chosen = ", the channel with the largest peak" if sites.n_searched > 1 else ""
    yield f"{peaks} were sought on {in_words(each.label for each in sites.derivations)}{chosen}."
    if sought.clinical:
        yield (
            "The names follow the ISCEV standard (Odom et al., 2016); the windows are "
            "vepcore's own, and the other peaks lay within 80 ms of the main one."
        )
        yield EARLIER_FIRST
    yield LOCATING


def peaks_in_words(sought: Preset) -> str:
    return in_words(
        f"{peak.name} ({'positive' if peak.sign > 0 else 'negative'}, "
        f"{1000 * peak.window[0]:g}–{1000 * peak.window[1]:g} ms)"
        for peak in sought.peaks
    )


def _errors_and_sources(analysis: TransientAnalysis) -> Iterator[str]:
    yield (
        f"Standard errors and intervals came from {N_DRAWS:,} wild bootstraps of the blocks "
        "(Wu, 1986). "
        "A peak was reported only if its height or prominence exceeded the noise's at a level of "
        "0.05."
    )
    if analysis.differences:
        yield "The conditions were compared by the difference wave's largest t in such bootstraps."
        if not analysis.sought.clinical:
            yield "On that wave, the larger peak of either sign was taken in each window."
    if not analysis.n_evoked or len(analysis.filtered.channels) == 1:
        return
    yield methods.NEW_PARAGRAPH
    yield (
        f"The evoked sources, {analysis.n_evoked}, were counted as the singular values of the "
        "whitened average that exceeded those of its noise (vepcore's own rule)."
    )
    kept = (
        "those directions (denoising source separation; de Cheveigné and Simon, 2008)"
        if analysis.settings.erp.components == "evoked"
        else f"the components of {methods.cited_algorithm('picard')} whose own averages exceeded "
        "their noise"
    )
    yield f"The peaks were measured again after keeping only {kept}."
