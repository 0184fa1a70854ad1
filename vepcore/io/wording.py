"""Pieces of the reader's notes and messages."""

from collections.abc import Iterable

__all__ = ["counted", "listed", "one_line"]


def listed(names: Iterable[object], most: int = 12) -> str:
    """The first names separated by commas, and how many more there are."""
    texts = [one_line(name, 60) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(number: int, noun: str) -> str:
    """ "1 event" or "2 events"."""
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('tch') else 's'}"


def one_line(text: object, most: int = 200) -> str:
    """Text from a file or a library, made fit to stand inside a message."""
    words = " ".join("".join(c if c.isprintable() else " " for c in str(text)[: 4 * most]).split())
    return words if len(words) <= most else words[: most - 1] + "…"
