"""A small simulated study: a sweep of flicker frequencies in MEG, and oddball sessions in EEG."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vepcore.io import write_fif
from vepcore.recording import Recording
from vepcore.report.outputs import Outputs
from vepcore.settings.checks import require
from vepcore.simulate.flicker import FlickerDesign, simulate_flicker
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.study.definition import FORMAT_VERSION

__all__ = ["StudyDesign", "simulate_study"]

_FLICKER = FlickerDesign(
    sfreq=125.0, n_trains=5, rest_seconds=30.0, pause_seconds=1.0, n_vep=2, alpha_drive=1.5, rank=64
)
_ALPHA_RANGE = (9.0, 11.0)
_N_FLASHES = 960

_TOP = f"""format_version = {FORMAT_VERSION}
title = "Simulated study"

[[recordings]]
pattern = "sub-{{subject}}/flicker_raw.fif"
analyses = ["count", "vep"]
"""
_ODDBALL = """
[[recordings]]
pattern = "sub-{subject}/oddball-{session}_raw.fif"
analyses = ["p300"]
settings.p300 = { target = "target", nontarget = "nontarget" }
"""


@dataclass(frozen=True)
class StudyDesign:
    """Every subject has their own sources and alpha frequency.

    Attributes
    ----------
    frequencies : tuple of float
        Of the flicker, in Hz.
    n_oddball_subjects, n_sessions : int
        How many of the subjects also do the oddball, and how often.
    """

    n_subjects: int = 3
    frequencies: tuple[float, ...] = (6.0, 8.0, 10.0, 12.0, 15.0)
    n_oddball_subjects: int = 2
    n_sessions: int = 2

    def __post_init__(self) -> None:
        require(1 <= self.n_subjects <= 99, "n_subjects", self.n_subjects, "from 1 to 99")
        for name in ("n_oddball_subjects", "n_sessions"):
            require(0 <= getattr(self, name) <= 99, name, getattr(self, name), "from 0 to 99")

    def sessions(self, subject: int) -> range:
        """The oddball sessions of a subject, both from 1."""
        return range(1, self.n_sessions + 1 if subject <= self.n_oddball_subjects else 1)


def simulate_study(
    folder: Path, design: StudyDesign = StudyDesign(), seed: int = 0, overwrite: bool = False
) -> list[dict[str, Any]]:
    """Write the recordings and their study.toml into `folder`; gives the truth of each.

    Files that vepcore did not write are replaced only with `overwrite`.
    """
    truths: list[dict[str, Any]] = []
    subjects = range(1, design.n_subjects + 1)
    names = [_name(n, "flicker") for n in subjects]
    names += [_name(n, f"oddball-{session}") for n in subjects for session in design.sessions(n)]
    outputs = Outputs(folder, "simulate", overwrite)
    outputs.check(["study.toml", *names])
    outputs.write(lambda stage: truths.extend(_simulate(stage, design, seed)))
    return truths


def _simulate(folder: Path, design: StudyDesign, seed: int) -> list[dict[str, Any]]:
    truths = []
    for number in range(1, design.n_subjects + 1):
        rng = np.random.default_rng([seed, number])
        alpha = round(rng.uniform(*_ALPHA_RANGE), 1)
        flicker = replace(_FLICKER, frequencies=design.frequencies, alpha_frequency=alpha)
        recording = simulate_flicker(flicker, int(rng.integers(2**32)))
        truths.append(_write(recording, folder, number, 1, "flicker"))
        for session in design.sessions(number):
            recording = simulate_oddball(OddballDesign(8, number, session, _N_FLASHES), seed)
            truths.append(_write(recording, folder, number, session, f"oddball-{session}"))
    text = _TOP + (_ODDBALL if len(truths) > design.n_subjects else "")
    (folder / "study.toml").write_bytes(text.encode())
    return truths


def _name(subject: int, stem: str) -> str:
    return f"sub-{subject:02}/{stem}_raw.fif"


def _write(
    recording: Recording, folder: Path, subject: int, session: int, stem: str
) -> dict[str, Any]:
    name, truth = _name(subject, stem), recording.truth
    assert truth is not None
    write_fif(recording, folder / name)
    return truth.details | {
        "file": name,
        "subject": f"{subject:02}",
        "session": str(session),
        "n_sources": len(truth.labels),
        "evoked": [label for label, on in zip(truth.labels, truth.evoked, strict=True) if on],
    }
