"""Noise that is like the data in all but having sources, to see what ICA makes of none."""

import numpy as np
from scipy import fft

from vepcore.ica.whitening import Whitened, sphere

__all__ = ["gaussian_surrogate"]

# The spectrum is smoothed over this share of its axis. A line left in it would be a sine, which is
# a source to ICA whatever its phase.
_SMOOTHING = 0.01


def gaussian_surrogate(whitened: Whitened, n_components: int, seed: int = 0) -> Whitened:
    """Gaussian noise with the length and spectrum of the weakest `n_components` of `whitened`.

    Shorter noise would be quicker, but gives tighter clusters by chance.
    """
    from scipy.ndimage import uniform_filter1d

    weakest = whitened.samples[-n_components:]
    power = (np.abs(fft.rfft(weakest)) ** 2).mean(axis=0, dtype=np.float64)
    power = uniform_filter1d(power, max(1, round(_SMOOTHING * len(power)))).clip(min=0)
    noise = np.random.default_rng([seed, 3]).standard_normal(weakest.shape)
    coloured = fft.irfft(fft.rfft(noise) * np.sqrt(power / power.mean()), weakest.shape[1])
    identity = np.eye(n_components)
    samples = sphere(coloured.astype(np.float32))[0]
    return Whitened(samples, identity, identity, np.zeros(n_components))
