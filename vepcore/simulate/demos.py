"""The demo recordings defined in `data/demos.toml`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.resources import read_bundled
from vepcore.settings.toml import parse_section
from vepcore.simulate.flicker import FlickerDesign, simulate_flicker
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.simulate.reversal import ReversalDesign, simulate_reversal

__all__ = ["Demo", "demos", "simulate_demo"]

# Each simulator takes (design, seed, name).
_SIMULATORS: dict[str, tuple[type, Callable[[Any, int, str], Recording]]] = {
    "flicker": (FlickerDesign, simulate_flicker),
    "oddball": (OddballDesign, simulate_oddball),
    "reversal": (ReversalDesign, simulate_reversal),
}


@dataclass(frozen=True)
class Demo:
    """A simulated recording on offer; `settings` (dotted paths) are those that analyse it."""

    title: str
    about: str
    simulator: str
    design: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)


@cache
def demos() -> dict[str, Demo]:
    return {name: Demo(**entry) for name, entry in read_bundled("demos.toml").items()}


def simulate_demo(
    name: str = "flicker", seed: int = 0, changes: dict[str, Any] | None = None
) -> Recording:
    """Make the demo `name`, with `changes` to the fields of its design."""
    if name not in demos():
        raise InputError(f"There is no simulation {name!r}. Choose from {', '.join(demos())}.")
    demo = demos()[name]
    design_type, simulate = _SIMULATORS[demo.simulator]
    return simulate(parse_section(design_type, demo.design | (changes or {})), seed, demo.title)
