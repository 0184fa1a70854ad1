"""Each component's part in the response, measured on its own time course."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from vepcore.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from vepcore.vep.detection import Detection, Origin
from vepcore.vep.evoked import EvokedSources, evoked_filters
from vepcore.vep.fourier import Trials, neighbours
from vepcore.vep.signals import FlickerSignals
from vepcore.vep.spatial_filters import held_out, line_snr

__all__ = ["Response", "measure_response"]


@dataclass(frozen=True, eq=False)
class Response:
    """Each component's response to the flicker.

    Attributes
    ----------
    frequency : float
        The flicker frequency in Hz. After a search that found nothing, only the best guess.
    origin : {"triggers", "given", "search"}
    harmonics : ndarray, shape (n_harmonics,)
        The multiples of it that were tested.
    p_value : ndarray, shape (n_components,)
        Corrected, and never below that of the recording, which pays for fitting a filter.
    significant, has_peak : ndarray of bool, shape (n_components,)
        Whether it responds, and whether it has a line at all, be it a look-alike.
    snr, rest_snr : ndarray, shape (n_components, n_harmonics)
        Power over that of the neighbouring bins; `rest_snr` is None without rest. For a component
        that was fitted to the response, `snr` is from data that its filter was not fitted to.
    evoked : ndarray, shape (n_components, n_harmonics)
        The part of each component's unit variance that the flicker adds; 0 unless significant.
    n_trials : (int, int)
        Of stimulation and of rest.
    trial_seconds : float
    coefficients : tuple of ndarray, shape (n_transforms, n_bins, n_components)
        For each harmonic, the line and its neighbours, from which `snr` comes.
    known_frequency : float or None
        `frequency`, unless it comes from a search that found nothing.
    """

    frequency: float
    origin: Origin
    harmonics: IntArray
    p_value: FloatArray
    significant: BoolArray
    has_peak: BoolArray
    snr: FloatArray
    rest_snr: FloatArray | None
    evoked: FloatArray
    n_trials: tuple[int, int]
    trial_seconds: float
    coefficients: tuple[ComplexArray, ...]
    known_frequency: float | None

    def added_power(self, patterns: FloatArray) -> FloatArray:
        """What the flicker adds to each channel through `patterns`, (n_channels, n_components).

        Returns
        -------
        ndarray, shape (n_channels, n_harmonics)
            Variances, in the square of the patterns' unit.
        """
        return np.column_stack([_excess(line @ patterns.T) for line in self.coefficients])


def measure_response(
    detection: Detection,
    components: FlickerSignals,
    fitted: BoolArray,
    sources: EvokedSources | None,
) -> Response:
    """Look at the time courses of the `components` as the `detection` looked at the channels.

    Those marked in `fitted`, shape (n_components,), are mixtures of the evoked `sources`.
    """
    finding, frequency = detection.finding, detection.frequency
    test = finding.test
    trials = components.like(test.trials)
    lines = [
        trials.coefficients(hz, test.offsets(hz, frequency)) for hz in detection.lines.tolist()
    ]
    tried = np.where(fitted, 1, len(fitted))[:, None]
    own = (np.column_stack([_p_of_signals(line) for line in lines]) * tried).clip(max=1)
    p_lines = np.array([finding.corrected(p) for p in own])
    p_value = np.array([finding.corrected(np.maximum(p, finding.p_values)) for p in own])
    p_value = p_value.clip(min=detection.p_value)
    significant = (p_value < test.level) | fitted
    if sources is not None:
        mixing = components.basis[fitted] @ sources.patterns
        unseen = held_out(sources.lines, partial(evoked_filters, n=len(sources)))
        places = np.searchsorted(finding.harmonics, finding.responding)
        for place, line in zip(places, unseen, strict=True):
            lines[place][:, :, fitted] = line[:, : lines[place].shape[1]] @ mixing.T
    rest = components.rest_like(trials)
    return Response(
        frequency=frequency,
        origin=detection.origin,
        harmonics=detection.harmonics,
        p_value=p_value,
        significant=significant,
        has_peak=significant | (p_lines < test.level),
        snr=np.column_stack([line_snr(line) for line in lines]),
        rest_snr=np.column_stack([_snr(rest, hz, frequency) for hz in detection.lines])
        if rest
        else None,
        evoked=np.column_stack([_excess(line) for line in lines]) * significant[:, None],
        n_trials=(len(trials), len(rest.unbroken() if rest.locked else rest) if rest else 0),
        trial_seconds=trials.seconds,
        coefficients=tuple(lines),
        known_frequency=detection.known_frequency,
    )


def _p_of_signals(line: ComplexArray) -> FloatArray:
    """An F test of each signal alone; `line` has shape (n_transforms, n_bins, n_signals)."""
    n, n_bins, _ = line.shape
    return np.asarray(special.fdtrc(2 * n, 2 * n * (n_bins - 1), line_snr(line)))


def _snr(trials: Trials, hertz: float, frequency: float) -> FloatArray:
    return line_snr(trials.coefficients(hertz, neighbours(trials, hertz, frequency)))


def _excess(line: ComplexArray) -> FloatArray:
    """The variance of each signal's line, less that of the noise under it."""
    power = (np.abs(line) ** 2).mean(axis=0) / 2
    return np.asarray((power[0] - power[1:].mean(axis=0)).clip(min=0))
