"""ICLabel: how likely each component is to be brain, muscle, eye, heart or noise.

References
----------
Pion-Tonachini et al. (2019). ICLabel: an automated electroencephalographic independent component
classifier, dataset, and website.
"""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.ica.label_features import network_inputs
from vepcore.ica.libraries import run_iclabel
from vepcore.prepare import Segments
from vepcore.recording import Recording
from vepcore.text import in_words

__all__ = ["CLASSES", "ICLABEL_BAND", "Labels", "label_components"]

CLASSES = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")
ICLABEL_BAND = (1.0, 100.0)

_FEWEST_CHANNELS, _WHOLE_HEAD_CHANNELS = 4, 30
_MOST_WINDOWS = 300
# ICLabel reads spectra in dB of µV, so its answer moves with the unit. Every recording is
# brought to the size of ordinary EEG first.
_TYPICAL_VOLTS = 10e-6


@dataclass(frozen=True, eq=False)
class Labels:
    """ICLabel's answer, or why there is none.

    Attributes
    ----------
    probabilities : ndarray, shape (n_components, 7), or None
        Columns in the order of `CLASSES`; None if ICLabel could not run.
    notes : tuple of str
        Why it could not run, or one sentence on how the data differ from those it learnt from.
    whole_head : bool
        Whether it ran on as many channels as it is made for.
    """

    probabilities: FloatArray | None
    notes: tuple[str, ...] = ()
    whole_head: bool = False

    def likeliest(self, component: int) -> tuple[str, float] | None:
        """The most probable class of the component at this index, and its probability."""
        if self.probabilities is None:
            return None
        row = self.probabilities[component]
        return CLASSES[int(row.argmax())], float(row.max())


def label_components(
    recording: Recording,
    windows: Segments,
    patterns: FloatArray,
    unmixing: FloatArray,
    fitted_band: tuple[float, float] = ICLABEL_BAND,
    method: str = "picard",
) -> Labels:
    """Run ICLabel, with the maps re-referenced to their average as it expects.

    Parameters
    ----------
    recording : Recording
        For its kind and positions.
    windows : Segments
        Stretches of equal length, about a second or more, filtered to `ICLABEL_BAND`.
    patterns : ndarray, shape (n_channels, n_components)
    unmixing : ndarray, shape (n_components, n_channels)
    fitted_band : (float, float)
        The band in Hz of the data that ICA was fitted on.
    method : str
        The ICA algorithm.
    """
    if reason := _why_unusable(recording, windows):
        return Labels(None, (f"ICLabel did not run: {reason}",))
    chosen = windows.at(windows.spans[:: -(-len(windows) // _MOST_WINDOWS)])
    trials = np.stack(list(chosen))
    trials = trials - trials.mean(axis=-1, keepdims=True)
    trials *= _TYPICAL_VOLTS / np.median(np.sqrt(np.mean(trials**2, axis=1)))
    placed = recording.placed
    try:
        probabilities = _probabilities(
            recording.positions[placed], patterns[placed], unmixing @ trials, recording.sfreq
        )
    except ImportError:
        return Labels(
            None, ("ICLabel did not run: install it with pip install mne-icalabel[onnx]",)
        )
    if not np.isfinite(probabilities).all():
        return Labels(None, ("ICLabel gave no answer: a component has a flat map or no signal.",))
    cautions = _cautions(recording, trials, fitted_band, method)
    return Labels(probabilities, cautions, bool(placed.sum() >= _WHOLE_HEAD_CHANNELS))


def _why_unusable(recording: Recording, windows: Segments) -> str:
    if recording.kind != "eeg":
        return "it knows EEG only."
    if recording.placed.sum() < _FEWEST_CHANNELS:
        return (
            f"it needs positions for at least {_FEWEST_CHANNELS} channels. "
            "Give the channels their 10-20 names."
        )
    if recording.sfreq < 50:
        return "it needs a sampling rate of at least 50 Hz."
    if not len(windows) or windows.lengths.min() < int(recording.sfreq):
        return "it needs epochs of at least 1 s."
    return ""


def _cautions(
    recording: Recording, trials: FloatArray, fitted_band: tuple[float, float], method: str
) -> tuple[str, ...]:
    """How the data differ from ICLabel's training data.

    `trials` has shape (n_windows, n_channels, n_times), in V; `fitted_band` is in Hz.
    """
    n_placed = int(recording.placed.sum())
    n_unplaced = len(recording.channels) - n_placed
    power = (np.abs(np.fft.rfft(trials * np.hanning(trials.shape[-1]))) ** 2).mean(axis=(0, 1))
    freqs = np.fft.rfftfreq(trials.shape[-1], 1 / recording.sfreq)
    top = freqs[power > 1e-5 * power.max()].max()
    differences = {
        f"only {n_placed} channels": n_placed < _WHOLE_HEAD_CHANNELS,
        f"{n_unplaced} channel(s) with no position": n_unplaced > 0,
        "no average reference": trials.mean(axis=1).std() > 0.01 * trials.std(),
        f"ICA fitted on {fitted_band[0]:g}–{fitted_band[1]:g} Hz": fitted_band != ICLABEL_BAND,
        f"next to nothing above {top:.0f} Hz": top < 90,
        f"ICA by {method}": method not in ("infomax", "picard"),
    }
    found = in_words(words for words, applies in differences.items() if applies)
    caution = (
        "ICLabel's labels are only a hint. It learnt from whole-head, average-referenced EEG at "
        f"1–100 Hz, and these data have {found}."
    )
    return (caution,) if found else ()


def _probabilities(
    positions: FloatArray, patterns: FloatArray, sources: FloatArray, sfreq: float
) -> FloatArray:
    """The network's output for `sources`, shape (n_windows, n_components, n_times).

    `positions` has shape (n_channels, 3), and `patterns` (n_channels, n_components) in V; the
    result has shape (n_components, 7).
    """
    maps = patterns - patterns.mean(axis=0)
    sizes = np.sqrt(np.mean(maps**2, axis=0))
    with np.errstate(all="ignore"):
        inputs = network_inputs(positions, maps, 1e6 * sizes[:, None] * sources, sfreq)
    if not all(np.isfinite(each).all() for each in inputs):
        return np.full((len(sizes), len(CLASSES)), np.nan)
    return run_iclabel(*inputs)
