"""The pages' words for what the command line knows by flags and keys."""

import re

__all__ = ["LABELS", "STRATEGIES", "in_page_words"]

STRATEGIES = {"keep": "Keep the P300 components", "remove": "Remove artifacts"}

# The label of each setting's control, by its flag on the command line.
LABELS = {
    "picks": "Channels to analyse",
    "bads": "Bad channels",
    "ch-names": "Channel names",
    "montage": "Positions",
    "sfreq": "Sampling rate",
    "unit": "Unit",
    "member": "Recording",
    "variable": "Variable",
    "axes": "Axes",
    "epoch-tmin": "Epoch start",
    "time-column": "Time column",
    "decimal": "Decimal sign",
    "encoding": "Encoding",
    "events": "Event file",
    "event-onset": "Onset column",
    "event-code": "Code column",
    "event-time": "Onset unit",
    "markers": "Marker channel",
    "marker-codes": "Codes from",
    "marker-mode": "Marker type",
    "marker-mask": "Trigger mask",
    "lock-to": "Lock events to",
    "lock-codes": "Codes to move",
    "cycle-labels": "Cycle of labels",
    "cycle-code": "Code to relabel",
    "skip-start": "Skip the start",
    "keep-bad-spans": "Keep bad spans",
}


def in_page_words(sentence: str) -> str:
    """A reader's note or message, with the names of the controls in place of the flags."""
    flags = "|".join(sorted(LABELS, key=len, reverse=True))
    sentence = sentence.replace("(--", "(see --").replace("--window 1 5", "1 to 5")
    return re.sub(rf"--({flags})\b", lambda found: f"“{LABELS[found[1]]}”", sentence)
