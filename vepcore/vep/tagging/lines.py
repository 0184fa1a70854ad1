"""The spectral lines of one or more tags: their harmonics, and intermodulation terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from vepcore.vep.harmonics import Harmonics

__all__ = ["TagLine", "tag_lines", "tag_name"]

# In bins: lines that lie closer cannot be told apart.
_RESOLVED = 0.75
# Unless their number is set. Every further harmonic of a slow tag adds its noise to the sum.
_MOST_HARMONICS = 12


@dataclass(frozen=True)
class TagLine:
    """A frequency in Hz at which a response is measured.

    Attributes
    ----------
    response : str
        A tag, as "f1", or an intermodulation term, as "2f1-f2".
    harmonic : int or None
        None for an intermodulation term.
    """

    response: str
    harmonic: int | None
    frequency: float


def tag_name(index: int) -> str:
    return f"f{index + 1}"


def tag_lines(
    tags: Sequence[float],
    harmonics: Harmonics,
    order: int,
    bin_width: float,
    nominal: Sequence[float] = (),
) -> list[TagLine]:
    """The harmonics of `tags`, then their intermodulation terms up to `order`; all in Hz.

    A line of two tags is the faster one's, and a term that falls on a harmonic or on a term of
    lower order is left out. The `nominal` frequencies choose the harmonics, so that refining a tag
    or reading it from another clock does not move one over the edge of the band or the notch.
    """
    lines, near = [], _RESOLVED * bin_width
    for index, tag in enumerate(tags):
        faster = tuple(other for other in tags if other > tag)
        rounded = float(f"{(nominal or tags)[index]:.3g}")
        lines += [
            TagLine(tag_name(index), number, number * tag)
            for number in replace(harmonics, other_tags=()).of(rounded).tolist()
            if number <= (harmonics.count or _MOST_HARMONICS)
            and (number == 1 or not _is_harmonic(number * tag, faster, near))
        ]
    for term in _terms(tags, order):
        taken = any(abs(term.frequency - line.frequency) < near for line in lines)
        usable = term.frequency > near and harmonics.usable(np.array(term.frequency))
        if usable and not taken and not _is_harmonic(term.frequency, tags, near):
            lines.append(term)
    return lines


def _is_harmonic(hertz: float, tags: Sequence[float], near: float) -> bool:
    return any(abs(hertz - tag * max(round(hertz / tag), 1)) < near for tag in tags)


def _terms(tags: Sequence[float], order: int) -> Iterator[TagLine]:
    """m·f ± n·g for every two tags, by rising m + n."""
    for total in range(2, order + 1):
        for first, second in combinations(range(len(tags)), 2):
            for m in range(total - 1, 0, -1):
                f, g = m * tags[first], (total - m) * tags[second]
                a, b = _multiple(m, first), _multiple(total - m, second)
                yield TagLine(f"{a}-{b}" if f > g else f"{b}-{a}", None, abs(f - g))
                yield TagLine(f"{a}+{b}", None, f + g)


def _multiple(number: int, index: int) -> str:
    return f"{number}{tag_name(index)}" if number > 1 else tag_name(index)
