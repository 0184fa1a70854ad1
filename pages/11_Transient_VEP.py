"""The response to slow stimuli: whether there is one, its named peaks, and its sources."""

import streamlit as st

from vepcore.dashboard.responses.transient import results_view
from vepcore.dashboard.responses.transient_controls import controls, open_analysis, shown_recording
from vepcore.dashboard.shell.display import how_it_works
from vepcore.dashboard.shell.frame import page

EXPLANATION = r"""
Below a few stimuli a second, each one evokes a waveform with named peaks. In one sweep it is
smaller than the ongoing EEG; the average of $n$ sweeps keeps it and leaves $\sigma / \sqrt{n}$ of
the noise.

- **Is there a response?** Without one, a run of sweeps is as likely as its negative. So their signs
  are flipped at random, 1,999 times, and the real average is ranked among the flipped ones (Nichols
  and Holmes, 2002).
- **A peak** is the largest local extremum in its window. It is *not found* if noise alone would
  give one as large. The P100 is searched for up to 200 ms, and its amplitude is also given from the
  N75 before it, as the ISCEV standard asks (Odom et al., 2016).
- **Sources** are the patterns over the channels that repeat from sweep to sweep by more than noise
  does (de Cheveigné and Simon, 2008). Sources that are active at the same time count as one, so the
  number is a lower bound.
"""
TO_TRY = (
    "Under “Sweeps and filter”, lower the low-pass to 15 Hz and watch the peaks shrink and move. "
    "The lesson “A delayed eye” in the Simulation lab shows how many sweeps a delay needs."
)

with page("Transient VEP", demo="reversal") as view:
    top = st.container()
    recording = shown_recording(view)
    controls(recording)
    if analysis := open_analysis(recording, view.progress):
        results_view(analysis, top)
    how_it_works(EXPLANATION, TO_TRY)
