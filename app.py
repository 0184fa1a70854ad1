"""Home: the answer of the analysis that fits the open recording. Run `streamlit run app.py`."""

import streamlit as st

from vepcore.dashboard.home import averages, flicker
from vepcore.dashboard.home.opening import ways_in
from vepcore.dashboard.shell.display import how_it_works, plain
from vepcore.dashboard.shell.frame import page
from vepcore.overview.fitting import fitting_analysis
from vepcore.simulate import demos

_VIEWS = {
    "vep": flicker.one_condition,
    "sweep": flicker.every_condition,
    "erp": averages.transient,
    "p300": averages.oddball,
}

with page("Home") as view:
    st.markdown(
        "vepcore finds the visual evoked responses in an EEG or MEG recording, measures them, and "
        "tells how many sources the recording has and which of them respond."
    )
    ways_in(view)
    lead = st.container()
    if view.source.demo:
        st.markdown(f"**Simulated demo.** {plain(demos()[view.source.demo].about)}")
    _VIEWS[fitting_analysis(view.design, view.settings)](view, lead)
    how_it_works(
        """
The timing and names of the events give the **design**: flicker, slow stimuli or an oddball. Where
codes start trials, each code's flicker frequency is searched for in the data. The Data page shows
the reasons, and lets you change it. Slow stimuli and oddballs are averaged. For flicker, each
sensor records a mixture of sources, $x(t) = A\\,s(t) + \\text{noise}$:

1. The recording is filtered and split into stimulation and rest.
2. The eigenvalues of the sensors' covariance say how many sources stand above the noise.
3. Independent component analysis (ICA), by default FastICA (Hyvärinen, 1999), finds each source's
   scalp map and time course.
4. All channels together are tested for a visual evoked potential (VEP) at the flicker frequency and
   its harmonics. If there is one, its sources are counted and each gets a component.

Norcia et al. (2015) review steady-state responses to flicker and their uses.
""",
        "Follow the pages from top to bottom. Your recording and settings come with you.",
    )
