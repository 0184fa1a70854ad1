"""Home: both answers for the open recording. Run with `streamlit run app.py`."""

import numpy as np
import streamlit as st

from vepcore.dashboard.components import maps
from vepcore.dashboard.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.protocol import folded_conditions, timeline
from vepcore.dashboard.shell import link_to, page
from vepcore.plots.components import sensor_scale, spectrum_figure
from vepcore.simulate import demos
from vepcore.vep.summary import cautions, vep_answer

with page("Home") as view:
    st.caption("How many sources are in this recording, and which of them respond to the stimulus?")
    lead = st.container()
    if view.source.demo:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**Simulated demo.** {plain(demos()[view.source.demo].about)}")
            link_to("Data", "Open your own recording")
    else:
        folded_conditions(view)
    timeline(view)

    analysis = view.analysis
    left, right = st.columns(2, gap="large")
    with left:
        count = analysis.counts.recommended
        low, high = count.range
        st.metric("Sources", count.count, help="The recommended count.")
        st.markdown(f"Range {low} to {high}. {plain(count.reason)}")
        link_to("Source count", "Compare every estimator")
    found = np.flatnonzero(analysis.is_vep)
    with right:
        st.metric("VEP components", len(found), help="Those that respond to the flicker.")
        st.markdown(plain(" ".join([vep_answer(analysis), *cautions(analysis)])))
        link_to("VEP identification", "See the evidence")
    with lead:
        answer(f"{count.count} source{'s' * (count.count != 1)} stand out. {vep_answer(analysis)}")

    strongest = int(analysis.focus.evoked_share.argmax())
    if len(found):
        left, right = st.columns(2, gap="large")
        with left:
            st.markdown("**Where they are**")
            maps(analysis, "maps", found[:8].tolist(), 300)
        with right:
            scale = sensor_scale(analysis.components, view.recording, strongest)
            spectrum = spectrum_figure(*analysis.spectra, strongest, scale)
            chart(spectrum, "spectrum", f"Spectrum of component {strongest + 1}")
    notes(analysis.notes)
    how_it_works(
        """
Each sensor records a mixture of sources: $x(t) = A\\,s(t) + \\text{noise}$.

1. The recording is filtered and split into stimulation and rest.
2. The eigenvalues of the sensors' covariance say how many sources stand above the noise.
3. Independent component analysis (ICA) finds each source's scalp map and time course.
4. A component is a visual evoked potential (VEP) if it has peaks at the flicker frequency or its
   harmonics that it does not have at rest.
""",
        "Follow the pages from top to bottom. Your recording and settings come with you.",
    )
