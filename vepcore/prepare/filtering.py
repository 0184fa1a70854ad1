"""Band-pass and notch, as one zero-phase FIR filter of MNE's design."""

from dataclasses import replace

import numpy as np

from vepcore.arrays import FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.prepare import fir
from vepcore.prepare.mains import MAINS_FREQUENCIES, find_mains, fitted_sinusoid
from vepcore.recording import Recording
from vepcore.settings import FilterSettings
from vepcore.threads import on_cores

__all__ = [
    "decimation_factor",
    "filter_recording",
    "is_notched",
    "pass_band",
    "regresses_mains",
    "with_mains",
]

# The upper edge leaves this share of Nyquist free for the filter to roll off in.
_ROLL_OFF = 0.1
_SHORT = 1024
# Short channels are filtered together, up to this many values.
_VALUES_AT_ONCE = 2**17
# Of 0.01 Hz at 10 kHz.
_MOST_TAPS, _NOTCH_TRANSITION = 2**22, 0.5
# Periods of the mains. Over fewer, a sinusoid would also fit a part of the response.
_FEWEST_PERIODS = 5


def pass_band(settings: FilterSettings, sfreq: float) -> tuple[float, float]:
    """The band in Hz that the filter lets through at this sampling rate."""
    if not settings.enabled:
        return 0.0, sfreq / 2
    low, high = settings.band
    high = min(high, (1 - _ROLL_OFF) * sfreq / 2)
    if low >= high:
        raise InputError(
            f"The band starts at {low:g} Hz, but a recording sampled at {sfreq:g} Hz holds "
            f"nothing usable above {high:g} Hz. Lower the band, or correct the sampling rate."
        )
    return low, high


def decimation_factor(sfreq: float, max_frequency: float | None) -> int:
    """The largest stride at which data low-passed at `max_frequency` do not alias into the band."""
    if max_frequency is None:
        return 1
    return max(1, int(sfreq / (2 * max_frequency + 2 * _transition(max_frequency))))


def is_notched(settings: FilterSettings, sfreq: float) -> bool:
    """Whether the notch is applied: above the band, the low-pass has removed the mains already."""
    high = pass_band(settings, sfreq)[1]
    return 0 < _notch(settings, sfreq) < min(high + _transition(high), sfreq / 2 - 1)


def with_mains(settings: FilterSettings, recording: Recording) -> FilterSettings:
    """`settings` with the notch at this recording's mains, unless it was set."""
    if settings.notch is not None or not settings.enabled:
        return settings
    return replace(settings, notch=find_mains(recording) or _notch(settings, recording.sfreq))


def regresses_mains(settings: FilterSettings, recording: Recording) -> bool:
    """Whether the mains lie in the band, and the data come in epochs too short for the notch.

    Mirrored at an epoch's ends, the mains jump in phase, which spreads them beyond the notch.
    """
    sfreq, mains = recording.sfreq, _notch(settings, recording.sfreq)
    if recording.epoch_tmin is None or not (settings.enabled and is_notched(settings, sfreq)):
        return False
    seconds = np.diff(recording.spans).min() / sfreq
    short = _FEWEST_PERIODS / mains <= seconds < fir.PERIODS / _NOTCH_TRANSITION
    return bool(short and mains <= pass_band(settings, sfreq)[1])


def _notch(settings: FilterSettings, sfreq: float) -> float:
    """In Hz. Where the mains are not known, 50 Hz is notched only outside the pass band."""
    if settings.notch is not None:
        return settings.notch
    usual = MAINS_FREQUENCIES[0]
    return usual if pass_band(settings, sfreq)[1] < usual else 0.0


def _transition(edge: float) -> float:
    """Width in Hz over which MNE's filter rolls off beyond an edge of its band."""
    return max(edge / 4, 2.0)


def filter_recording(recording: Recording, settings: FilterSettings) -> Recording:
    """The recording with each span filtered by itself; what lies outside the spans becomes zero.

    Its samples are float64, also with the filter off.
    """
    if not settings.enabled:
        data = recording.data.astype(float, copy=False)
        return recording if data is recording.data else replace(recording, data=data)
    settings = with_mains(settings, recording)
    kernel, notes = _design(settings, recording.sfreq)
    hum = _notch(settings, recording.sfreq) if regresses_mains(settings, recording) else 0.0
    filtered = np.zeros(recording.data.shape)
    lengths = recording.spans[:, 1] - recording.spans[:, 0]
    for length in np.unique(lengths):
        spans = recording.spans[lengths == length]
        _filter_spans(recording.data, spans, kernel, hum / recording.sfreq, filtered)
    low = settings.band[0]
    if low and lengths.max() < 3 * recording.sfreq / low:
        notes.append(
            f"The data come in stretches of at most {lengths.max() / recording.sfreq:.3g} s, short "
            f"for a high-pass at {low:g} Hz: their slowest part is distorted."
        )
    band = pass_band(settings, recording.sfreq)
    return replace(recording, data=filtered, band=band, notes=(*recording.notes, *notes))


def _filter_spans(
    data: FloatArray, spans: IntArray, kernel: FloatArray, hum: float, out: FloatArray
) -> None:
    """Filter `spans` of one length, shape (n_spans, 2), from `data` into `out`.

    Those two have shape (n_channels, n_samples), and `kernel` has shape (n_taps,). A sinusoid of
    `hum` cycles per sample is first regressed out of each span, unless that is 0.
    """
    length = int(spans[0, 1] - spans[0, 0])
    # For many short epochs, filter each impulse once and the rest is a matrix product.
    many = length <= min(_SHORT, len(spans) * len(data))
    matrix = fir.convolve(np.eye(length), kernel) if many else None
    n_together = max(1, _VALUES_AT_ONCE // (len(spans) * length))

    def filter_channels(first: int) -> None:
        channels = slice(first, first + n_together)
        rows = np.vstack([data[channels, start:stop] for start, stop in spans])
        if hum:
            rows = rows - fitted_sinusoid(rows, hum)
        rows = fir.convolve(rows, kernel) if matrix is None else rows @ matrix
        for (start, stop), block in zip(spans, rows.reshape(len(spans), -1, length), strict=True):
            out[channels, start:stop] = block

    list(on_cores(filter_channels, range(0, len(data), n_together)))


def _design(settings: FilterSettings, sfreq: float) -> tuple[FloatArray, list[str]]:
    low, high = pass_band(settings, sfreq)
    narrowest = min(low or 2.0, _NOTCH_TRANSITION if is_notched(settings, sfreq) else 2.0)
    if fir.PERIODS * sfreq / narrowest > _MOST_TAPS:
        raise InputError(
            f"At {sfreq:g} Hz this filter would be too long. Raise the band's lower edge, leave "
            "out the notch, or check the sampling rate."
        )
    notes = []
    if high < settings.band[1]:
        notes.append(f"The band ends at {high:g} Hz, to stay under Nyquist ({sfreq / 2:g} Hz).")
    kernel = fir.low_pass(high, min(high + _transition(high), sfreq / 2), sfreq)
    if low:
        kernel = fir.difference(kernel, fir.low_pass(max(low - _transition(low), 0), low, sfreq))
    mains = _notch(settings, sfreq)
    if mains + 1 >= sfreq / 2 and mains:
        notes.append(f"The {mains:g} Hz notch is left out: it is not under Nyquist.")
    elif is_notched(settings, sfreq):
        reach = mains / 400 + _NOTCH_TRANSITION
        above = fir.low_pass(mains + reach - _NOTCH_TRANSITION, mains + reach, sfreq)
        below = fir.low_pass(mains - reach, mains - reach + _NOTCH_TRANSITION, sfreq)
        kernel = fir.difference(kernel, fir.cascade(kernel, fir.difference(above, below)))
    return kernel, notes
