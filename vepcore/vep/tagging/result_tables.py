"""The tables of frequency tagging, for one condition or several."""

from collections.abc import Iterator, Mapping
from typing import Any

from vepcore.tables import Column, Table
from vepcore.vep.tagging.measuring import RECORDED, UNSTEADY, Tagging

__all__ = [
    "ROI",
    "channel_table",
    "harmonic_table",
    "measure_columns",
    "spectrum_table",
    "sum_table",
    "tagging_tables",
]

ROI = "ROI"
"""Stands for the region of interest in a column of channels."""

Conditions = Mapping[str, Tagging]
"""By name; a lone condition may have an empty one."""

_CONDITION = Column("condition", "Condition")
_RESPONSE = Column("response", "Tag", help="A tag, or a sum or difference of two.")
_HARMONIC = Column("harmonic", "Harmonic")
_FREQUENCY = Column("frequency", "Hz", format="%.2f")
_DATA = Column("data", "Data", help="As recorded, or the tag's VEP components alone.")
_CHANNEL, _UNIT = Column("channel", "Channel"), Column("unit", "Unit")
_FLATTERED = "The VEP components were fitted to these data, which flatters their SNR and z."


def measure_columns(unit: str = "") -> tuple[Column, ...]:
    """Those of `spectra.MEASURES`, with amplitudes in `unit`."""
    return (
        Column("amplitude", "Amplitude", unit, help="Half the sinusoid's peak-to-peak size."),
        Column(
            "baseline_subtracted",
            "Above noise",
            unit,
            help="Baseline-subtracted: the amplitude less the mean of the neighbouring bins.",
        ),
        Column("snr", "Ampl. SNR", format="%.2f", help="Amplitude (not power) over that mean."),
        Column("z", "z", format="%.1f", help="Above that mean, in SDs of the neighbouring bins."),
        Column("phase_deg", "Phase", "°", "%.0f", help="Of a cosine, at the trial's event."),
        Column("coherence", "Coherence", format="%.2f", help="Of the phase over trials, 0 to 1."),
    )


def tagging_tables(conditions: Conditions) -> Iterator[Table]:
    """The sums, which are shown, and the two files."""
    if any(tagging.tags for tagging in conditions.values()):
        yield sum_table(conditions)
        yield channel_table(conditions)
    if conditions:
        yield spectrum_table(conditions)


def sum_table(conditions: Conditions) -> Table:
    """A row per tag and intermodulation term, in the region of interest."""
    rows = [
        each.place
        | each.at(-1)
        | {"condition": name, "data": data, "channel": tagging.channels[each.strongest]}
        | {"z_largest": each.at(each.strongest)["z"]}
        | {"frequency": each.frequency or tagging.tags[each.response]}
        for name, tagging in conditions.items()
        for data, each in tagging.measured()
        if each.harmonic in ("sum", "")
    ]
    rows.sort(key=lambda row: not row["harmonic"])
    first = next(iter(conditions.values()))
    strongest = Column("channel", "Largest at", help="Of all channels, above the noise.")
    chosen = "At that channel, which was chosen for its size."
    z_there = Column("z_largest", "z there", format="%.1f", help=chosen, needs="wide")
    columns = (_RESPONSE, _FREQUENCY, _DATA, *measure_columns(first.unit)[:4], strongest, z_there)
    title = "Tags in the region of interest, summed over harmonics"
    caption = f"The region of interest is {', '.join(first.roi_channels)}."
    if any(tagging.vep_only for tagging in conditions.values()):
        caption += f" {_FLATTERED}"
    if unsteady := [name for name, tagging in conditions.items() if name and tagging.unsteady]:
        caption += f" {', '.join(unsteady)}: {UNSTEADY}"
    return Table.of_rows(_named(conditions, columns), rows, title).captioned(caption)


def harmonic_table(tagging: Tagging, data: str = RECORDED, channel: int = -1) -> Table:
    """A row per line at one channel, by default in the region of interest."""
    rows = [each.place | each.at(channel) for kind, each in tagging.measured() if kind == data]
    columns = [_RESPONSE, _HARMONIC, _FREQUENCY, *measure_columns(tagging.unit)]
    filled = [column for column in columns if any(row[column.key] is not None for row in rows)]
    where = "in the region of interest" if channel == -1 else f"at {tagging.channels[channel]}"
    return Table.of_rows(filled, rows, f"Each harmonic {where}")


def channel_table(conditions: Conditions) -> Table:
    """A row per condition, kind of data, line or sum, and channel."""
    rows: list[dict[str, Any]] = []
    for name, tagging in conditions.items():
        for data, each in tagging.measured():
            place = each.place | {"condition": name, "data": data, "unit": tagging.unit}
            by_channel = zip(*(values.tolist() for values in each.values.values()), strict=True)
            rows += [
                place | {"channel": channel} | dict(zip(each.values, values, strict=True))
                for channel, values in zip([*tagging.channels, ROI], by_channel, strict=True)
            ]
    columns = (_RESPONSE, _HARMONIC, _FREQUENCY, _DATA, _CHANNEL, *measure_columns(), _UNIT)
    return Table(_named(conditions, columns), tuple(rows), name="vep_tagging", keyed=True)


def spectrum_table(conditions: Conditions) -> Table:
    """The region's spectrum as recorded, at full resolution."""
    rows: list[dict[str, Any]] = []
    for name, tagging in conditions.items():
        bins = tagging.recorded.bins
        curves = {"frequency": bins.frequencies[bins.shown]} | tagging.recorded.curves()
        rows += [
            {"condition": name, "unit": tagging.unit} | dict(zip(curves, values, strict=True))
            for values in zip(*(curve.tolist() for curve in curves.values()), strict=True)
        ]
    columns = (_FREQUENCY, *measure_columns()[:4], _UNIT)
    return Table(_named(conditions, columns), tuple(rows), name="vep_tagging_spectrum", keyed=True)


def _named(conditions: Conditions, columns: tuple[Column, ...]) -> tuple[Column, ...]:
    return (_CONDITION, *columns) if any(conditions) else columns
