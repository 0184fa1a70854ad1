"""The flags that say how to read a recording."""

from typing import Annotated, Any

from typer import Option

__all__ = ["reading_flags"]


def reading_flags(
    picks: Annotated[str | None, Option(metavar="eeg|mag|grad|NAME,…", help="Channels.")] = None,
    events: Annotated[str | None, Option(metavar="FILE", help="An event file.")] = None,
    sfreq: Annotated[float | None, Option(metavar="HZ", help="Sampling rate.")] = None,
    unit: Annotated[str | None, Option(metavar="uV|…", help="Unit of the numbers.")] = None,
    ch_names: Annotated[str | None, Option(metavar="A,B,…", help="Channel names.")] = None,
) -> dict[str, Any]:
    names = [name.strip() for name in ch_names.split(",")] if ch_names else None
    values = {"picks": picks, "events": events, "sfreq": sfreq, "unit": unit, "ch_names": names}
    return {f"read.{name}": value for name, value in values.items()}
