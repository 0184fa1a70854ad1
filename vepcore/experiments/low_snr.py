"""Table 3 of Yao et al. (2018), with a noise-only control, the detection limit and line counts."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import gammainccinv

from vepcore.arrays import FloatArray, unit_rows
from vepcore.experiments.experiment import (
    Experiment,
    Finding,
    Outcome,
    Row,
    commonest,
    independent_draws,
    listed,
)
from vepcore.experiments.rivals import NOISE_ESTIMATES, merging, published_counts
from vepcore.order import find_spikes
from vepcore.order.published.noise_covariance import fourier_noise
from vepcore.prepare import Segments, eigenspectrum

__all__ = ["EXPERIMENT", "N_DIPOLES", "SNRS", "Sweep", "count_lines", "radial_field"]

SNRS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003, 0.0001)
N_DIPOLES = 4
_IN_TABLE = SNRS[::2]
_N_SENSORS, _N_SAMPLES, _N_TRIALS, _SFREQ = 128, 1000, 5, 1000.0
# The published Table 2 has a dipole at the centre and two of no strength. These are ours, in mm.
_LOCATIONS = np.array([[50.0, 0, 40], [-50, 0, 40], [0, 50, 40], [0, -50, 40]])
_MOMENTS = np.array([[0, 1.0, 0], [0, 0.8, 0], [0.6, 0, 0], [0.4, 0, 0]])
_FREQUENCIES = np.array([10, 15, 20, 30])
_PHASES = np.pi * np.array([0, 1 / 2, -1 / 4, 1 / 4])
_FALSE_LINE_CHANCE = 0.01


@dataclass(frozen=True, eq=False)
class Sweep:
    """Each method's answer, by its key in `published_counts` or "lines".

    Attributes
    ----------
    counts : dict
        By SNR.
    control : dict
        On the noise alone.
    clean : (int, int)
        SPE's groups and spikes on the signal alone.
    strengths : ndarray, shape (4,)
        The signal's population eigenvalues at SNR 1, after whitening with the true noise.
    limit : float
        √(K/T), under which a strength leaves no trace in the eigenvalues.
    """

    counts: dict[float, dict[str, int]]
    control: dict[str, int]
    clean: tuple[int, int]
    strengths: FloatArray
    limit: float = float(np.sqrt(_N_SENSORS / _N_SAMPLES))

    def n_visible(self, snr: float) -> int:
        return int((snr * self.strengths > self.limit).sum())


def radial_field(sensors: FloatArray, locations: FloatArray, moments: FloatArray) -> FloatArray:
    """Biot–Savart, less μ₀/4π. A sphere's volume currents add nothing to the radial field.

    Parameters
    ----------
    sensors : ndarray, shape (n_sensors, 3)
    locations, moments : ndarray, shape (n_dipoles, 3)
        Places are measured from the sphere's centre, all in one unit.

    Returns
    -------
    ndarray, shape (n_sensors, n_dipoles)
    """
    offsets = sensors[:, None] - locations
    fields = np.cross(moments, offsets) / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3
    return np.asarray(np.einsum("sdk,sk->sd", fields, unit_rows(sensors)))


def count_lines(data: FloatArray) -> int:
    """Count the peaks of the periodogram, summed over channels, with p < 0.01 under white noise.

    `data` has shape (n_channels, n_samples), in any unit.
    """
    floors = fourier_noise(Segments.whole(data, 1.0)).diagonal()
    power = np.abs(fft.rfft(data)[:, 1:-1]) ** 2 / data.shape[1] / floors[:, None]
    # Under noise each bin is exponential, and their sum over K channels is gamma of shape K.
    above = power.sum(axis=0) > gammainccinv(len(data), _FALSE_LINE_CHANCE / power.shape[1])
    return int((np.diff(above.astype(int), prepend=0) == 1).sum())


def measure(seed: int) -> Sweep:
    rng = np.random.default_rng(seed)
    sensors = rng.standard_normal((_N_SENSORS, 3))
    sensors[:, 2] = np.abs(sensors[:, 2])
    sensors *= 100 / np.linalg.norm(sensors, axis=1, keepdims=True)
    angles = 2 * np.pi * np.outer(_FREQUENCIES, np.arange(1, _N_SAMPLES + 1) / _SFREQ)
    signal = radial_field(sensors, _LOCATIONS, _MOMENTS) @ np.sin(angles + _PHASES[:, None])
    # The SNR holds at each sensor and in each trial; the trials are then averaged.
    noise_sd = signal.std(axis=1, keepdims=True) / np.sqrt(_N_TRIALS)

    def counts(snr: float, gain: float = 1.0) -> dict[str, int]:
        data = gain * signal + noise_sd / np.sqrt(snr) * rng.standard_normal(signal.shape)
        found = published_counts(Segments.whole(data, _SFREQ), int(rng.integers(2**32)))
        return found | {"lines": count_lines(data)}

    # Algorithm 1 leaves out the whitening when there is no noise.
    values = eigenspectrum(Segments.whole(signal, _SFREQ)).values
    clean = find_spikes(values, _N_SAMPLES, "gaussian", seed=seed)
    return Sweep(
        {snr: counts(snr) for snr in SNRS},
        counts(SNRS[-1], gain=0.0),
        (clean.n_groups, clean.n_spikes),
        np.linalg.eigvalsh(np.cov(signal / noise_sd))[::-1][:N_DIPOLES],
    )


def conclude(n_draws: int, draws: list[Sweep]) -> Outcome:
    def typical(answers: list[dict[str, int]]) -> dict[str, int]:
        return {key: commonest(each[key] for each in answers) for key in answers[0]}

    sweep = Sweep(
        {snr: typical([draw.counts[snr] for draw in draws]) for snr in SNRS},
        typical([draw.control for draw in draws]),
        (commonest(d.clean[0] for d in draws), commonest(d.clean[1] for d in draws)),
        np.median([draw.strengths for draw in draws], axis=0),
    )
    findings = {f"spe-{snr:g}": _spe(sweep, snr) for snr in _IN_TABLE} | _rivals(sweep)
    groups, spikes = sweep.clean
    findings["spe-clean"] = Finding(groups, f"Spikes: {spikes}.", merging([groups], [spikes]))
    setup = (
        f"{_N_SENSORS} magnetometers, {_N_SAMPLES} samples, the mean of {_N_TRIALS} trials; the "
        f"commonest answer in {n_draws} draws. The published dipoles are unusable; ours "
        "are tangential, 64 mm from the centre on the right, left, front and back, with moments "
        f"of {listed(np.linalg.norm(_MOMENTS, axis=1))}."
    )
    title = "Table 3, with Fourier, residual and thresholded noise estimates"
    return Outcome(findings, setup, {title: _table(sweep)}, sweep)


def _across(counts: dict[str, int], method: str) -> list[int]:
    return [counts[f"{method} {noise}"] for noise in NOISE_ESTIMATES]


def _spe(sweep: Sweep, snr: float) -> Finding:
    counts, visible = sweep.counts[snr], sweep.n_visible(snr)
    groups, spikes = _across(counts, "spe"), _across(counts, "spe_spikes")
    details = (
        f"Spikes: {listed(spikes)}. Spectral lines: {counts['lines']}. Noise alone gives "
        f"{listed(_across(sweep.control, 'spe'))}."
    )
    causes = [merging(groups, spikes)]
    if max(spikes) <= visible < N_DIPOLES:
        hidden = N_DIPOLES - visible
        causes.append(f"{hidden} of the {N_DIPOLES} sources lie under the detection limit √(K/T).")
    return Finding(groups, details, " ".join(filter(None, causes)))


def _rivals(sweep: Sweep) -> dict[str, Finding]:
    def extremes(*methods: str) -> list[int]:
        every = [n for snr in _IN_TABLE for m in methods for n in _across(sweep.counts[snr], m)]
        return [min(every), max(every)]

    unwhitened = [sweep.counts[snr][key] for snr in _IN_TABLE for key in ("aic", "mdl")]
    whitened = extremes("aic", "mdl")
    only_unwhitened = "They overcount only if the whitening, which is prescribed, is left out."
    shares = ("pca90", "pca80", "pca70")
    return {
        "pca": Finding(
            [sweep.counts[0.001][share] for share in shares],
            f"Noise alone gives {listed(sweep.control[share] for share in shares)}.",
        ),
        "criteria": Finding(
            whitened,
            f"Without the whitening they answer {min(unwhitened)} to {max(unwhitened)}.",
            only_unwhitened if whitened[1] <= N_DIPOLES < min(unwhitened) else "",
        ),
        "eif": Finding(
            extremes("eif"), f"Noise alone gives {listed(_across(sweep.control, 'eif'))}."
        ),
    }


def _table(sweep: Sweep) -> list[Row]:
    rows = [(f"{snr:g}", sweep.n_visible(snr), sweep.counts[snr]) for snr in SNRS]
    methods = {"AIC": "aic", "MDL": "mdl", "EIF": "eif", "SPE groups": "spe"}
    methods["SPE spikes"] = "spe_spikes"
    return [
        {"SNR": name, "Above the limit": visible}
        | {"PCA 90, 80, 70 %": listed(counts[f"pca{share}"] for share in (90, 80, 70))}
        | {label: listed(_across(counts, key)) for label, key in methods.items()}
        | {"Spectral lines": counts["lines"]}
        for name, visible, counts in [*rows, ("noise only", 0, sweep.control)]
    ]


EXPERIMENT = Experiment(independent_draws(measure), conclude, quick=7, full=41)
