"""Every rule's verdict on every component, with the reasons in words."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.settings.flicker import RULE_LABELS
from vepcore.vep.focus import Focus
from vepcore.vep.lookalikes import Lookalike
from vepcore.vep.published.angular import Angles
from vepcore.vep.published.visual_checks import OCCIPITAL, VISIBLE_PEAK
from vepcore.vep.response import Response

__all__ = ["RULE_NAMES", "Verdicts"]

RULE_NAMES = {
    **RULE_LABELS,
    "spectral": "Visual check: peak at a harmonic",
    "occipital": "Visual check: occipital map",
    "visual": "Both visual checks",
}
# A topography within this φ (cosine 0.92) of one at rest is the same source.
_SAME_SOURCE = 0.25
_DOUBTED_PEAK: dict[Lookalike, str] = {
    "rest": "Peak not clearly above rest's",
    "rhythm": "Peak as broad as a rhythm's",
    "transient": "Peak from the trials' onset",
    "heartbeat": "Peak at a multiple of the heart rate",
    "mains": "Peak at a mains frequency",
    "unknown": "Peak not shown to be a response",
}


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The evidence on each component; arrays have shape (n_components,).

    Attributes
    ----------
    rule : str
        The one whose verdict is final.
    response : Response
    focus : Focus
    angles, stable_angles : Angles or None
        Among all components, and among stable ones. None without rest, or without stable ones.
    chosen_tau : float or None
        The user's threshold for both angular rules.
    stability : ndarray
    stable : ndarray of bool
    peak_ratio, occipital : ndarray
        The measures behind the two visual checks; `occipital` is NaN without positions.
        Like the angles and the stability, they are those of ICA's own components.
    to_rest : ndarray or None
        φ from each component, as focused, to its nearest at rest. None if that may flicker.
    lookalike : str or None
        What speaks against the recording's strongest line that does not count.
    """

    rule: str
    response: Response
    focus: Focus
    angles: Angles | None
    stable_angles: Angles | None
    chosen_tau: float | None
    stability: FloatArray
    stable: BoolArray
    peak_ratio: FloatArray
    occipital: FloatArray
    to_rest: FloatArray | None
    lookalike: Lookalike | None

    @property
    def is_vep(self) -> BoolArray:
        return self.by_rule()[self.rule]

    def tau(self, rule: str = "angular") -> float | None:
        """The threshold in force for one of the angular rules."""
        angles = self.angles_of(rule)
        return None if angles is None else self._threshold(angles)

    def angles_of(self, rule: str) -> Angles | None:
        """The distances behind a rule; the published ones for any but the stable form."""
        return self.stable_angles if rule == "angular_stable" else self.angles

    def _threshold(self, angles: Angles) -> float:
        return angles.tau if self.chosen_tau is None else self.chosen_tau

    def by_rule(self) -> dict[str, BoolArray]:
        """The verdicts of those rules that the data allow, by their key in `RULE_NAMES`."""
        calls = {"recommended": self.focus.carriers}
        if self.angles is not None:
            calls["angular"] = self.angles.phi_min > self._threshold(self.angles)
        if self.stable_angles is not None:
            apart = self.stable_angles.phi_min > self._threshold(self.stable_angles)
            calls["angular_stable"] = apart & self.stable
        calls["spectral"] = self.peak_ratio >= VISIBLE_PEAK
        if np.isfinite(self.occipital).all():
            calls["occipital"] = self.occipital >= OCCIPITAL
            calls["visual"] = calls["spectral"] & calls["occipital"]
        return calls

    def origin(self, index: int) -> str | None:
        """Whether a responding component is a "new source" or a "driven rhythm", if rest tells."""
        if self.to_rest is None or not self.focus.carriers[index]:
            return None
        return "new source" if self.to_rest[index] > _SAME_SOURCE else "driven rhythm"

    def reason(self, index: int) -> str:
        """Why the final rule decides as it does."""
        if self.rule == "recommended":
            return self._response_reason(index)
        angles = self.angles_of(self.rule)
        assert angles is not None
        if self.rule == "angular_stable" and not self.stable[index]:
            return "Not stable"
        found, sign = ("No partner", ">") if self.is_vep[index] else ("Has a partner", "≤")
        return f"{found} at rest: φ_min {angles.phi_min[index]:.2f} {sign} τ"

    def _response_reason(self, index: int) -> str:
        response = self.response
        if self.focus.carriers[index]:
            harmonic = response.harmonics[self.focus.evoked[index].argmax()]
            where = f"most at {harmonic * response.frequency:.1f} Hz"
            origin = self.origin(index)
            return f"{origin.capitalize()}, {where}" if origin else f"Responds, {where}"
        if response.significant[index]:
            return "Responds, but with a small share"
        if response.has_peak[index]:
            return _DOUBTED_PEAK[self.lookalike or "unknown"]
        return "No peak at the harmonics"
