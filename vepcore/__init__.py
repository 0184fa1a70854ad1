"""Count the sources in an EEG or MEG recording and find those that respond to a stimulus.

The names in `__all__` are the public API. They load on first use, so that the command line starts
quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vepcore.analysis.by_name import analyse
    from vepcore.errors import InputError
    from vepcore.io import read_recording, to_mne
    from vepcore.p300 import P300Analysis
    from vepcore.recording import Recording
    from vepcore.settings import Settings
    from vepcore.simulate import simulate_demo
    from vepcore.study.p300_group import analyse_p300_group
    from vepcore.transient import TransientAnalysis
    from vepcore.vep import VepAnalysis, analyse_sweep

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "P300Analysis",
    "Recording",
    "Settings",
    "TransientAnalysis",
    "VepAnalysis",
    "analyse",
    "analyse_p300_group",
    "analyse_sweep",
    "read_recording",
    "simulate_demo",
    "to_mne",
]

_HOMES = {
    "InputError": "errors",
    "P300Analysis": "p300",
    "Recording": "recording",
    "Settings": "settings",
    "TransientAnalysis": "transient",
    "VepAnalysis": "vep",
    "analyse": "analysis.by_name",
    "analyse_p300_group": "study.p300_group",
    "analyse_sweep": "vep",
    "read_recording": "io",
    "simulate_demo": "simulate",
    "to_mne": "io",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vepcore' has no attribute {name!r}")
    return getattr(import_module(f"vepcore.{_HOMES[name]}"), name)
