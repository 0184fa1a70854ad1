"""Band-pass and notch, as one zero-phase FIR filter of MNE's design."""

from dataclasses import replace

import mne
import numpy as np
from scipy.signal import convolve

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.prepare.mains import MAINS_FREQUENCIES, find_mains
from vepcore.recording import Recording
from vepcore.settings import FilterSettings

__all__ = ["decimation_factor", "filter_recording", "is_notched", "pass_band", "with_mains"]

# The upper edge leaves this share of Nyquist free for the filter to roll off in.
_ROLL_OFF = 0.1
_SHORT = 1024
# Of 0.01 Hz at 10 kHz. MNE makes a kernel 3.3 times as long as a period of its transition band.
_MOST_TAPS, _NOTCH_TRANSITION = 2**22, 0.5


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
    return max(1, int(sfreq / (2 * max_frequency + 2 * _upper_transition(max_frequency))))


def is_notched(settings: FilterSettings, sfreq: float) -> bool:
    """Whether the notch is applied: above the band, the low-pass has removed the mains already."""
    high = pass_band(settings, sfreq)[1]
    return 0 < _notch(settings, sfreq) < min(high + _upper_transition(high), sfreq / 2 - 1)


def with_mains(settings: FilterSettings, recording: Recording) -> FilterSettings:
    """`settings` with the notch at this recording's mains, unless it was set."""
    if settings.notch is not None or not settings.enabled:
        return settings
    return replace(settings, notch=find_mains(recording) or _notch(settings, recording.sfreq))


def _notch(settings: FilterSettings, sfreq: float) -> float:
    """In Hz. Where the mains are not known, 50 Hz is notched only outside the pass band."""
    if settings.notch is not None:
        return settings.notch
    usual = MAINS_FREQUENCIES[0]
    return usual if pass_band(settings, sfreq)[1] < usual else 0.0


def _upper_transition(high: float) -> float:
    """Width in Hz over which MNE's low-pass rolls off."""
    return max(high / 4, 2.0)


def filter_recording(recording: Recording, settings: FilterSettings) -> Recording:
    """The recording with each span filtered by itself; what lies outside the spans becomes zero."""
    if not settings.enabled:
        return recording
    kernel, notes = _design(with_mains(settings, recording), recording.sfreq)
    filtered = np.zeros_like(recording.data, dtype=np.float64)
    lengths = recording.spans[:, 1] - recording.spans[:, 0]
    for length in np.unique(lengths):
        starts = recording.spans[lengths == length, 0]
        # For many short epochs, filter each impulse once and the rest is a matrix product.
        many = length <= min(_SHORT, len(starts) * len(filtered))
        matrix = _convolve(np.eye(length), kernel) if many else None
        for source, target in zip(recording.data, filtered, strict=True):
            rows = np.stack([source[start : start + length] for start in starts])
            rows = _convolve(rows, kernel) if matrix is None else rows @ matrix
            for start, row in zip(starts, rows, strict=True):
                target[start : start + length] = row
    low = settings.band[0]
    if low and lengths.max() < 3 * recording.sfreq / low:
        notes.append(
            f"The data come in stretches of at most {lengths.max() / recording.sfreq:.3g} s, short "
            f"for a high-pass at {low:g} Hz: their slowest part is distorted."
        )
    band = pass_band(settings, recording.sfreq)
    return replace(recording, data=filtered, band=band, notes=(*recording.notes, *notes))


def _design(settings: FilterSettings, sfreq: float) -> tuple[FloatArray, list[str]]:
    low, high = pass_band(settings, sfreq)
    narrowest = min(low or 2.0, _NOTCH_TRANSITION if is_notched(settings, sfreq) else 2.0)
    if 3.3 * sfreq / narrowest > _MOST_TAPS:
        raise InputError(
            f"At {sfreq:g} Hz this filter would be too long. Raise the band's lower edge, leave "
            "out the notch, or check the sampling rate."
        )
    notes = []
    if high < settings.band[1]:
        notes.append(f"The band ends at {high:g} Hz, to stay under Nyquist ({sfreq / 2:g} Hz).")
    kernel = mne.filter.create_filter(None, sfreq, low or None, high, verbose="error")
    mains = _notch(settings, sfreq)
    if mains + 1 >= sfreq / 2 and mains:
        notes.append(f"The {mains:g} Hz notch is left out: it is not under Nyquist.")
    elif is_notched(settings, sfreq):
        reach = mains / 400 + 0.5
        notch = mne.filter.create_filter(
            None,
            sfreq,
            mains + reach,
            mains - reach,
            l_trans_bandwidth=_NOTCH_TRANSITION,
            h_trans_bandwidth=_NOTCH_TRANSITION,
            verbose="error",
        )
        kernel = convolve(kernel, notch)
    return kernel, notes


def _convolve(rows: FloatArray, kernel: FloatArray) -> FloatArray:
    """Filter each row, mirrored at its ends so that no step enters the filter.

    `rows` has shape (n_rows, n_samples) and `kernel` shape (n_taps,).
    """
    # Importing scipy.signal takes a second, which the dashboard's first figure need not wait for.
    from scipy.signal import oaconvolve

    half, period = len(kernel) // 2, max(2 * rows.shape[1] - 2, 2)
    if len(kernel) > period + 1:
        # A mirrored row repeats, so taps that lie a period apart meet the same sample.
        taps = (np.arange(len(kernel)) - half + period // 2) % period
        kernel, half = np.bincount(taps, kernel, period + 1).astype(float), period // 2
    padded = np.pad(rows, [(0, 0), (half, half)], mode="reflect")
    return np.asarray(oaconvolve(padded, kernel[None], mode="valid", axes=1))
