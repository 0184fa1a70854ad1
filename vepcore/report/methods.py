"""The methods text, sentence by sentence, from what an analysis really did.

Each method is either cited or called vepcore's own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from vepcore import __version__
from vepcore.analysis.sources import SourceSteps
from vepcore.ica import METHOD_NAMES, Decomposition
from vepcore.order import Estimate
from vepcore.prepare import pass_band
from vepcore.prepare.filtering import is_notched, regresses_mains, with_mains
from vepcore.prepare.mains import MAINS_FREQUENCIES
from vepcore.recording import Recording
from vepcore.settings import FilterSettings, VepSettings
from vepcore.settings.ica import IcaMethod
from vepcore.text import SENSORS, counted, in_words
from vepcore.vep import VepAnalysis
from vepcore.vep.summary import limits_sentence, p_in_words
from vepcore.vep.sweep import SweepAnalysis

__all__ = [
    "FLICKER_TEST",
    "NEW_PARAGRAPH",
    "algorithm",
    "cited_algorithm",
    "counting",
    "decomposing",
    "filtering",
    "icasso",
    "identifying",
    "preparing",
    "published_estimators",
    "recorded",
    "software",
    "sweeping",
]

NEW_PARAGRAPH = ""
"""Stands between the sentences of two paragraphs."""

_ALGORITHMS = {
    "fastica": "symmetric FastICA with the log cosh contrast (Hyvärinen, 1999; vepcore's "
    "implementation, which damps its steps when slow to settle)",
    "infomax": "extended Infomax (Bell and Sejnowski, 1995; Lee et al., 1999; MNE-Python's "
    "implementation)",
    "picard": "Picard (Ablin et al., 2018) on the model of extended Infomax (Lee et al., 1999)",
}
_CITATIONS = {
    "fastica": "Hyvärinen, 1999",
    "infomax": "Bell and Sejnowski, 1995; Lee et al., 1999",
    "picard": "Ablin et al., 2018",
}
FLICKER_TEST = (
    "vepcore's own, unpublished test, which compares the Fourier coefficients of all channels with "
    "those at nearby frequencies by a complex T² for a steady phase (Hotelling, 1931; Victor and "
    "Mast, 1991) and by a trace statistic for power (Pillai, 1955), joining related tests by the "
    "rule of Simes (1986)"
)
_NO_REST = " (there was no rest)"
_RESAMPLING = {
    "both": "random starts and bootstrapped data",
    "starts": "random starts",
    "bootstrap": "bootstrapped data",
}
_NOISES = {
    "residual": "each channel's residual from a regression on the others",
    "fourier": "each channel's spectral floor",
    "thresholding": "the thresholded covariance of the residuals (Bickel and Levina, 2008)",
    "measured": "the covariance at rest",
}

_SEARCHED = (
    "Each event code's flicker frequency was searched for in its trials, with the other codes' "
    "trials as control. The p-values were corrected for all frequencies and codes tried."
)


def software(seed: int) -> str:
    return (
        f"The analysis used vepcore {__version__}, which builds on MNE-Python (Gramfort et al., "
        f"2013) and SciPy (Virtanen et al., 2020), with the random seed {seed}."
    )


def recorded(recording: Recording) -> str:
    n, seconds = len(recording.channels), np.diff(recording.spans).sum() / recording.sfreq
    cut = "" if recording.epoch_tmin is None else f" in {len(recording.spans):,} epochs"
    origin = "simulated: " if recording.simulated else ""
    return (
        f"The data were {origin}{seconds:,.0f} s{cut} from {counted(n, SENSORS[recording.kind])}, "
        f"sampled at {recording.sfreq:g} Hz."
    )


def filtering(settings: FilterSettings, data: Recording | float | None) -> str:
    """What was really done to a recording or at a sampling rate; for None, what was set."""
    if isinstance(data, Recording):
        settings = with_mains(settings, data)
    sfreq = data.sfreq if isinstance(data, Recording) else data
    if not settings.enabled:
        return "No filter was applied."
    low, high = pass_band(settings, sfreq) if sfreq else settings.band
    band = f"band-passed from {low:g} to {high:g} Hz" if low else f"low-passed at {high:g} Hz"
    mains = f"{settings.notch or MAINS_FREQUENCIES[0]:g} Hz"
    if settings.notch is None and sfreq is None:
        mains = "each recording's mains frequency, where that was stated or found,"
        settings = replace(settings, notch=MAINS_FREQUENCIES[0])
    notch = f" and notched at {mains}" if is_notched(settings, sfreq or np.inf) else ""
    fitted = isinstance(data, Recording) and regresses_mains(settings, data)
    first = f", after a sinusoid of {mains} was regressed out of each epoch" if fitted else ""
    return f"They were {band}{notch} with a zero-phase FIR filter of MNE-Python's design{first}."


def preparing(analysis: SourceSteps) -> Iterator[str]:
    yield recorded(analysis.recording)
    yield filtering(analysis.settings.filter, analysis.recording)
    yield analysis.conditions.description
    if analysis.settings.vep.p_search is not None:
        yield _SEARCHED
    yield NEW_PARAGRAPH


def counting(analysis: SourceSteps, estimates: Sequence[Estimate] = ()) -> Iterator[str]:
    """The recommended count and, given `estimates`, the published ones beside it."""
    counts, settings = analysis.counts, analysis.settings.count
    found = counts.recommended
    how = (
        "counts the directions that stand out from a fitted model of the noise (Marchenko and "
        "Pastur, 1967; Johnstone, 2001; Onatski, 2010)"
        if found.has_floor
        else "found no noise floor here and so counts the principal components that stand out from "
        "the summed variance of the weaker half"
    )
    yield (
        f"The covariance had rank {counts.spectrum.rank}. The number of sources was estimated as "
        f"{found.count} (range {found.range[0]} to {found.range[1]}) by vepcore's own, unpublished "
        f"method, which {how}."
    )
    if not estimates:
        return
    mixing = any(each.key.endswith("_mixing") for each in estimates)
    yield f"It was compared with {published_estimators(f'Lmax = {counts.lmax}', mixing)}."
    whitened = "SPE and the other published estimators" if settings.whiten else "SPE"
    if settings.noise != "none":
        yield f"For {whitened}, the data were whitened by {_NOISES[settings.noise]}."
    if settings.epsilon is not None:
        yield f"Spikes were grouped within ε = {settings.epsilon:g} of the largest eigenvalue."
    elif settings.grouping == "gaps":
        yield "Spikes were grouped by their gaps, which is vepcore's own rule."
    else:
        yield "Spikes were grouped by the search for ε of Yao et al. (2018)."


def published_estimators(lmax: str = "Lmax", mixing: bool = False) -> str:
    also = f" and those of the mixing matrix of {cited_algorithm('fastica')}" if mixing else ""
    return (
        "published estimators: AIC and MDL (Wax and Kailath, 1985), BIC (Schwarz, 1978) and EDC, "
        f"in their classical form and, after the Jena Lmax paper (n.d.), on the {lmax} largest "
        f"eigenvalues{also}; the penalties C₁ to C₅ (Bai and He, 2006); shares of the variance; "
        "the empirical indicator function (Malinowski, 1977); the Bayesian evidence (Minka, 2000); "
        "the eigenvalue ratio (Ahn and Horenstein, 2013); and spiked population eigenvalues (SPE; "
        "Yao et al., 2018)"
    )


def algorithm(fit: Decomposition) -> str:
    return _ALGORITHMS[fit.method]


def cited_algorithm(method: IcaMethod) -> str:
    """Such as "Picard (Ablin et al., 2018)"."""
    return f"{METHOD_NAMES[method]} ({_CITATIONS[method]})"


def decomposing(analysis: SourceSteps) -> Iterator[str]:
    fit, settings = analysis.decomposition, analysis.settings.ica
    whose = "a number set by the user" if settings.n_components else "vepcore's default here"
    yield (
        f"The data were reduced to {fit.n_components} principal components ({whose}) and "
        f"decomposed by {algorithm(fit)}."
    )
    if settings.centrotypes:
        yield "The components were the centrotypes of ICASSO's clusters."
    else:
        yield fit.outcome


def icasso(analysis: SourceSteps) -> Iterator[str]:
    stability, settings = analysis.stability(), analysis.settings.stability
    fit, counts = stability.centrotypes, stability.counts(settings)
    yield (
        f"Stability was assessed by ICASSO (Himberg et al., 2004): {len(stability.stops)} runs of "
        f"{cited_algorithm(fit.method)} with {fit.n_components} components from "
        f"{_RESAMPLING[settings.resampling]}, of which {stability.stops.count('limit')} "
        "ran into the limit on iterations, were clustered by average linkage."
    )
    yield (
        "Where the published procedure goes by eye (Jena Lmax paper, n.d.), vepcore's own rule "
        f"called {counts.le} clusters compact (Iq ≥ {settings.compact_iq:g}) and {counts.ld} "
        f"dense (mean similarity ≥ {stability.dense_threshold(settings):.2f}; the same runs on "
        f"Gaussian noise reached {stability.noise_similarity:.2f})."
    )


def identifying(analysis: VepAnalysis) -> Iterator[str]:
    detection, verdicts, settings = analysis.detection, analysis.verdicts, analysis.settings.vep
    frequency = detection.known_frequency
    if frequency is None:
        yield "A search for the flicker frequency found none."
    elif detection.origin == "given" and not detection.responds:
        yield f"The flicker frequency was given as {settings.frequency:g} Hz."
    else:
        origin = {
            "triggers": "came from the flash triggers",
            "given": f"was refined from the {settings.frequency or 0:g} Hz given",
            "search": "was found by a search",
        }
        yield f"The flicker frequency, {frequency:.2f} Hz, {origin[detection.origin]}."
    low, high = analysis.harmonics.band
    if (low, high) != analysis.band:
        yield f"For the test, the band was widened to {low:g} to {high:g} Hz."
    harmonics, (during, before) = detection.harmonics, analysis.response.n_trials
    numbers = f"{'harmonics' if len(harmonics) > 1 else 'harmonic'} {in_words(harmonics)}"
    rest = f", and checked against {counted(before, 'trial')} of rest" if before else _NO_REST
    yield (
        f"The recording was tested for a response at {numbers}, in {counted(during, 'trial')}, by "
        f"{FLICKER_TEST}{rest}, at a level of {settings.significance:g}, corrected for all that "
        "was tried."
    )
    if detection.responds:
        phase = "with" if detection.phase_locked else "without"
        yield f"It responded ({p_in_words(detection.p_value)}), {phase} a steady phase."
    else:
        yield f"It did not respond ({p_in_words(detection.p_value)}). {limits_sentence(analysis)}"
    if settings.rule == "recommended":
        yield _selection_rule(settings, detection.responds)
    if verdicts.angles is not None:
        role = (
            "The verdict came from"
            if settings.rule == "angular"
            else "The verdict was compared with"
        )
        yield (
            f"{role} the published angular rule (Jena angular-rule paper, n.d.), which calls a "
            "component VEP if its map lies further from every map of an ICA at rest than "
            f"{_tau(verdicts.tau('angular'), settings)}."
        )
    if settings.rule == "angular_stable":
        yield (
            "The verdict came from vepcore's own variant of that rule, among stable components "
            f"only, with {_tau(verdicts.tau('angular_stable'), settings)}."
        )
    n, total = int(analysis.is_vep.sum()), len(analysis.is_vep)
    yield f"Of the {total} components, {n or 'none'} {'were' if n > 1 else 'was'} called VEP."
    if settings.ticks:
        yield f"The rules were scored against the user's own choice, {in_words(settings.ticks)}."


def _tau(tau: float | None, settings: VepSettings) -> str:
    found = "the largest such distance between the two halves of rest"
    return f"τ = {tau or 0:.2f} ({found if settings.tau is None else 'set by the user'})"


def _selection_rule(settings: VepSettings, responded: bool) -> str:
    share = f"at least {100 * settings.min_share:g} % of the evoked power"
    if settings.focus and responded:
        return (
            "In a step of vepcore's own, each direction of the response that exceeded the noise "
            f"and held {share} was counted as an evoked source and rotated into one component, "
            "which was called VEP; its SNR was cross-validated."
        )
    return f"A component was called VEP if it responded and carried {share}."


def sweeping(analysis: SweepAnalysis) -> Iterator[str]:
    sweep = analysis.sweep
    settings, failed = analysis.settings, sum(bool(block.problem) for block in sweep.blocks)
    yield recorded(analysis.recording)
    yield filtering(settings.filter, analysis.recording)
    if any(block.of and block.of.searched for block in sweep.blocks):
        yield _SEARCHED
    yield NEW_PARAGRAPH
    size = settings.ica.n_components
    yield (
        f"The recording was split into {len(sweep.blocks)} blocks of one flicker frequency"
        f"{f', of which {failed} could not be analysed' if failed else ''}. Each was decomposed "
        f"into {f'{size} components' if size else 'as many components as vepcore recommends'} by "
        f"{_ALGORITHMS[settings.ica.method]}."
    )
    if settings.ica.centrotypes:
        yield "The components were the centrotypes of ICASSO (Himberg et al., 2004)."
    yield NEW_PARAGRAPH
    yield (
        f"Each block was tested at the harmonics of its frequency by {FLICKER_TEST}"
        f"{', and checked against rest' if sweep.alpha else _NO_REST}, at a corrected "
        f"level of {settings.vep.significance:g} in each block."
    )
    yield _selection_rule(settings.vep, any(block.n_vep for block in sweep.blocks))
    yield "A block's response is the RMS that its VEP components add to the sensors at harmonics."
    if sweep.alpha_frequency:
        yield (
            f"The alpha frequency, {sweep.alpha_frequency:.2f} Hz, is the peak of the spectrum at "
            "rest (Welch, 1967)."
        )
