"""The response at every flicker frequency of a recording."""

import streamlit as st

from vepcore.dashboard.data.conditions import condition_controls
from vepcore.dashboard.data.design import point_elsewhere
from vepcore.dashboard.responses.sweep import sweep_figures, watched_sweep
from vepcore.dashboard.responses.tagging import tagging_controls, tagging_view
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import go_to, page
from vepcore.dashboard.shell.state import change_settings, open_demo
from vepcore.dashboard.shell.tables import show_table
from vepcore.plots.sweep import alpha_figure
from vepcore.settings import Settings
from vepcore.simulate import demos
from vepcore.vep.sweep import SweepAnalysis

_ALL_BLOCKS = {"conditions.stim_event": None, "vep.other_frequencies": ()}

with page("Frequency sweep", demo="sweep") as view:
    lead = st.container()
    borrowed = view.source.demo is not None and not view.source.demo.startswith("sweep")
    if borrowed:
        st.info(
            "The open demo is not a sweep, so this page shows another **simulated** recording: "
            + plain(demos()["sweep"].about),
            icon=":material/science:",
        )
        view.progress(0, "Simulating the sweep")
        analysis = SweepAnalysis(view.borrow("sweep"), Settings(), None, CACHE, view.progress)
    else:
        with lead:
            point_elsewhere(view, "sweep")
        unclear = view.design.paradigm == "unknown"
        with st.expander("Blocks and rest", unclear, icon=":material/flare:"):
            widgets.controls("sweep.blocks")
            condition_controls(view, stimulation=False)
        tagging_controls(view.recording.channels)
        # The other pages look at one block; this one looks at all.
        analysis = SweepAnalysis.like(view.analysis, view.settings).updated(_ALL_BLOCKS)

    sweep, unit = watched_sweep(analysis), analysis.recording.display_unit
    with lead:
        answer(sweep.answer)
        for caution in analysis.cautions():
            st.warning(plain(caution))
    sweep_figures(sweep, unit)

    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown("**Blocks** (select a row to open its components)")
        chosen = show_table(sweep.table(unit), "blocks", 8)
    for row in chosen:
        if borrowed:
            open_demo("sweep")
        change_settings(next(b.of.choice for b in sweep.blocks if b.of and b.label == row["label"]))
        go_to("VEP identification")
    with right:
        if sweep.alpha is None:
            st.info("The alpha frequency is found from rest. Name a rest event or a rest file.")
        else:
            peak = sweep.alpha_frequency
            title = f"Rest: alpha at {peak:.2f} Hz" if peak else "Rest: no clear alpha peak"
            chart(alpha_figure(sweep.alpha, unit), "alpha", title)
    tagging_view(sweep.taggings)
    notes(analysis.notes)
    how_it_works(
        r"""
The recording is split into blocks by the design, which the Data page shows. Each block gets its own
ICA and the recommended test. Its response is what the VEP components add at the harmonics, as RMS
over the sensors: $\sqrt{\sum_h P(hf)}$. An open circle is a block with none. The frequency-tagging
tables sum amplitudes over harmonics (Retter et al., 2021).

The **alpha frequency** is the centre of the highest peak above the $1/f$ line from 7 to 13.5 Hz, in
the spectrum (Welch, 1967) at rest and at the back of the head. In the map, harmonics are the rays
$f$, $2f$, $3f$; resonance shows where a ray brightens as it crosses alpha.
""",
        "Find the smaller peak near half the alpha frequency. Which harmonic makes it?",
    )
