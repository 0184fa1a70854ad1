"""Derivations: a channel, the mean of several, or either against a reference."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.errors import InputError
from vepcore.io.channels.names import electrodes_in, find_name, standard_name
from vepcore.text import listed

__all__ = ["Derivation", "parse_derivation", "poles_of"]

_EARS = {"A1", "A2", "M1", "M2"}


@dataclass(frozen=True)
class Derivation:
    """The mean of the channels in `rows`, less that of those in `against`.

    Attributes
    ----------
    channel, reference : str
        The two sides' names; `reference` is empty if the channels are as recorded.
    rows, against : tuple of int
        `rows` is empty for a bipolar channel that is turned over.
    """

    channel: str
    reference: str
    rows: tuple[int, ...]
    against: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, channels: Sequence[str], rows: Sequence[int], against: Sequence[int] = ()
    ) -> "Derivation":
        names = ("+".join(channels[row] for row in side) for side in (rows, against))
        return cls(next(names), next(names), tuple(rows), tuple(against))

    @property
    def label(self) -> str:
        return f"{self.channel} against {self.reference}" if self.reference else self.channel

    @property
    def used(self) -> tuple[int, ...]:
        """The rows of both sides."""
        return (*self.rows, *self.against)

    def weights(self, n_channels: int) -> FloatArray:
        """The weight of each channel, shape (n_channels,)."""
        weights = np.zeros(n_channels)
        for sign, rows in ((1, self.rows), (-1, self.against)):
            for row in rows:
                weights[row] += sign / len(rows)
        return weights


def poles_of(name: str) -> tuple[str | None, str | None]:
    """A channel's electrode, and the scalp electrode that its name says it is against.

    "Cz-Pz" gives both. "EEG Cz-REF" and "Cz-A2" give Cz and None, as "Cz" does.
    """
    parts = electrodes_in(name)
    second = standard_name(parts[1]) if len(parts) > 1 else None
    return standard_name(name), None if second in _EARS else second


def parse_derivation(text: str, channels: Sequence[str]) -> Derivation:
    """From a channel's name, or from names joined as in "Oz-Fz", "O1+O2" and "O1+O2-Fz"."""
    bare = [name.replace(" ", "").casefold() for name in channels]
    if text in channels or text.replace(" ", "").casefold() in bare:
        return Derivation.of(channels, [find_name(text, channels)])
    poles, first, second = [poles_of(name) for name in channels], *poles_of(text)
    if second and "+" not in text and (first, second) in poles:
        return Derivation.of(channels, [poles.index((first, second))])
    if second and "+" not in text and (second, first) in poles:
        return Derivation(first or text, second, (), (poles.index((second, first)),))
    # Names may hold hyphens of their own, so each is tried as the minus sign.
    for minus in re.finditer("[-−]", text):
        try:
            sides = [_rows(side, channels) for side in (text[: minus.start()], text[minus.end() :])]
        except InputError:
            continue
        if set(sides[0]) == set(sides[1]):
            raise InputError(f"{text!r} is a channel against itself. Name another reference.")
        if len({poles[row][1] for side in sides for row in side}) > 1:
            raise InputError(
                f"{text!r} cannot be formed, as its channels have different references. Name one "
                "of the recorded derivations."
            )
        return Derivation.of(channels, *sides)
    return Derivation.of(channels, _rows(text, channels))


def _rows(text: str, channels: Sequence[str]) -> list[int]:
    return list(dict.fromkeys(_row(part, channels) for part in text.split("+")))


def _row(name: str, channels: Sequence[str]) -> int:
    with suppress(InputError):
        row = find_name(name, channels)
        # The search by electrode would take "Oz-Xx" for Oz.
        if "-" not in name.replace("−", "-") or _ends_alike(name, channels[row]):
            return row
    raise InputError(
        f"There is no channel {name.strip()!r}. Choose from {listed(channels, 40)}, and write A-B "
        "for one against another, A+B for their mean, or A,B for each by itself."
    )


def _ends_alike(wanted: str, name: str) -> bool:
    return electrodes_in(wanted.replace("−", "-"))[1:] == electrodes_in(name)[1:]
