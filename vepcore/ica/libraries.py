"""Picard and ICLabel's network, without the rest of their packages.

Importing `picard` loads scikit-learn, and `mne_icalabel` loads MNE's plotting: together longer than
a P300 session takes to analyse. If a package is not laid out as expected, it is imported whole.
"""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from vepcore.arrays import FloatArray

__all__ = ["load_picard", "run_iclabel"]


@cache
def load_picard() -> Callable[..., Any]:
    """The function `picard.picard`."""
    bare = ModuleType("_picard_solver_only")
    bare.__path__ = [str(_folder_of("picard"))]
    sys.modules.setdefault(bare.__name__, bare)
    try:
        return import_module(f"{bare.__name__}.solver").picard
    except (ImportError, AttributeError):
        return import_module("picard").picard


def run_iclabel(
    images: FloatArray, spectra: FloatArray, autocorrelations: FloatArray
) -> FloatArray:
    """The probabilities, shape (n_components, 7), for the arrays of `network_inputs`."""
    # Unless told before it loads, ONNX Runtime sends usage events to its maker.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    if (network := _network()) is None:
        whole = import_module("mne_icalabel.iclabel")
        return np.asarray(whole.run_iclabel(images, spectra, autocorrelations, "onnx"), dtype=float)
    # The network averages over each map's two signs and two mirror images.
    maps = [sign * side for side in (images, images[:, ::-1]) for sign in (1, -1)]
    inputs = {"topo": maps, "psds": [spectra] * 4, "autocorr": [autocorrelations] * 4}
    batches = {
        name: np.concatenate(parts, axis=3).transpose(3, 2, 0, 1).astype(np.float32)
        for name, parts in inputs.items()
    }
    return np.asarray(network.run(None, batches)[0], dtype=float)


@cache
def _network() -> Any:
    import onnxruntime

    file = _folder_of("mne_icalabel") / "iclabel/network/assets/ICLabelNet.onnx"
    return onnxruntime.InferenceSession(file) if file.is_file() else None


def _folder_of(package: str) -> Path:
    if (spec := find_spec(package)) is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {package!r}", name=package)
    return Path(spec.origin).parent
