"""From a flicker analysis to its tagging measures, as recorded and in the VEP components."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name
from vepcore.prepare import Segments, pass_band
from vepcore.settings import FilterSettings
from vepcore.vep.harmonics import Harmonics
from vepcore.vep.steps import VepSteps
from vepcore.vep.tagging.lines import TagLine, tag_lines
from vepcore.vep.tagging.region import region_of_interest
from vepcore.vep.tagging.scores import neighbour_bins, neighbour_count
from vepcore.vep.tagging.spectra import Bins, Measured, Spectra
from vepcore.vep.tagging.tags import Tag
from vepcore.vep.tagging.windows import common_length, fourier_coefficients, whole_cycles

__all__ = ["RECORDED", "UNSTEADY", "VEP_ONLY", "Tagging", "measure_tags"]

RECORDED, VEP_ONLY = "recorded", "VEP components"
"""The two kinds of data that are measured."""

UNSTEADY = (
    "The flashes stray from a steady rhythm, as when frames are dropped. The test follows them, "
    "but the tagging amplitudes come out too small."
)

_FEWEST_NEIGHBOURS = 4
# In periods, as an SD: this much jitter takes 5 % of the first harmonic's amplitude.
_MOST_JITTER = 0.05


@dataclass(frozen=True, eq=False)
class Tagging:
    """The spectra of one condition, in `unit`.

    Attributes
    ----------
    tags : dict
        Each tag's frequency in Hz, by its name.
    positions : ndarray, shape (n_channels, 3)
        In metres; NaN where unknown.
    roi : ndarray of int
        The channels of the region of interest.
    seconds : float
        The length of a window; bins are 1 / `seconds` Hz apart.
    used : float
        The share of the stimulation that lies in the windows.
    skipped : int
        Bins on either side of a line that are not taken for its noise.
    in_time : bool
        Whether the windows were averaged before the transform, and not their amplitudes after it.
    unsteady : bool
        Whether the flash triggers stray from a steady rhythm.
    vep_only : dict
        For each tag that has VEP components, the spectra of those alone at the sensors.
    """

    tags: dict[str, float]
    channels: tuple[str, ...]
    positions: FloatArray
    roi: IntArray
    unit: str
    seconds: float
    n_windows: int
    used: float
    skipped: int
    in_time: bool
    unsteady: bool
    recorded: Spectra
    vep_only: dict[str, Spectra]

    @property
    def roi_channels(self) -> list[str]:
        return [self.channels[index] for index in self.roi]

    def measured(self) -> Iterator[tuple[str, Measured]]:
        """Every line and sum, with the kind of data that it is from."""
        yield from ((RECORDED, each) for each in self.recorded.measured())
        for name, spectra in self.vep_only.items():
            yield from ((VEP_ONLY, each) for each in spectra.measured(name))


def measure_tags(analysis: VepSteps, tags: Sequence[Tag]) -> Tagging | None:
    """During the stimulation of `analysis`; None if its trials are too short for a spectrum."""
    tags = [tag for tag in tags if tag.simultaneous]
    own = [(t.frequency, t.analysis.components_key, t.analysis.is_vep.tobytes()) for t in tags]
    key = ("tagging", analysis.detection_key, analysis.settings.vep.tagging, tuple(own))
    return analysis.step(key, lambda: _measure(analysis, tags))


def _measure(analysis: VepSteps, tags: Sequence[Tag]) -> Tagging | None:
    settings, recording = analysis.settings.vep.tagging, analysis.filtered
    roi = region_of_interest(recording.channels, recording.positions, _named(analysis))
    wide, hertz = _widest_filter(analysis, tags), [tag.frequency for tag in tags]
    stimulation = analysis.segments_by(wide)[0]
    length = common_length(stimulation.lengths)
    length = whole_cycles(length, hertz, recording.sfreq) if tags else length
    if length < 2:
        return None
    low, high = pass_band(wide, recording.sfreq)
    harmonics = replace(analysis.harmonics, band=(low, min(high, 0.475 * recording.sfreq)))
    width = recording.sfreq / length
    nominal = [tag.given or tag.frequency for tag in tags]
    lines = tag_lines(hertz, harmonics, settings.intermodulation, width, nominal)
    lines = [line for line in lines if line.frequency < recording.sfreq / 2 - width]
    windows, (scale, unit) = stimulation.windows(length), recording.display_unit
    frequencies, coefficients = fourier_coefficients(
        windows,
        _delays(analysis, windows),
        harmonics.band[1],
        np.array([line.frequency for line in lines]),
        scale,
    )
    is_noise = _is_noise(frequencies, width, hertz, lines, harmonics)
    count = settings.neighbours or neighbour_count(width, settings.skipped)
    neighbours = neighbour_bins(is_noise, count, settings.skipped)
    if neighbours.shape[1] < min(_FEWEST_NEIGHBOURS, 2 * count):
        return None
    bins, in_time = (
        Bins(frequencies, neighbours, tuple(lines), harmonics.band),
        _in_time(analysis, tags),
    )
    in_time |= len(windows) == 1
    vep_only = {}
    for tag in tags:
        if (kept := tag.analysis.is_vep).any():
            fit = tag.analysis.components
            patterns, unmixing = fit.patterns[:, kept], fit.unmixing[kept]
            rebuilt = patterns.astype(np.float32) @ (unmixing.astype(np.float32) @ coefficients)
            vep_only[tag.name] = Spectra.of(rebuilt, bins, roi, in_time)
    return Tagging(
        tags={tag.name: tag.frequency for tag in tags},
        channels=recording.channels,
        positions=recording.positions,
        roi=roi,
        unit=unit,
        seconds=1 / width,
        n_windows=len(windows),
        used=windows.n_samples / stimulation.n_samples,
        skipped=settings.skipped,
        in_time=in_time,
        unsteady=any(_jitter(tag) > _MOST_JITTER for tag in tags),
        recorded=Spectra.of(coefficients, bins, roi, in_time),
        vep_only=vep_only,
    )


def _named(analysis: VepSteps) -> list[str]:
    """The user's region of interest, without the channels that the cleaning has left out."""
    roi, known = analysis.settings.vep.tagging.roi or (), analysis.original.channels
    named = [known[find_name(name, known, "region-of-interest channel")] for name in roi]
    kept = [name for name in named if name in analysis.recording.channels]
    if named and not kept:
        raise InputError(
            "The cleaning has left out every channel of the region of interest. Choose others in "
            "`vep.tagging.roi`."
        )
    return kept


def _widest_filter(analysis: VepSteps, tags: Sequence[Tag]) -> FilterSettings:
    """One that holds the tested harmonics of every tag."""
    filters = [tag.analysis.test_filter for tag in tags] or [analysis.test_filter]
    highest = max(filters, key=lambda each: each.band[1])
    return replace(highest, band=(min(each.band[0] for each in filters), highest.band[1]))


def _in_time(analysis: VepSteps, tags: Sequence[Tag]) -> bool:
    """As set, or else if the flashes are marked or the responses keep one phase throughout."""
    if chosen := analysis.settings.vep.tagging.average:
        return chosen == "time"
    locked = [tag.analysis.detection.phase_locked for tag in tags if tag.responds]
    return analysis.signals.triggered or (bool(locked) and all(locked))


def _delays(analysis: VepSteps, windows: Segments) -> FloatArray:
    """Seconds to each window from its trial's event or first flash, shape (n_windows,)."""
    chosen, sfreq = analysis.settings.conditions, windows.sfreq
    # The conditions count time from the start of the window, or of the epoch.
    start = analysis.recording.epoch_tmin or 0.0
    if chosen.stim_event:
        start = chosen.window[0] if chosen.window else 0.0
    onsets = analysis.conditions.onsets_of(windows.spans) - round(start * sfreq)
    return np.asarray((windows.spans[:, 0] - onsets) / sfreq)


def _is_noise(
    frequencies: FloatArray,
    width: float,
    tags: Sequence[float],
    lines: Sequence[TagLine],
    harmonics: Harmonics,
) -> BoolArray:
    """Which bins, `width` Hz apart, lie in the band and hold neither a line nor the mains."""
    is_noise = harmonics.usable(frequencies)
    taken = [line.frequency for line in lines]
    for tag in tags:
        taken += np.arange(tag, frequencies[-1] + width, tag).tolist()
    bins = np.round(np.array(taken) / width).astype(int)
    is_noise[bins[bins < len(is_noise)]] = False
    return is_noise


def _jitter(tag: Tag) -> float:
    """The SD, in periods, of the flashes about a steady rhythm from each train's first."""
    analysis = tag.analysis
    block, sfreq = analysis.conditions.block, analysis.recording.sfreq
    if block is None or not analysis.signals.triggered:
        return 0.0
    train = (np.searchsorted(block.spans[:, 0], block.flashes, "right") - 1).clip(min=0)
    turns = (block.flashes - block.spans[train, 0]) * tag.frequency / sfreq
    length = np.abs(np.exp(2j * np.pi * turns).mean()).clip(1e-6, 1)
    # Triggers are rounded to samples, and the flashes are not.
    variance = -2 * np.log(length) / (2 * np.pi) ** 2 - (tag.frequency / sfreq) ** 2 / 6
    return float(np.sqrt(max(variance, 0)))
