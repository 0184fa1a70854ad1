"""Spatial filters that bring out spectral lines, and their cross-validated output."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from vepcore.arrays import ComplexArray, FloatArray, IntArray

__all__ = ["best_filter", "held_out", "line_snr", "real_rows", "whitener"]

# Real observations of the noise for each dimension that is whitened.
_ROWS_PER_DIMENSION = 4
_ROUNDING = 1e-10
_FOLDS = 8

Fit = Callable[[list[ComplexArray]], FloatArray]


def real_rows(coefficients: ComplexArray) -> FloatArray:
    """Real and imaginary parts as observations, shape (n_observations, n_signals)."""
    rows = coefficients.reshape(-1, coefficients.shape[-1])
    return np.vstack([rows.real, rows.imag])


def whitener(rows: FloatArray, least: int = 1) -> FloatArray:
    """Shape (n_signals, n_kept): `rows` times it are orthonormal, in as many as they support."""
    values, vectors = np.linalg.eigh(rows.T @ rows)
    n = min(int((values > _ROUNDING * values[-1]).sum()), len(rows) // _ROWS_PER_DIMENSION)
    kept = slice(-max(n, least), None)
    return np.asarray(
        vectors[:, kept] / np.sqrt(values[kept].clip(min=_ROUNDING * values[-1] + 1e-300))
    )


def best_filter(lines: list[ComplexArray]) -> FloatArray:
    """The filter, shape (1, n_signals), with the most power at the lines over that beside them.

    Each of `lines` has shape (n_transforms, n_bins, n_signals), with the line in bin 0.
    """
    white = whitener(np.vstack([real_rows(line) for line in lines]))
    peaks = np.vstack([real_rows(line[:, 0]) for line in lines]) @ white
    return np.asarray(white @ np.linalg.eigh(peaks.T @ peaks)[1][:, -1])[None]


def line_snr(coefficients: ComplexArray) -> FloatArray:
    """Each signal's power at the line over the mean beside it."""
    power = (np.abs(coefficients) ** 2).mean(axis=0)
    return np.asarray(power[0] / power[1:].mean(axis=0).clip(min=1e-300))


def held_out(lines: list[ComplexArray], fit: Fit) -> list[ComplexArray]:
    """`lines` through the filters that `fit` gives, each part through those of the other parts.

    The parts are trials, or for a single transform stretches of time. The filters of each part
    are turned and scaled so that they pass the same sources as those fitted to everything.
    """
    whole = fit(lines)
    rows = np.vstack([real_rows(line) for line in lines])
    patterns = np.linalg.lstsq(rows @ whole.T, rows)[0].T
    single = len(lines[0]) == 1
    parts = [_in_time(line) if single else line for line in lines]
    n_folds = min(_FOLDS, *map(len, parts))
    folds = [np.arange(len(part)) * n_folds // len(part) for part in parts]
    outputs: list[ComplexArray] = [
        np.empty((*part.shape[:2], len(whole)), dtype=np.complex128) for part in parts
    ]
    for fold in range(n_folds):
        seen = [part[of != fold] for part, of in zip(parts, folds, strict=True)]
        filters = fit([_in_frequency(part) for part in seen] if single else seen)
        left, _, right = np.linalg.svd(filters @ patterns)
        filters = (left @ right).T @ filters
        filters *= (_rms(rows @ whole.T) / _rms(rows @ filters.T))[:, None]
        for part, of, output in zip(parts, folds, outputs, strict=True):
            output[of == fold] = part[of == fold] @ filters.T
    return [_in_frequency(output) for output in outputs] if single else outputs


def _rms(outputs: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(outputs, axis=0).clip(min=1e-300))


def _in_time(line: ComplexArray) -> ComplexArray:
    """One transform's bins as the narrow band's samples in time, shape (n_bins, 1, n_signals)."""
    return np.asarray(fft.ifft(line[0, _fft_order(line.shape[1])], axis=0))[:, None]


def _fft_order(n_bins: int) -> IntArray:
    """Takes bins in the order 0, 1, −1, 2, −2, … to that of the Fourier transform."""
    bins = np.arange(n_bins)
    return np.r_[0, bins[1::2], bins[2::2][::-1]]


def _in_frequency(samples: ComplexArray) -> ComplexArray:
    return np.asarray(fft.fft(samples[:, 0], axis=0))[None, np.argsort(_fft_order(len(samples)))]
