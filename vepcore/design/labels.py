"""What the names of events say."""

import re
from collections.abc import Iterable

__all__ = [
    "frequencies_by_code",
    "frequencies_in",
    "is_end",
    "is_housekeeping",
    "is_rest",
    "is_start",
]

_NUMBER = r"\d{1,4}(?:[.,p]\d+)?"
_FREQUENCY = re.compile(rf"(?<![\d.])({_NUMBER})[\s_-]*(?:hz|c/s|f/s)(?![a-z])", re.IGNORECASE)
_AFTER_WORD = re.compile(
    rf"(?:freq(?:uency)?|photic|photo|ips)[\s_:=/-]+({_NUMBER})$", re.IGNORECASE
)
_REST = re.compile(
    r"^0$|(?<![a-z])(off|rest(ing)?|baseline|blank|idle|pause|no[\s_-]?(stim[a-z]*|flicker))(?![a-z])",
    re.IGNORECASE,
)
_HOUSEKEEPING = re.compile(
    r"(?<![a-z])(rt|resp(onse)?|button|key(press)?|press|boundary|^edge$|bad|blink|artifact|artefact|"
    r"impedance|new segment|comment|feedback|(low|high)[\s_-]?pass|notch|filter)(?![a-z])",
    re.IGNORECASE,
)
_START = re.compile(r"(?<![a-z])(on|onset|start|begin|go)(?![a-z])|^32779$", re.IGNORECASE)
_END = re.compile(r"(?<![a-z])(off|offset|end|stop)(?![a-z])|^32780$", re.IGNORECASE)


def frequencies_in(code: str) -> tuple[float, ...]:
    """In Hz, from a label such as "PHOTO 12Hz" or "left 7,5 Hz + right 12 Hz"."""
    if is_housekeeping(code) or is_end(code):
        return ()
    written = _FREQUENCY.findall(code) or _AFTER_WORD.findall(code)
    numbers = (float(re.sub("[,pP]", ".", text)) for text in written)
    return tuple(dict.fromkeys(hertz for hertz in numbers if hertz))


def frequencies_by_code(codes: Iterable[str]) -> dict[str, tuple[float, ...]]:
    """Of the codes that name any. "freq_1", "freq_2" and so on only number the conditions."""
    found = {code: hertz for code in codes if (hertz := frequencies_in(code))}
    bare = {hertz[0] for code, hertz in found.items() if not _FREQUENCY.search(code)}
    if bare == set(range(1, len(bare) + 1)):
        return {code: hertz for code, hertz in found.items() if _FREQUENCY.search(code)}
    return found


def is_rest(code: str) -> bool:
    """ "0 Hz" is rest too."""
    still = _FREQUENCY.search(code) and not is_housekeeping(code) and not is_end(code)
    return bool(_REST.search(code) or still) and not frequencies_in(code)


def is_housekeeping(code: str) -> bool:
    """Whether it names an answer of the subject or a note of the recorder, and no stimulus."""
    return bool(_HOUSEKEEPING.search(code)) and not _FREQUENCY.fullmatch(code.rpartition("/")[2])


def is_start(code: str) -> bool:
    return bool(_START.search(code))


def is_end(code: str) -> bool:
    return bool(_END.search(code))
