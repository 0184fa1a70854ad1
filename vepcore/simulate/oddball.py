"""A visual oddball with a known P3b, for several subjects and sessions.

Eight objects flash in random order, five a second, and one is the target, so epochs overlap as in a
speller. The P3b is no easier to see than a real one: its source also carries ongoing activity, it
varies from trial to trial, and there are more sources than eight channels can separate.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray, IntArray
from vepcore.errors import InputError
from vepcore.recording import Events, Recording, Truth
from vepcore.simulate.head import Head, eeg_head
from vepcore.simulate.signals import pink_noise, rhythm, slow_noise, standardize

__all__ = ["CAPS", "OddballDesign", "simulate_oddball"]

_PAPER_CAP = "C3 Cz C4 CPz P3 Pz P4 POz"
_WHOLE_CAP = (
    "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 "
    "CP5 CP1 CPz CP2 CP6 P7 P3 Pz P4 P8 PO7 POz PO8 O1 Oz O2"
)
CAPS = {8: tuple(_PAPER_CAP.split()), 32: tuple(_WHOLE_CAP.split())}

SFREQ = 250.0
_MONTAGE, _RIGHT_EAR = "colin27_1020", "A2"
_OBJECTS, _FLASHES_PER_BLOCK = 8, 80
_FLASH_INTERVAL, _PAUSE = 0.2, 2.0
_N_ONGOING = 10
_SPECTRAL_SLOPE = 1.3

# Location and orientation in the sphere, whose x points right, y to the nose and z up.
_DIPOLES = {
    "P3b": ((0.0, -0.3, 0.42), (0.0, -0.45, 0.9)),
    "P3a": ((0.0, 0.2, 0.48), (0.0, 0.25, 1.0)),
    "visual": ((0.0, -0.68, 0.1), (0.0, -1.0, 0.3)),
    "alpha left": ((-0.28, -0.55, 0.25), (-0.2, -0.8, 0.6)),
    "alpha right": ((0.28, -0.55, 0.25), (0.2, -0.8, 0.6)),
}


@dataclass(frozen=True)
class OddballDesign:
    """One session. A subject keeps their anatomy and typical P3b in every session and cap.

    Attributes
    ----------
    n_channels : {8, 32}
    subject, session : int
    n_flashes : int
        One in eight is a target.
    p3b_uv : float
        A typical subject's single-trial peak on the best channel; 0 plants no P3a or P3b.
    jitter_ms : float
        Standard deviation of the P3b's latency from trial to trial.
    """

    n_channels: int = 8
    subject: int = 1
    session: int = 1
    n_flashes: int = 1600
    p3b_uv: float = 7.0
    jitter_ms: float = 40.0

    def __post_init__(self) -> None:
        if self.n_channels not in CAPS:
            raise InputError(
                f"The oddball has no cap of {self.n_channels}. Choose 8 or 32 channels."
            )
        if not 80 <= self.n_flashes <= 20_000:
            raise InputError(f"Cannot simulate {self.n_flashes} flashes. Choose from 80 to 20000.")
        if min(self.subject, self.session) < 1 or min(self.p3b_uv, self.jitter_ms) < 0:
            raise InputError("Count subjects and sessions from 1, and give sizes of 0 or more.")


@dataclass(frozen=True, eq=False)
class _Source:
    """A pattern whose largest weight is 1, and a time course in µV."""

    label: str
    pattern: FloatArray
    course: FloatArray


def simulate_oddball(
    design: OddballDesign = OddballDesign(), seed: int = 0, name: str = ""
) -> Recording:
    """Continuous EEG against the right ear, with the events "target" and "nontarget"."""
    subject = np.random.default_rng([seed, design.subject])
    rng = np.random.default_rng([seed, design.subject, design.session])
    onsets, is_target = _flashes(rng, design.n_flashes)
    n_samples = int(onsets[-1] + _PAUSE * SFREQ)
    latency = subject.uniform(0.34, 0.45) + rng.normal(0, 0.008)
    amplitude = design.p3b_uv * subject.lognormal(0, 0.2) * rng.lognormal(0, 0.1)
    p3a_latency, p3a_amplitude = subject.uniform(0.25, 0.28), subject.uniform(0.4, 0.9) * amplitude

    # Sources are scaled on the whole cap, so that the small cap sees a part of the same head.
    head = eeg_head(_MONTAGE, (*CAPS[32], _RIGHT_EAR))
    named, ongoing, dense = _brain_patterns(head, subject, rng)
    targets = onsets[is_target]
    p3b = _bumps(rng, n_samples, targets, latency, 0.06, design.jitter_ms / 1000)
    p3a = _bumps(rng, n_samples, targets, p3a_latency, 0.03, 0.015)
    p1, n1 = (_bumps(rng, n_samples, onsets, t, 0.02, 0.005) for t in (0.1, 0.17))
    courses = [
        amplitude * p3b + 4 * _ongoing(rng, n_samples),
        p3a_amplitude * p3a + 4 * _ongoing(rng, n_samples),
        1.5 * p1 - 2.5 * n1 + 3 * _ongoing(rng, n_samples),
        *(6 * rhythm(rng, n_samples, SFREQ, 10.0, 0.8) for _ in range(2)),
    ]
    sources = [_Source(*parts) for parts in zip(_DIPOLES, named.T, courses, strict=True)]
    sources += [
        _Source(f"ongoing {i}", pattern, rng.uniform(2, 5) * _ongoing(rng, n_samples))
        for i, pattern in enumerate(ongoing.T, start=1)
    ]
    sources += _artifacts(head, rng, n_samples)

    rows = [CAPS[32].index(channel) for channel in CAPS[design.n_channels]]
    patterns = np.column_stack([source.pattern[rows] for source in sources])
    data = patterns @ np.array([source.course for source in sources])
    data += _background(rng, dense[rows], n_samples)
    _add_electrode_pops(rng, data)
    labels = tuple(source.label for source in sources)
    details = {
        "paradigm": "oddball",
        "subject": design.subject,
        "session": design.session,
        "p3b_latency_ms": 1000 * latency,
        "p3b_amplitude_uv": amplitude,
        "p3b_jitter_ms": design.jitter_ms,
        "p3a_latency_ms": 1000 * p3a_latency,
        "p3a_amplitude_uv": p3a_amplitude,
    }
    return eeg_head(_MONTAGE, CAPS[design.n_channels]).recording(
        name or f"Simulated oddball, subject {design.subject}, session {design.session}",
        1e-6 * data,
        SFREQ,
        Events.of(onsets, np.where(is_target, "target", "nontarget")),
        Truth(patterns, labels, np.isin(labels, ["P3b", "P3a", "visual"]), details),
    )


def _flashes(rng: np.random.Generator, n_flashes: int) -> tuple[IntArray, BoolArray]:
    """Every object flashes once a round, and a pause precedes each block."""
    index = np.arange(n_flashes)
    seconds = index * _FLASH_INTERVAL + (1 + index // _FLASHES_PER_BLOCK) * _PAUSE
    rounds = [rng.permutation(_OBJECTS) for _ in range(-(-n_flashes // _OBJECTS))]
    return np.round(seconds * SFREQ).astype(np.int64), np.concatenate(rounds)[:n_flashes] == 0


def _brain_patterns(
    head: Head, subject: np.random.Generator, session: np.random.Generator
) -> list[FloatArray]:
    """Patterns of the named sources, of the other distinct ones and of the dense background."""
    places, moments = np.array(list(_DIPOLES.values())).swapaxes(0, 1)
    places = places + subject.uniform(-0.06, 0.06, places.shape)
    moments = moments + subject.normal(0, 0.12, moments.shape)
    others = head.random_dipoles(subject, _N_ONGOING + 200, radii=(0.4, 0.78))
    # The cap never sits twice in quite the same place.
    places = np.vstack([places, others[0]]) + session.uniform(-0.02, 0.02, 3)
    fields = head.patterns(places, np.vstack([moments, others[1]]))
    return np.split(_ear_referenced(fields), [len(_DIPOLES), len(_DIPOLES) + _N_ONGOING], axis=1)


def _ear_referenced(fields: FloatArray) -> FloatArray:
    """`fields`, shape (n_channels + 1, ...), referenced to its last row and scaled to peak 1."""
    referenced = fields[:-1] - fields[-1]
    return referenced / np.abs(referenced).max(axis=0)


def _artifacts(head: Head, rng: np.random.Generator, n_samples: int) -> Iterator[_Source]:
    """Blinks, both temporal muscles and the heart: sources outside the brain."""
    sensors = (head.positions - head.sphere["r0"]) / head.radius

    def around(place: tuple[float, float, float], reach: float) -> FloatArray:
        return np.asarray((reach**2 + ((sensors - place) ** 2).sum(axis=1)) ** -1.5)

    seconds = n_samples / SFREQ
    blinks = rng.integers(n_samples, size=max(1, round(seconds / 5)))
    eyes = around((-0.35, 1.0, -0.35), 0.5) + around((0.35, 1.0, -0.35), 0.5)
    yield _Source("blink", _ear_referenced(eyes), 110 * _bumps(rng, n_samples, blinks, 0, 0.06, 0))
    for side, x in (("left", -1.0), ("right", 1.0)):
        bursts = rng.integers(n_samples, size=max(1, round(seconds / 12)))
        tension = 0.15 + _bumps(rng, n_samples, bursts, 0, 0.5, 0)
        course = 25 * tension * pink_noise(rng, n_samples, SFREQ, -0.3)
        yield _Source(f"muscle {side}", _ear_referenced(around((x, 0.15, 0.05), 0.25)), course)
    beats = np.cumsum(rng.normal(0.85, 0.04, int(seconds / 0.7)) * SFREQ).astype(np.int64)
    waves = ((1.0, 0.0, 0.012), (-0.3, 0.03, 0.012), (0.25, 0.25, 0.04))
    ecg = sum(size * _bumps(rng, n_samples, beats, t, width, 0, 0.05) for size, t, width in waves)
    yield _Source("heart", _ear_referenced(sensors @ (-0.8, -0.5, -0.2)), 20 * np.asarray(ecg))


def _background(rng: np.random.Generator, dense: FloatArray, n_samples: int) -> FloatArray:
    """Gaussian 1/f activity of the dense dipoles, 5 µV on average, and 1 µV of sensor noise.

    `dense` holds their patterns, shape (n_channels, n_dipoles). The result has shape (n_channels,
    n_samples), in µV.
    """
    vectors, sizes, _ = np.linalg.svd(dense, full_matrices=False)
    mixing = 5 * vectors * sizes / np.sqrt(np.mean(sizes**2))
    activity = np.array([pink_noise(rng, n_samples, SFREQ, _SPECTRAL_SLOPE) for _ in sizes])
    return mixing @ activity + rng.standard_normal((len(dense), n_samples))


def _add_electrode_pops(rng: np.random.Generator, data: FloatArray) -> None:
    """Add an electrode pop about once a minute, for epoch rejection to find.

    `data` has shape (n_channels, n_samples), in µV, and is changed in place.
    """
    decay = np.exp(-np.arange(SFREQ) / (0.15 * SFREQ))
    n_starts = data.shape[1] - len(decay)
    for start in rng.integers(n_starts, size=round(n_starts / SFREQ / 60)):
        size = rng.choice([-1, 1]) * rng.uniform(150, 500)
        data[rng.integers(len(data)), start : start + len(decay)] += size * decay


def _bumps(
    rng: np.random.Generator,
    n_samples: int,
    onsets: IntArray,
    latency: float,
    width: float,
    jitter: float,
    size_spread: float = 0.35,
) -> FloatArray:
    """A Gaussian of mean height 1 and SD `width` s, `latency` ± `jitter` s after each onset.

    `onsets` has shape (n_events,), in samples; the result has shape (n_samples,).
    """
    centres = onsets + SFREQ * rng.normal(latency, jitter, len(onsets))
    sizes = rng.lognormal(-(size_spread**2) / 2, size_spread, len(onsets))
    reach = int(4 * width * SFREQ)
    columns = np.round(centres).astype(np.int64)[:, None] + np.arange(-reach, reach + 1)
    heights = sizes[:, None] * np.exp(-0.5 * ((columns - centres[:, None]) / (width * SFREQ)) ** 2)
    inside = (columns >= 0) & (columns < n_samples)
    return np.bincount(columns[inside], heights[inside], minlength=n_samples).astype(float)


def _ongoing(rng: np.random.Generator, n_samples: int) -> FloatArray:
    """Broadband activity of unit variance that waxes and wanes."""
    envelope = np.exp(0.4 * slow_noise(rng, n_samples, SFREQ, 1.0))
    return standardize(envelope * pink_noise(rng, n_samples, SFREQ, _SPECTRAL_SLOPE))
