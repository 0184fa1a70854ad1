"""The P300 before and after ICA: one session, single-trial detection, and group tables."""

from vepcore.design.oddball import guess_codes
from vepcore.p300.analysis import P300Analysis
from vepcore.p300.group import (
    SessionWaves,
    grand_averages,
    group_table,
    paper_table,
    read_session_table,
    subject_table,
)
from vepcore.p300.sessions import (
    GroupResult,
    Session,
    measure_sessions,
    session_row,
    session_waves,
    simulated_sessions,
)

__all__ = [
    "GroupResult",
    "P300Analysis",
    "Session",
    "SessionWaves",
    "grand_averages",
    "group_table",
    "guess_codes",
    "measure_sessions",
    "paper_table",
    "read_session_table",
    "session_row",
    "session_waves",
    "simulated_sessions",
    "subject_table",
]
