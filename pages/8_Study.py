"""The same analyses over many recordings, with tables and figures of the group."""

import streamlit as st

from vepcore.dashboard.shell.display import how_it_works
from vepcore.dashboard.shell.frame import page
from vepcore.dashboard.study.building import build_view, open_view
from vepcore.dashboard.study.results import results_view
from vepcore.dashboard.study.running import Shown, simulated

SIMULATED, BUILD, OPEN = "Simulated study", "Build my own", "Open a study file or its results"

with page("Study", demo=None) as view:
    lead = st.container()
    kind = st.radio(
        "Study",
        [SIMULATED, BUILD, OPEN],
        horizontal=True,
        key="study kind",
        label_visibility="collapsed",
        persist_state="session",
    )
    shown: Shown | None
    if kind == SIMULATED:
        st.caption(
            "Three subjects see five flicker frequencies in an MEG of rank 64, with twelve planted "
            "sources, two of them VEP. Two subjects also do two oddball sessions in the EEG."
        )
        # What is drawn meanwhile must not shift the tabs below, or the next click resets them.
        with st.container():
            shown = simulated(view.progress)
    else:
        shown = build_view(view) if kind == BUILD else open_view()
    view.end_progress()
    if shown:
        results_view(shown, lead)
    how_it_works(
        r"""
Every recording goes through the same steps as on its own pages, with the same settings.

- **VEP identification.** Each frequency has its ICA and test. A subject's sessions are averaged
  first, so everyone counts once in the mean, whose error bar is $s/\sqrt{n}$. Against multiples of
  alpha, each curve is first interpolated to steps of 0.05.
- **Source counts** are taken during stimulation; of several blocks of flashes, in the one with
  the most trains.
- **P300.** A session's runs are joined, and both strategies (Saraiva, 2021) use the proposed
  components.
- **Contrasts** give the effect size $d$ (Cohen, 1988) and a permutation test (Nichols and Holmes,
  2002), adjusted for their number (Holm, 1979). Waveforms are compared in clusters (Maris and
  Oostenveld, 2007).

A result is kept under its recording's content and settings, so a second run does only what has
changed. For many recordings, save the `study.toml` and run `vepcore study` on all cores or on a
cluster; then open its results here.
""",
        "Under VEP identification, show the SNR. Why is it not highest where the amplitude is?",
    )
