"""The P300 before and after ICA: one session, the two algorithms, detection, and group tables."""

import streamlit as st

from vepcore.dashboard.responses.p300_controls import controls, oddball_recording, open_analysis
from vepcore.dashboard.responses.p300_group import group_view
from vepcore.dashboard.responses.p300_session import algorithms_view, detection_view, session_view
from vepcore.dashboard.shell.display import how_it_works
from vepcore.dashboard.shell.frame import page

SESSION, ALGORITHMS, DETECTION, GROUP = VIEWS = (
    "This session",
    "Infomax and Picard",
    "Target detection",
    "Across sessions",
)

EXPLANATION = r"""
A rare stimulus that you are waiting for evokes a positive wave some 300 to 500 ms later, the P300.
ICA writes the channels as $x = A s$, a sum of components with one map and one time course each.

- **Remove artifacts** subtracts the components $R$ that look like eyes, muscle, heart or noise:
  $x - A_R s_R$.
- **Keep the P300 components** projects back only those that carry it: $A_K s_K$. Proposed are
  its main carrier, those that give at least 10 % of the wave reliably ($t \ge 3$), and then more
  until 80 % of it is kept.

Both strategies are from Saraiva (2021), who keeps one to three by eye; the proposal is ours. ICA is
Picard (Ablin et al., 2018) or extended Infomax (Lee et al., 1999), and the labels are ICLabel's
(Pion-Tonachini et al., 2019).

The peak is the maximum in the window of the waveform that is drawn, the mean of Cz, Pz and POz.
Noise inflates a peak, but not the mean amplitude. Kept components were chosen for their P300 on
these same epochs, so the errors (Luck et al., 2021) after keeping are optimistic.
"""
TO_TRY = (
    "Tick another component and watch the curve and its latency. Then open “Target detection”: "
    "does the cleaner average make single epochs easier to classify?"
)

with page("P300", demo="oddball") as view:
    top = st.container()
    shown = st.segmented_control(
        "View", VIEWS, default=SESSION, required=True, key="p300 view", label_visibility="collapsed"
    )
    recording = oddball_recording(view)
    controls(recording, with_strategy=shown == SESSION)
    if shown == GROUP:
        group_view(view, top)
    elif analysis := open_analysis(recording):
        if shown == ALGORITHMS:
            algorithms_view(analysis, top)
        elif shown == DETECTION:
            detection_view(analysis, top, view.progress)
        else:
            session_view(analysis, top)
    how_it_works(EXPLANATION, TO_TRY)
