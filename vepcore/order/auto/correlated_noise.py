"""A noise floor that is shared between neighbouring channels.

Correlated noise has large eigenvalues of its own. What tells it from a source is its reach: it
links each channel to a few others, while a source links all that see it. The neighbours are found
from the data, so that positions, order and polarity of the channels play no part.
"""

from dataclasses import replace

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.order.auto.noise_floor import Floor, relative_to

__all__ = ["shared_floor"]

# Independent noise added to the covariance, relative to the noise in it. It keeps the model from
# chasing directions in which mixed noise happens to cancel.
_RIDGE = 0.3
_N_NEIGHBOURS = 10


def shared_floor(
    covariance: FloatArray,
    basis: FloatArray,
    variances: FloatArray,
    n_independent: float,
    most: int,
    thresholds: tuple[float, ...],
) -> Floor:
    """Fit Ψ by Fisher scoring: free between neighbours, with a tail that follows from them.

    Parameters
    ----------
    variances : ndarray, shape (n_channels,)
        A first estimate of each channel's noise.
    thresholds : tuple of float
        One per round: eigenvalues above it, up to `most` of them, are held to be sources.
    """
    scales = np.sqrt(variances)
    noise: FloatArray = np.eye(len(scales))
    data = (covariance / np.outer(scales, scales) + _RIDGE * noise) / (1 + _RIDGE)
    basis = np.linalg.qr(basis * scales[:, None])[0]
    floor = relative_to(data, noise, basis)
    n_neighbours = min(_N_NEIGHBOURS, len(scales) // 4)
    near = _first_neighbours(floor, n_independent, n_neighbours)
    for turn, threshold in enumerate(thresholds):
        count = min(most, int((floor.values > threshold).sum()))
        filters = floor.filters[:, count:]
        precision = filters @ filters.T
        gradient = filters * (floor.values[count:] - 1) @ filters.T
        if turn > 0:
            # A missed link passes for a faint source, so sources get a small say too.
            excess = floor.filters * (floor.values.clip(max=3) - 1) @ floor.filters.T
            near = _closest(noise + noise @ excess @ noise, n_neighbours)
        noise = _advance(noise, _scoring_step(noise, precision, gradient, near))
        floor = relative_to(data, noise, basis, near.sum() / 2)
    filters = floor.filters / (scales[:, None] * np.sqrt(1 + _RIDGE))
    return replace(floor, filters=filters)


def _correlations(covariance: FloatArray) -> FloatArray:
    scales = np.sqrt(covariance.diagonal().clip(min=1e-30))
    return covariance / np.outer(scales, scales)


def _strongest(links: FloatArray, n: int) -> BoolArray:
    """Each channel with itself and with the `n` others to which it is most linked."""
    sizes = np.abs(links)
    np.fill_diagonal(sizes, np.inf)
    chosen = (sizes >= np.sort(sizes, axis=1)[:, [-n - 1]]) & (sizes > 0)
    return np.asarray(chosen | chosen.T)


def _first_neighbours(floor: Floor, n_independent: float, n: int) -> BoolArray:
    """From partial correlations, which sources hardly touch, spread over a few steps."""
    partial = np.abs(_correlations(floor.filters / floor.values @ floor.filters.T))
    links = partial * (_strongest(partial, 4) & (partial > 3 / np.sqrt(n_independent)))
    return _strongest(np.linalg.matrix_power(links, 4), n)


def _closest(noise: FloatArray, n: int) -> BoolArray:
    """From an estimate of the noise covariance; shared neighbours count too."""
    correlations = _correlations(noise)
    links = correlations * _strongest(correlations, 6) + np.eye(len(noise)) / 2
    return _strongest(correlations + links @ links, n)


def _scoring_step(
    noise: FloatArray, precision: FloatArray, gradient: FloatArray, near: BoolArray
) -> FloatArray:
    """The change of Ψ that best answers `gradient`, among those that the model allows."""
    step = -noise * ~near
    step += _solve_near(precision, gradient - precision @ step @ precision, near)
    left = gradient - precision @ step @ precision
    # Each tail comes with the change between neighbours that best makes up for it.
    tails = np.array(
        [t - _solve_near(precision, precision @ t @ precision, near) for t in _tails(noise, near)]
    )
    information = np.einsum("aij,bij->ab", precision @ tails @ precision, tails)
    sizes = np.linalg.lstsq(information, np.einsum("aij,ij->a", tails, left), rcond=1e-4)[0]
    return np.asarray(step + np.tensordot(sizes, tails, 1))


def _tails(noise: FloatArray, near: BoolArray) -> list[FloatArray]:
    """What two and six steps from neighbour to neighbour would pass to further channels."""
    scales = np.sqrt(noise.diagonal())
    twice = np.linalg.matrix_power(_correlations(noise) * near, 2)
    tails = [steps * np.outer(scales, scales) * ~near for steps in (twice, twice @ twice @ twice)]
    return [tail / (np.linalg.norm(tail) + 1e-12) for tail in tails]


def _solve_near(precision: FloatArray, target: FloatArray, near: BoolArray) -> FloatArray:
    """X, zero beyond neighbours, with PXP = `target` between them, by conjugate gradients.

    Stopping after a few steps leaves alone what the data hardly determine.
    """
    diagonal = precision.diagonal()
    scaling = near / (np.outer(diagonal, diagonal) + precision**2 + 1e-6)
    solution, residual = np.zeros_like(target), target * near
    direction = residual * scaling
    size = np.vdot(residual, direction)
    for _ in range(8):
        if size < 1e-12:
            break
        response = precision @ direction @ precision * near
        length = size / np.vdot(direction, response)
        solution += length * direction
        residual -= length * response
        scaled = residual * scaling
        size, previous = np.vdot(residual, scaled), size
        direction = scaled + size / previous * direction
    return solution


def _advance(noise: FloatArray, step: FloatArray) -> FloatArray:
    """As much of `step` as keeps Ψ well above zero in every direction."""
    step = (step + step.T) / 2
    room = 0.8 * (noise - _RIDGE / 3 * np.eye(len(noise)))
    for share in 0.5 ** np.arange(8):
        if np.linalg.eigvalsh(room + share * step)[0] > 0:
            return np.asarray(noise + share * step)
    return noise
