"""Whether a line belongs to one code's trials, or is there all the time.

Real recordings hold true lines, of the heart and of devices, whose strength drifts. A test that
takes them for steady finds them stronger under some code far too often. Ranking the trials does
not: if the codes mean nothing, any order of them is equally likely.
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from vepcore.vep.detection import Detection
from vepcore.vep.fourier import neighbours
from vepcore.vep.hotelling import p_of_line
from vepcore.vep.spatial_filters import best_filter

__all__ = ["Specificity", "specificity"]

# The p-value from which the other trials are taken to have a line too.
_PRESENT = 0.01
# Trials that can be ordered in fewer ways than this cannot give a small p-value.
_FEWEST_ORDERS = 200


@dataclass(frozen=True)
class Specificity:
    """Whether the clearest line is `in_rest` too, and if so the p-value of its being stronger."""

    in_rest: bool = False
    p_value: float = 0.0


def specificity(detection: Detection) -> Specificity:
    """Compare the stimulation's trials with the rest's by the Mann–Whitney test."""
    found = detection.finding
    trials = found.test.signals.stimulation.unlocked()
    if (rest := found.test.signals.rest_like(trials)) is None:
        return Specificity()
    lines, in_rest = [], []
    clear = np.isin(found.harmonics, found.responding)
    for number in found.harmonics[clear][np.argsort(found.p_values[clear])].tolist():
        hertz = number * found.frequency
        offsets = neighbours(trials, hertz, found.frequency)
        during, quiet = (each.coefficients(hertz, offsets) for each in (trials, rest))
        lines.append(np.vstack([during, quiet]))
        in_rest.append(p_of_line(quiet) < _PRESENT)
    if not in_rest[0] or comb(len(lines[0]), len(trials)) < _FEWEST_ORDERS:
        return Specificity(in_rest[0])
    scores = np.zeros(len(lines[0]))
    for line in lines:
        # The filter and the noise come from all trials, so neither favours a code.
        power = np.abs(line @ best_filter([line])[0]) ** 2
        scores += power[:, 0] / power[:, 1:].mean()
    from scipy import stats

    own, others = np.split(scores, [len(trials)])
    return Specificity(True, float(stats.mannwhitneyu(own, others, alternative="greater").pvalue))
