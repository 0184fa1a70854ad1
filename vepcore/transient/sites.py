"""The derivations on which the peaks are measured."""

from dataclasses import dataclass

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.erp.derivations import Derivation, parse_derivation, poles_of
from vepcore.erp.extrema import highest_maximum, value_at
from vepcore.io.channels.names import electrodes_in
from vepcore.recording import Recording
from vepcore.settings.transient import PRESETS, Peak, TransientSettings

__all__ = ["Sites", "largest_site", "named_sites"]

# In order of preference; the electrodes of a group that were recorded are used.
_OCCIPITAL = (("Oz",), ("O1", "O2"), ("POz",), ("PO3", "PO4"), ("PO7", "PO8"))
_OCCIPITO_TEMPORAL = (
    *(("PO8", "PO7"), ("P8", "P7"), ("P10", "P9")),
    *(("O2", "O1"), ("TP10", "TP9"), ("Oz",)),
)


@dataclass(frozen=True)
class Sites:
    """Where to measure.

    Attributes
    ----------
    derivations : tuple of Derivation
    n_searched : int
        Among how many channels the data chose; 1 if the choice did not depend on them.
    notes : tuple of str
    """

    derivations: tuple[Derivation, ...]
    n_searched: int = 1
    notes: tuple[str, ...] = ()


def named_sites(
    recording: Recording, settings: TransientSettings, against_fz: bool
) -> Sites | None:
    """The user's derivations, else the usual ones if the channels' names show them.

    `against_fz` is False where the user has chosen a reference, which Fz would cancel.
    """
    channels = recording.channels
    if settings.channels:
        return Sites(tuple(dict.fromkeys(parse_derivation(t, channels) for t in settings.channels)))
    clinical = PRESETS[settings.preset].clinical
    # On a cap numbered A1, A2, … or B1, B2, … no name is taken for one of these.
    for group in _OCCIPITAL if clinical else _OCCIPITO_TEMPORAL:
        if found := [each for name in group if (each := _at_electrode(name, channels))]:
            return _clinical(found, channels, against_fz) if clinical else Sites(tuple(found))
    return Sites((Derivation.of(channels, [0]),)) if len(channels) == 1 else None


def _at_electrode(electrode: str, channels: tuple[str, ...]) -> Derivation | None:
    """The channel from this electrode; else a bipolar one to it, such as P3-O1, turned over."""
    poles = [poles_of(name) for name in channels]
    for row, (first, _) in enumerate(poles):
        if first == electrode:
            return Derivation.of(channels, [row])
    for row, (first, second) in enumerate(poles):
        if first and second == electrode:
            return Derivation(electrode, first, (), (row,))
    return None


def _clinical(found: list[Derivation], channels: tuple[str, ...], against_fz: bool) -> Sites:
    """The mean of the occipital channels, against Fz if that was recorded in the same way."""
    rows = [row for each in found for row in each.rows]
    if len(rows) < len(found):
        return Sites(tuple(found))
    references = {tuple(electrodes_in(channels[row])[1:]) for row in rows}
    frontal = [
        row
        for row, name in enumerate(channels)
        if poles_of(name)[0] == "Fz" and references == {tuple(electrodes_in(name)[1:])}
    ]
    derivation = Derivation.of(channels, rows, frontal[:1] if against_fz else ())
    if poles_of(channels[rows[0]])[0] == "Oz":
        return Sites((derivation,))
    stand_in = f"the mean of {derivation.channel}" if len(rows) > 1 else derivation.channel
    return Sites((derivation,), notes=(f"There is no Oz, so {stand_in} stands in for it.",))


def largest_site(
    recording: Recording, averages: FloatArray, times: FloatArray, peak: Peak
) -> Sites:
    """The channel on which `peak` is highest in `averages`, shape (n_channels, n_times)."""
    upright = peak.sign * averages
    heights = value_at(upright, times, highest_maximum(upright, times, *peak.window))
    row = int(np.nan_to_num(heights, nan=-np.inf).argmax())
    note = (
        f"No channel has one of the usual names, so {recording.channels[row]} was taken, where "
        f"{peak.name} is largest. That overstates a weak peak: name `erp.channels` to avoid it."
    )
    return Sites((Derivation.of(recording.channels, [row]),), len(averages), (note,))
