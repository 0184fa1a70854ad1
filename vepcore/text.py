"""Pieces of the reader's notes and messages."""

from collections.abc import Iterable

from vepcore.recording import Recording

__all__ = ["SENSORS", "counted", "describe", "in_words", "listed", "one_line", "p_in_words"]

SENSORS = {"eeg": "EEG channel", "mag": "magnetometer", "grad": "gradiometer"}
# Smaller p-values lean on the far tail of a distribution, which no real data can vouch for.
_SMALLEST_P = 1e-10


def describe(recording: Recording) -> str:
    """One sentence on what a recording holds."""
    rate, spans = recording.sfreq, recording.spans
    extent = f"{recording.n_samples / rate:.4g} s"
    events = f", with {counted(len(recording.events), 'event')}"
    if recording.epoch_tmin is not None:
        length = float((spans[:, 1] - spans[:, 0]).max()) / rate
        extent, events = f"{counted(len(spans), 'epoch')} of {length:.3g} s", ""
    sensors = counted(len(recording.channels), SENSORS[recording.kind])
    origin = " (simulated)" if recording.simulated else ""
    return f"{recording.name}{origin}: {sensors} at {rate:g} Hz, {extent}{events}."


def listed(names: Iterable[object], most: int = 12) -> str:
    """The first names separated by commas, and how many more there are."""
    texts = [one_line(name, 60) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def in_words(items: Iterable[object]) -> str:
    """Such as "1, 2 and 5"."""
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 event" and "2 events"."""
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('tch') else 's'}"


def p_in_words(p_value: float) -> str:
    return f"p < {_SMALLEST_P:g}" if p_value < _SMALLEST_P else f"p = {p_value:.2g}"


def one_line(text: object, most: int = 200) -> str:
    """Text from a file or a library, made fit to stand inside a message."""
    words = " ".join("".join(c if c.isprintable() else " " for c in str(text)[: 4 * most]).split())
    return words if len(words) <= most else words[: most - 1] + "…"
