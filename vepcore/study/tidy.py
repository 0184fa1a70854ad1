"""One table of every analysis's measures, for R or JASP: a row per response and channel."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from vepcore.study.group import PLACE_COLUMNS, UNIT, GroupAnalysis
from vepcore.tables import Column

__all__ = ["KEYS", "MEASURES", "ROI", "TIDY", "TIDY_COLUMNS", "tidy_frame"]

TIDY = "measures"
"""The stem of its file."""

ROI = "ROI"
"""As a channel: the region of interest, whose channels are in the column `roi`."""

KEYS = (
    Column("condition", "Condition"),
    Column("response", "Response"),
    Column("harmonic", "Harmonic"),
    Column("channel", "Channel"),
    Column("reference", "Against"),
    Column("data", "Data"),
)
"""These tell the rows of one recording and analysis apart."""

MEASURES = (
    Column("amplitude", "Amplitude"),
    Column("baseline_subtracted", "Baseline-subtracted amplitude"),
    Column("snr", "SNR"),
    Column("z", "z"),
    Column("phase_deg", "Phase", "°"),
    Column("coherence", "Phase coherence"),
    Column("latency_ms", "Latency", "ms"),
    Column("peak_to_peak", "Peak-to-peak amplitude"),
)
_TEXTS = (Column("code", "Event code"), Column("roi", "Region of interest"), UNIT)
_NUMBERS = (Column("frequency_hz", "Frequency", "Hz"), Column("p_value", "p"))
_TRIALS = Column("n_trials", "Trials")
TIDY_COLUMNS = (
    *(*PLACE_COLUMNS, Column("analysis", "Analysis"), *KEYS),
    *(*MEASURES, *_NUMBERS, _TRIALS, *_TEXTS),
)


def tidy_frame(groups: Mapping[str, GroupAnalysis[Any]]) -> pd.DataFrame:
    """With all `TIDY_COLUMNS`. What does not apply to a row is NaN, or empty text."""
    parts = [group.observations().assign(analysis=name) for name, group in groups.items()]
    frame = pd.concat([part for part in parts if len(part)] or [pd.DataFrame()], ignore_index=True)
    frame = frame.reindex(columns=[column.key for column in TIDY_COLUMNS])
    texts = [column.key for column in (*KEYS, *_TEXTS)]
    frame[texts] = frame[texts].astype(object).fillna("").astype(str)
    numbers = {column.key: "float" for column in (*MEASURES, *_NUMBERS)}
    return frame.astype(numbers | {_TRIALS.key: "Int64"})
