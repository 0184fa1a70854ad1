"""A transient VEP in sentences, the same for every front end."""

import numpy as np

from vepcore.analysis.cleaning import cleaning_cautions
from vepcore.erp.derivations import Derivation, poles_of
from vepcore.erp.resampling import p_in_words
from vepcore.prepare import pass_band
from vepcore.text import counted, in_words
from vepcore.transient.peaks import Measured
from vepcore.transient.sites import named_sites
from vepcore.transient.steps import TransientSteps

__all__ = [
    "NO_DIAGNOSIS",
    "basis_in_words",
    "cautions",
    "difference_in_words",
    "headline",
    "sources_in_words",
]

NO_DIAGNOSIS = "Normal values depend on the laboratory; vepcore has none, and makes no diagnosis."

_MANY_REJECTED = 0.25
# The fewest sweeps per average that the ISCEV standard asks for.
_FEWEST_SWEEPS = 50
# Seconds. At shorter intervals each response runs into the next.
_SHORTEST_INTERVAL = 0.25
_LOWEST_LOW_PASS = 30.0
# Seconds, one period of the mains. The mean of less is no steadier than a single sample.
_SHORTEST_BASELINE = 0.02
# Between a channel's swings in two conditions. Just over the 4 at which one sweep is rejected.
_UNEQUAL = 5.0


def _peak_in_words(measured: Measured, unit: str) -> str:
    if not (measured.latency and measured.amplitude):
        return "not found"
    return f"{measured.amplitude.value:+.1f} {unit} at {measured.latency.value:.0f} ms"


def headline(analysis: TransientSteps) -> str:
    p, traces = analysis.p_value, analysis.traces[analysis.leading]
    if p is not None and not analysis.responds:
        n = sum(len(each) for each in analysis.conditions)
        return f"No response stands out from the noise in {counted(n, 'sweep')} ({p_in_words(p)})."
    unit, main = analysis.recording.display_unit[1], analysis.sought.main
    found = [i for i in range(len(traces[0].peaks)) if any(t.peaks[i].found for t in traces)]
    shown = main if main in found or not found else found[0]
    flat = [analysis.flat_channels(i, trace.derivation) for i, trace in enumerate(traces)]
    sizes = in_words(
        ("not measurable" if dead else _peak_in_words(trace.peaks[shown], unit))
        + (f" for “{trace.condition}”" if len(traces) > 1 else "")
        for trace, dead in zip(traces, flat, strict=True)
    )
    lead = "In the stored average," if p is None else f"There is a response ({p_in_words(p)}):"
    if not found:
        names = in_words(peak.name for peak in analysis.sought.peaks)
        return f"{lead} on {traces[0].derivation.label}, the search for {names} found no peak."
    return f"{lead} {traces[0].peaks[shown].peak.name} on {traces[0].derivation.label} is {sizes}."


def basis_in_words(analysis: TransientSteps) -> str:
    """What was measured, and on how many sweeps."""
    conditions, delay = analysis.conditions, analysis.settings.erp.delay
    parts = [f"{analysis.sought.label}."]
    if not analysis.is_averaged:
        sweeps = in_words(f"{len(each):,} of “{each.name}”" for each in conditions)
        left_out = sum(each.n_events - len(each) for each in conditions)
        parts.append(f"Sweeps averaged: {sweeps}; {left_out:,} left out.")
    if delay:
        parts.append(f"Latencies count from {delay:g} ms after the trigger.")
    return " ".join(parts)


def difference_in_words(analysis: TransientSteps) -> str:
    """Of two conditions."""
    first, second = analysis.traces[analysis.leading]
    one, other = (each.peaks[analysis.sought.main] for each in (first, second))
    parts = []
    if (p := analysis.difference_p) is not None:
        differ = "differ" if p <= analysis.settings.erp.significance else "do not clearly differ"
        parts.append(f"The two waveforms {differ} ({p_in_words(p)}).")
    if one.latency and other.latency:
        shift = one.latency - other.latency
        ends = shift.interval
        interval = f" (95 % interval {ends[0]:+.1f} to {ends[1]:+.1f})" if ends else ""
        parts.append(
            f"The latency of {one.peak.name}, “{first.condition}” minus “{second.condition}”, is "
            f"{shift.value:+.1f} ms{interval}."
        )
    peaks = analysis.differences[analysis.leading].peaks
    if peaks and (largest := peaks[analysis.sought.main]).found:
        size = _peak_in_words(largest, analysis.recording.display_unit[1])
        parts.append(f"In the window of {largest.peak.name} the difference wave reaches {size}.")
    return " ".join(parts)


def sources_in_words(analysis: TransientSteps) -> str:
    components, n = analysis.components, analysis.n_evoked
    if components is None or not n:
        return ""
    if len(analysis.filtered.channels) == 1:
        return "One channel cannot tell sources apart."
    numbers = np.flatnonzero(components.is_vep) + 1
    lead = f"The stimulus evokes at least {counted(n, 'source')}"
    if not len(numbers):
        return f"{lead}, but no independent component responds by itself."
    carry = "components {} carry" if len(numbers) > 1 else "component {} carries"
    share = min(components.shares[components.is_vep].sum(), 1.0)
    return f"{lead}; {carry.format(in_words(numbers))} {share:.0%} of the average's power."


def cautions(analysis: TransientSteps) -> list[str]:
    settings, recording = analysis.settings.erp, analysis.recording
    doubts = [*_about_electrodes(analysis), *analysis.sites.notes, *_about_sweeps(analysis)]
    guessed = analysis.given.erp.events is None and not analysis.given.design.table
    if guessed and len(recording.events.counts()) > len(analysis.conditions):
        codes = in_words(f"“{each.name}”" for each in analysis.conditions)
        doubts.append(f"The stimuli were taken to be {codes}: check that (`erp.events`).")
    top = pass_band(settings.filter, recording.sfreq)[1]
    if top < _LOWEST_LOW_PASS:
        doubts.append(
            f"A low-pass at {top:g} Hz moves and shrinks these peaks (`erp.filter.band`)."
        )
    if not (analysis.times < 0).any():
        doubts.append("The epochs have no baseline, so trust peak-to-peak amplitudes only.")
    elif -analysis.times[0] < _SHORTEST_BASELINE:
        doubts.append("The baseline is very short, so trust peak-to-peak amplitudes only.")
    if recording.kind != "eeg":
        doubts.append("The peaks' polarities are those of EEG. In MEG they depend on the sensor.")
    elif recording.unit != "V":
        doubts.append(f"Amplitudes are in {recording.display_unit[1]}, not in µV.")
    for derivation in analysis.sites.derivations:
        second = poles_of(derivation.channel)[1]
        if second and second.startswith(("O", "PO")) and not derivation.reference:
            doubts.append(
                f"{derivation.channel} is against {second}, so an occipital peak is upside down in "
                "it. Name it the other way round in `erp.channels`."
            )
    for trace in analysis.traces[analysis.leading]:
        main = trace.peaks[analysis.sought.main]
        if main.found and main.remark:
            doubts.append(f"{main.peak.name} of “{trace.condition}”: {main.remark}")
    return doubts


def _about_electrodes(analysis: TransientSteps) -> list[str]:
    """The measuring channels that are bad or fail on the way, and usual ones that were left out."""
    channels, conditions = analysis.filtered.channels, analysis.conditions
    rows = sorted({row for each in analysis.sites.derivations for row in each.used})
    doubts = cleaning_cautions(analysis, [channels[row] for row in rows])
    for row in rows:
        swings = np.array([each.swings[row] for each in conditions])
        quiet = [
            f"“{conditions[i].name}”" for i in np.flatnonzero(_UNEQUAL * swings < swings.max())
        ]
        # The swing of a stored average is its response, which may well be absent.
        alone = Derivation.of(channels, [row])
        flat = any(analysis.flat_channels(i, alone) for i in range(len(conditions)))
        if quiet and (flat or not analysis.is_averaged):
            doubts.append(
                f"{channels[row]} is {'flat' if flat else 'far smaller'} during {in_words(quiet)}, "
                f"unlike during “{conditions[swings.argmax()].name}”. The electrode may have "
                "failed, so do not compare them on it: name other `erp.channels`."
            )
    if dropped := analysis.preparation.dropped:
        original, settings = analysis.original, analysis.settings
        usual = named_sites(original, settings.erp, settings.clean.reference == "recorded")
        wanted = {original.channels[r] for d in usual.derivations for r in d.used} if usual else ()
        if lost := [name for name in dropped if name in wanted]:
            doubts.append(f"The usual derivation needs {in_words(lost)}, left out as bad.")
    return doubts


def _about_sweeps(analysis: TransientSteps) -> list[str]:
    if analysis.is_averaged:
        return [
            "The file holds averages and no single sweeps. So the response cannot be tested, the "
            "peaks have no errors and may be noise, and sources cannot be counted."
        ]
    doubts, conditions = [], analysis.conditions
    for each in conditions:
        if len(each) < (1 - _MANY_REJECTED) * each.n_events:
            doubts.append(
                f"{1 - len(each) / each.n_events:.0%} of the sweeps of “{each.name}” were left "
                "out. Look for a bad channel, or raise `erp.reject_ratio` or `erp.reject_uv`."
            )
        if len(each) < _FEWEST_SWEEPS:
            doubts.append(
                f"“{each.name}” has only {len(each)} sweeps: a response may be missed, and the "
                f"errors are rough. Record {_FEWEST_SWEEPS} or more."
            )
    starts = np.unique(np.concatenate([each.epochs.starts for each in conditions]))
    interval = np.median(np.diff(starts)) / analysis.recording.sfreq
    if analysis.recording.epoch_tmin is None and interval < _SHORTEST_INTERVAL:
        doubts.append(
            f"The stimuli come {1 / interval:.3g} times a second, so each response runs into the "
            "next and the peaks' names may not apply. VEP identification measures such a response."
        )
    return doubts
