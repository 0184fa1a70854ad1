"""Which events are targets and which are not."""

import re
from dataclasses import dataclass

from vepcore.errors import InputError
from vepcore.recording import Events

__all__ = ["Codes", "choose_codes", "guess_codes", "is_named_target"]

# 33285 and 33286 are OpenViBE's fixed codes for the two classes.
_NONTARGET = re.compile(r"no[nt]?[-_ ]?target|standard|(?<!in)frequent|^33286$", re.IGNORECASE)
_TARGET = re.compile(r"target|deviant|oddball|\brare\b|infrequent|^33285$", re.IGNORECASE)
# Codes seen less often than this mark the start of a run or the like.
_FEWEST_STIMULI = 8
_LARGEST_TARGET_SHARE = 0.35


@dataclass(frozen=True)
class Codes:
    """Event codes, several separated by commas; `guessed` if the user gave none."""

    target: str
    nontarget: str | None = None
    guessed: bool = False


def is_named_target(code: str) -> bool:
    return bool(_TARGET.search(code)) and not _NONTARGET.search(code)


def guess_codes(events: Events) -> Codes | None:
    """The codes of an oddball, by their names or as one rare and one frequent; else None."""
    counts = events.counts()
    nontargets = [code for code in counts if _NONTARGET.search(code)]
    targets = [code for code in counts if is_named_target(code)]
    if targets:
        return Codes(",".join(targets), ",".join(nontargets) or None, guessed=True)
    stimuli = sorted((n, code) for code, n in counts.items() if n >= _FEWEST_STIMULI)
    if len(stimuli) == 2:
        (n_rare, rare), (n_frequent, frequent) = stimuli
        if n_rare <= _LARGEST_TARGET_SHARE * (n_rare + n_frequent):
            return Codes(rare, frequent, guessed=True)
    return None


def choose_codes(events: Events, target: str | None, nontarget: str | None) -> Codes:
    """The user's codes; if there are none, the guessed ones."""
    if target is not None:
        return Codes(target, nontarget)
    if not len(events):
        raise InputError("The recording has no events, so it has no epochs. Supply an event file.")
    guess = guess_codes(events) if nontarget is None else None
    if guess is None:
        listed = ", ".join(f"{code} ({n}×)" for code, n in list(events.counts().items())[:20])
        raise InputError(f"It is not clear which events are targets. Name a target among {listed}.")
    return guess
