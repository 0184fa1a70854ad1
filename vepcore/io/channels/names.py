"""What a channel's name says about it."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from vepcore.errors import InputError
from vepcore.text import listed

__all__ = ["electrodes_in", "find_name", "find_names", "role_by_name", "standard_name"]

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^(?:(?:eeg|pol|raw)[\s_.:-]*)+|\s*[(\[].*$|[\s.]+$")
_TWO_ELECTRODES = (
    "Put commas between electrodes; to measure against one, name it in `clean.reference`. "
)

# Searched in this order, in the name's words: "HEOG_left2" is "heog left 2".
_ROLES = {
    "time": r"^t$|^t (s|ms|sec)$|time ?stamps?\b|\b(times?|zeit|temps|tiempo|seconds|secs?|ms"
    r"|msec|milliseconds|date|datetime|clock|elapsed|ts)\b",
    "counter": r"\b(counter|count|index|idx|samples?|samplenr|trialnr|packet|package|frame|epoch"
    r"|unnamed|row|sequence|seq|cnt)\b|^(n|nr|no|id)$",
    "stim": r"\b(sti|stim\w*|trig\w*|trg|ttl|markers?|marks?|mrk|events?|status|labels?|class"
    r"|targets?|flash\w*|codes?|conditions?|annotations?|din|uppt|led"
    r"|photic|phot|strobe)\b",
    "eog": r"\b[hvlr]?eog[a-z]{0,5}\b|\b([hv]eo[lru]?|loc|roc|eyes?)\b",
    "ecg": r"\b(e[ck]g\w*|heart)\b",
    "emg": r"\b(emg\w*|chin)\b",
    "misc": r"\b(acc|accel\w*|acc[xyz]|gyro\w*|resp\w*|temp|temperature|gsr|eda|plet\w*|ppg|pulse"
    r"|s[ap]o|erg|battery|validation|quality|cq|eq|hsi|interpolated|impedance|photo\w*|diode|audio"
    r"|light|lux|luminance|ldr|mems|imu|motion|quat\w*|magnetometer|compass|rssi|resistance"
    r"|ibi|bursts|suppr"
    r"|misc|other|analog|digital|dc|trial|block|run|subject|session|[xyz] dir)\b"
    r"|not used|unused|^(delta|theta|alpha|beta|gamma) (af|tp)|^(mot|pm|pow|mc|fe) [a-z]"
    r"|^([agm]|mag|gyr|accl)[xyz]$",
    "external": r"\b(exg|pol)\b",
    "aux": r"\baux\w*",
}


def role_by_name(name: str) -> str | None:
    """One of "time", "counter", "stim", "eog", "ecg", "emg", "misc", "external" and "aux"."""
    if standard_name(name) is not None:
        return None
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name[:200])
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, words)), None)


@cache
def _standard_names() -> dict[str, str]:
    import mne

    names = mne.channels.make_standard_montage("colin27_1005").ch_names
    return {name.lower(): name for name in names if name.lower() not in _OLD_NAMES}


def electrodes_in(name: str) -> list[str]:
    """Lower-case electrode names in a label: "EEG T3-Ref" gives t7 and ref."""
    bare = _DECORATION.sub("", name[:200].strip().lower())
    return [_OLD_NAMES.get(part, part) for part in re.split(r"[\s_:/.-]+", bare)]


def standard_name(name: str) -> str | None:
    """The 10–05 electrode that a label such as "EEG O1-Pz", "Fc5." or "T3" means, if any."""
    first, *rest = electrodes_in(name)
    if {"quality", "cq", "impedance", "eog"} & set(rest):
        return None
    return _standard_names().get(first)


def find_name(wanted: str, names: Sequence[str], what: str = "channel") -> int:
    """Where a name is: as written, else whatever its case, else as the same electrode.

    A name of two electrodes, such as "Cz-Pz", finds only a channel between those two.
    """

    def matching(key: Callable[[str], object]) -> list[int]:
        return [i for i, name in enumerate(names) if key(name) == key(wanted.strip())]

    for key in (str, lambda name: name.replace(" ", "").casefold()):
        if len(found := matching(key)) == 1:
            return found[0]
    known = {name.casefold() for name in names} | set(_standard_names())
    paired = standard_name(wanted) and known.intersection(electrodes_in(wanted)[1:])
    found = matching(electrodes_in if paired else lambda name: standard_name(name) or name)
    if len(found) == 1:
        return found[0]
    fix = _TWO_ELECTRODES if paired else ""
    raise InputError(f"There is no {what} {wanted!r}. {fix}Choose from {listed(names, 40)}.")


def find_names(wanted: str, names: Sequence[str]) -> list[int]:
    """Where each of several names, separated by commas, is."""
    parts = [wanted] if wanted in names else [part for part in wanted.split(",") if part.strip()]
    if not parts:
        raise InputError(f"No channel is named. Choose from {listed(names, 40)}.")
    return list(dict.fromkeys(find_name(part, names) for part in parts))
