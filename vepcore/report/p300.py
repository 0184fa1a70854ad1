"""Findings on the P300 of one session."""

from collections.abc import Iterator

from vepcore.erp.peaks import N_BOOTSTRAPS
from vepcore.erp.resampling import p_in_words
from vepcore.p300 import P300Analysis, result_tables, sentences
from vepcore.p300.classifiers import CLASSIFIERS
from vepcore.p300.significance import LEVEL, N_DRAWS
from vepcore.plots import erp
from vepcore.report import methods, sources
from vepcore.report.findings import Block, Chart, Findings, Section
from vepcore.report.signals import Signals
from vepcore.settings import P300Settings, TransientSettings
from vepcore.text import in_words

__all__ = ["ICLABEL", "p300_findings", "rejection"]

ICLABEL = "ICLabel (Pion-Tonachini et al., 2019; Li et al., 2022)"
_MOST_IN_DETAIL = 4
_PUBLISHED_WINDOW = (0.2, 0.55)


def p300_findings(analysis: P300Analysis) -> Findings:
    """The P300 before and after ICA, and those of the extras that the analysis includes."""

    def sections() -> Iterator[Section]:
        averages = Chart(
            "erp", "Averages with 95 % confidence bands", erp.erp_before_after(analysis)
        )
        measures: list[Block] = [
            sentences.basis_in_words(analysis),
            sentences.kept_in_words(analysis),
            averages,
            result_tables.score_table(analysis),
        ]
        yield Section("Before and after ICA", measures)
        yield Section("Components", _components(analysis))
        if "classify" in analysis.extras:
            yield Section("Target detection", _detection(analysis))
        if "compare" in analysis.extras:
            comparison = analysis.compare_methods()
            words = sentences.comparison_in_words(comparison)
            yield Section("Infomax and Picard", [words, result_tables.fit_table(comparison)])

    fit, spectrum = analysis.components.decomposition, analysis.components.spectrum
    excluded = tuple(index for index in range(fit.n_components) if index not in analysis.kept)
    removing = analysis.settings.p300.strategy == "remove"
    signals = Signals(analysis.filtered, fit, spectrum, excluded, removing, "cleaned")
    return Findings.of("p300", analysis, sections, _methods(analysis), signals)


def _components(analysis: P300Analysis) -> Iterator[Block]:
    fit, kept = analysis.components.decomposition, analysis.kept
    titles = [
        f"<b>IC {i + 1} kept</b>" if i in kept else f"IC {i + 1} out"
        for i in range(fit.n_components)
    ]
    yield sources.map_block(fit, analysis.recording, titles)
    yield result_tables.component_table(analysis)
    unit = analysis.recording.display_unit[1]
    for index in analysis.chosen[:_MOST_IN_DETAIL]:
        card, n = analysis.card(index), index + 1
        average = erp.component_erp(card, analysis.site.window, unit)
        yield Chart(f"erp_{n}", f"IC {n}: ERP", average, half=True)
        yield Chart(f"image_{n}", f"IC {n}: ERP image", erp.component_image(card, unit), half=True)


def _detection(analysis: P300Analysis) -> Iterator[Block]:
    detection = analysis.detection()
    best = detection.best.classifier
    yield sentences.detection_in_words(detection)
    yield result_tables.auc_table(detection)
    yield Chart("roc", f"ROC curves of {CLASSIFIERS[best]}", erp.roc_curves(detection, best))


def _methods(analysis: P300Analysis) -> Iterator[str]:
    settings, epochs, codes = analysis.settings.p300, analysis.epochs, analysis.codes
    fit, times = analysis.components.decomposition, 1000 * epochs.times
    yield methods.recorded(analysis.recording)
    yield methods.filtering(settings.filter, analysis.recording)
    others = f" and non-targets (code {codes.nontarget})" if codes.nontarget else ""
    corrected = settings.baseline and times[0] < 0
    yield (
        f"Epochs ran from {times[0]:z.0f} to {times[-1]:.0f} ms around targets (code "
        f"{codes.target}){others}, "
        f"{'less their mean before the stimulus' if corrected else 'with no baseline correction'}."
    )
    found = len(analysis.all_epochs)
    yield (
        f"{rejection(settings, f'{found - len(epochs):,} of {found:,} epochs')}, which left "
        f"{epochs.n_targets:,} targets and {epochs.n_nontargets:,} non-targets."
    )
    yield methods.NEW_PARAGRAPH
    low, high = settings.filter.band
    copy = (
        " on a copy high-passed at 1 Hz" if settings.filter.enabled and low < 1 < high / 2 else ""
    )
    yield (
        f"{fit.n_components} components were fitted{copy} by {methods.algorithm(fit)}, without "
        f"the most outlying 1 % of samples (vepcore's own step). {fit.outcome}"
    )
    labelled = analysis.profiles.labels.probabilities is not None
    yield f"They were labelled by {ICLABEL}." if labelled else "ICLabel could not be run."
    yield from _choice(analysis, labelled)
    yield methods.NEW_PARAGRAPH
    yield _measuring(analysis)
    yield (
        "Mean amplitude and 50 % area latency were taken in the same window, and each score's "
        f"standardised measurement error (Luck et al., 2021) from {N_BOOTSTRAPS:,} bootstraps "
        "(Efron and Tibshirani, 1993)."
    )
    yield _testing(analysis)
    yield methods.NEW_PARAGRAPH
    if "compare" in analysis.extras:
        both = f"{methods.cited_algorithm('picard')} and {methods.cited_algorithm('infomax')}"
        yield f"{both} were both fitted, and their components paired by correlation."
    if "classify" in analysis.extras:
        yield (
            "Beyond the published procedure, targets were detected in single epochs by shrinkage "
            "LDA (Ledoit and Wolf, 2004), a linear SVM (Cortes and Vapnik, 1995), and xDAWN (Rivet "
            "et al., 2009) with tangent-space logistic regression (Barachant et al., 2012), in "
            f"scikit-learn (Pedregosa et al., 2011) and pyRiemann, over {settings.folds} "
            "consecutive folds, with ICA and vepcore's choice of components redone on each "
            "training set."
        )


def _testing(analysis: P300Analysis) -> str:
    effect = "target minus non-target" if analysis.epochs.n_nontargets else "the target average"
    again = (
        ", in each of which channels and sign were chosen anew" if analysis.site.searched else ""
    )
    return (
        f"Before ICA, the peak of {effect} was tested at a level of {LEVEL:g} against {N_DRAWS:,} "
        f"wild bootstraps (Wu, 1986) of blocks of consecutive epochs{again} "
        f"({p_in_words(analysis.p_value)})."
    )


def rejection(settings: P300Settings | TransientSettings, which: str) -> str:
    limits = []
    if settings.reject_ratio:
        limits.append(f"{settings.reject_ratio:g} times its median")
    if settings.reject_uv:
        limits.append(f"{settings.reject_uv:g} µV")
    if not limits:
        return "No epoch was rejected"
    return f"{which} were rejected for a channel's peak-to-peak over {' or '.join(limits)}"


def _choice(analysis: P300Analysis, labelled: bool) -> Iterator[str]:
    settings, proposed = analysis.settings.p300, analysis.proposal.chosen
    if settings.strategy == "keep":
        yield (
            "Following the strategy of keeping the P300 components (Saraiva, 2021), only "
            f"{_numbered(analysis.chosen)} went back to the channels."
        )
        grounds = "each component's share of the P300 and its reliability"
        if settings.least_kept:
            grounds += f", adding components until {settings.least_kept:.0%} of it was kept"
    else:
        yield (
            "Following the strategy of removing artifacts (Saraiva, 2021), "
            f"{_numbered(analysis.chosen)} {'were' if len(analysis.chosen) > 1 else 'was'} removed."
        )
        label = f"an artifact probability of {settings.artifact_probability:g} or more"
        signs = [label] * labelled + ["bursts or muscle spectra"] * (
            not analysis.profiles.labels.whole_head
        )
        grounds = f"{' or '.join(signs)}, sparing carriers of the P300"
    if analysis.chosen == proposed:
        yield f"The published choice is by eye; this one is vepcore's own, by {grounds}."
    else:
        yield f"The user made this choice; vepcore's own rule proposed {_numbered(proposed)}."
    yield sentences.kept_in_words(analysis)


def _numbered(indices: tuple[int, ...]) -> str:
    numbers = in_words(index + 1 for index in indices)
    return f"component{'s' * (len(indices) > 1)} {numbers}" if indices else "no component"


def _measuring(analysis: P300Analysis) -> str:
    site, peak = analysis.site, analysis.settings.p300.peak
    usual = (peak.window, peak.waveform, site.polarity) == (_PUBLISHED_WINDOW, "target", "positive")
    usual &= peak.measure == "paper"
    usual &= sorted(map(str.lower, site.channels)) == ["cz", "poz", "pz"]
    wave = "the target average" if peak.waveform == "target" else "target minus non-target"
    where = in_words(site.channels)
    if len(site.channels) > 1 and peak.measure == "paper":
        where += ", and its amplitude and latency averaged over them"
    elif len(site.channels) > 1:
        where = f"the mean of {where}"
    return (
        f"The {site.polarity} peak of {wave} was found from {1000 * site.window[0]:.0f} to "
        f"{1000 * site.window[1]:.0f} ms on {where}, "
        + (
            "as published."
            if usual
            else "where the published measure is the target average's maximum from 200 to 550 ms "
            "on each of Cz, Pz and POz, averaged over them."
        )
    )
