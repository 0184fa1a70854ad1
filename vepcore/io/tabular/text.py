"""Bytes to lines of text, and text to numbers, however they were saved."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path
from unicodedata import normalize

from vepcore.errors import InputError
from vepcore.io.files.limits import check_text_size
from vepcore.recording import Unit

__all__ = [
    "MISSING",
    "WINDOWS_1252",
    "decode_text",
    "find_decimal",
    "is_number",
    "parse_unit",
    "read_text",
    "stated_rate",
    "to_number",
]

MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"})

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_TIDY = str.maketrans({"−": "-", "–": "-", "’": "'"})
# What the "surrogateescape" handler leaves for each byte that is not UTF-8.
WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_NUMBER = re.compile(
    r"[+-]?(?:(?:\d{1,3}(?:[,.' ]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
    r"|nan|inf(?:inity)?)",
    re.IGNORECASE | re.ASCII,
)
_RATE = re.compile(
    r"(?<![a-z])(?:sampl\w{0,3}[ _-]?(?:rate|freq\w*)|s_?rate|s_?freq|fs|fsample|abtastrate"
    r"|(?<![a-z] )(?<![a-z][_-])rate|sampled at|sampling)(?:[ _]?[(\[]?(?P<before>k?hz)[)\]]?)?"
    r"[\s\"':=,;]{1,8}(?:eeg_)?(?P<value>\d+(?:,\d{3}(?!\d))?(?:[.,]\d+)?(?:e[+-]?\d+)?)"
    r"\s{0,2}(?P<after>k?hz)?",
    re.IGNORECASE,
)
_PREFIXES = {
    "": 1.0,
    "m|milli": 1e-3,
    # The last three are the micro sign of UTF-8, Shift JIS and DOS, each read as Latin-1.
    "u|μ|mu|mc|mi[ck]ro|âμ|\x83ê|æ": 1e-6,
    "n|nano": 1e-9,
    "p|pi[ck]o": 1e-12,
    "f|femto": 1e-15,
}
_UNIT = re.compile(
    r"(?P<prefix>.*?)(?:(?P<volt>v|volts?)|t(?:eslas?)?(?:(?:/|per)(?P<length>[cm]?m))?)"
)
_POWER_OF_TEN = re.compile(r"(?:1e|10\^?)(-\d\d?)[*x×]?")
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_ARBITRARY = ("a.u.", "au", "a.u", "arbitrary", "arbitraryunits", "counts")


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """A text file's content with plain line ends, and a note if its encoding was guessed."""
    check_text_size(path.name, path.stat().st_size)
    return decode_text(path.read_bytes(), path.name, encoding)


def decode_text(content: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    notes = []
    declared = _marked_encoding(content) or encoding
    try:
        text = content.decode(declared or "utf-8")
    except LookupError as error:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        if declared:
            raise InputError(
                f"{name} is not valid {declared} text: it may be cut off. Save it as UTF-8."
            ) from error
        text = content.decode("utf-8", "surrogateescape").translate(WINDOWS_1252)
        notes.append(f"{name} is not UTF-8 and was read as Windows-1252 (`read.encoding`).")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x1a]", text[:4096])) > 4:
        raise InputError(f"{name} holds binary data, not a table. Check its file extension.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text, notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[:400:2], content[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    return None


def _tidy(cell: str) -> str:
    """A cell without typographic signs, or the guards that spreadsheets put round numbers."""
    plain = cell if cell.isascii() else normalize("NFKC", cell).translate(_TIDY)
    return plain.strip().lstrip("='").strip('"')


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal sign."""
    return len(cell) < 64 and _NUMBER.fullmatch(_tidy(cell)) is not None


def to_number(cell: str, decimal: str) -> float | None:
    """The value of a cell: NaN if it is marked as missing, None if it is not a number."""
    text = _tidy(cell)
    if text.lower() in MISSING:
        return float("nan")
    if not is_number(text):
        return None
    whole, point, rest = text.partition(decimal)
    if re.search(r"[,.' ]", whole) and not re.fullmatch(r"[+-]?[1-9]\d{0,2}([,.' ]\d{3})+", whole):
        return None
    try:
        return float(re.sub(r"[,.' ]", "", whole) + ("." if point else "") + rest)
    except ValueError:
        return None


def find_decimal(cells: Iterable[str], delimiter: str) -> str:
    """The decimal sign that these cells use. "1,234" alone may mean either, and is refused."""
    numbers = {_tidy(cell) for cell in cells if is_number(cell)}
    marked = sorted(cell for cell in numbers if "," in cell or "." in cell)
    point = sum(to_number(cell, ",") is None for cell in marked)
    comma = sum(to_number(cell, ".") is None for cell in marked)
    if point or comma or not marked:
        return "," if comma > point else "."
    signs = {sign for sign in ",." if any(sign in cell for cell in marked)}
    # 850 beside 1.150 is how a spreadsheet that writes semicolons groups its thousands.
    grouped = any(re.fullmatch(r"-?\d{3}", cell) for cell in numbers)
    if len(signs) == 1 and (not grouped if delimiter == ";" else signs == {"."}):
        return signs.pop()
    raise InputError(
        f"The value {marked[0]} may have a decimal sign or a thousands separator. "
        "Say which sign is the decimal one (`read.decimal`)."
    )


def stated_rate(text: str) -> float | None:
    """The sampling rate in Hz that a comment, title or side file states."""
    if not (found := _RATE.search(text)):
        return None
    kilo = (found["before"] or found["after"] or "").lower() == "khz"
    rate = None if kilo else to_number(found["value"], ".")
    if rate is None or rate >= 50_000:
        rate = to_number(found["value"].replace(",", "."), ".")
    rate = (rate or 0.0) * (1000 if kilo else 1)
    return rate if 1 <= rate <= 1e6 else None


def parse_unit(text: str) -> tuple[float, Unit] | None:
    """The factor to SI and the SI unit, for text such as "µV"; None if it names no unit."""
    bare = re.sub(r"[\s_]|-(?!\d)", "", normalize("NFKC", text[:40]).lower().strip("()[] "))
    if bare in _ARBITRARY:
        return 1.0, "a.u."
    if not (found := _UNIT.fullmatch(bare)):
        return None
    factors = [f for spelled, f in _PREFIXES.items() if re.fullmatch(spelled, found["prefix"])]
    factors += [float(f"1e{p[1]}") for p in [_POWER_OF_TEN.fullmatch(found["prefix"])] if p]
    if not factors:
        return None
    if found["volt"]:
        return factors[0], "V"
    if factors[0] in (1e-3, 1e-6):
        # Milli- and microtesla are a compass's units, not those of MEG.
        return None
    return (factors[0] / _METRES[found["length"]], "T/m") if found["length"] else (factors[0], "T")
