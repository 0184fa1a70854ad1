"""Home for flicker: every condition's answer, then the sources of one condition."""

from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vepcore.dashboard.data.conditions import doubts, folded_conditions, timeline
from vepcore.dashboard.shell.display import answer, chart, notes, plain
from vepcore.dashboard.shell.frame import View, link_to
from vepcore.dashboard.shell.state import change_settings
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.sources.components import maps
from vepcore.order.summary import count_answer
from vepcore.overview.flicker_conditions import answer_conditions
from vepcore.plots.components import sensor_scale, spectrum_figure
from vepcore.plots.counts import eigenvalue_figure
from vepcore.vep import VepAnalysis

__all__ = ["every_condition", "one_condition"]


def every_condition(view: View, lead: DeltaGenerator) -> None:
    answers = answer_conditions(view.analysis)
    blocks = {block.label: block for block in answers.blocks}

    def choose(row: dict[str, Any]) -> None:
        change_settings(blocks[row["label"]].choice)

    with lead:
        answer(answers.headline)
    show_table(answers.table, "conditions", 8, choose)
    said = [f"The recording holds {view.design.in_words}."]
    if any(block.searched for block in answers.blocks):
        said.append("The frequencies were searched for, and the p-values are corrected for that.")
    if not all(row["responds"] for row in answers.table.rows):
        said.append("A condition with no response may be rest: give its role on the Data page.")
    st.caption(plain(" ".join([*said, "Select a row to see its sources below."])))
    with st.container(horizontal=True):
        link_to("Frequency sweep", "Amplitudes, SNR and spectra of every condition")
        link_to("Data", "Check or change the design")
    detail = st.container()
    one_condition(view, detail, leads=False)


def one_condition(view: View, lead: DeltaGenerator, leads: bool = True) -> None:
    """How many sources there are, and which respond. Unless it `leads`, it is one of several."""
    if not view.source.demo:
        folded_conditions(view)
    sources_card, vep_card = st.columns(2, border=True)
    timeline(view)
    analysis = view.analysis
    count = analysis.counts.recommended
    with lead:
        if leads:
            answer(f"{count_answer(count)} {analysis.headline()}")
            doubts(view)
        else:
            st.markdown(f"**{plain(f'{count_answer(count)} {analysis.headline()}')}**")
    with sources_card:
        st.markdown(f"**How many sources?** {plain(count.reason)}")
        marked, unit = analysis.counts.estimates(["auto"]), analysis.recording.display_unit
        chart(eigenvalue_figure(analysis.spectrum, marked, count, None, unit), "eigenvalues")
        link_to("Source count", "Compare every estimator")
    with vep_card:
        _responding(analysis)
    notes(analysis.notes)


def _responding(analysis: VepAnalysis) -> None:
    st.markdown(
        f"**Which respond?** ICA fits {analysis.n_components} components, to leave room for "
        "sources too weak to be counted. Each evoked source is a VEP component."
    )
    if len(found := np.flatnonzero(analysis.is_vep)):
        maps(analysis, "maps", found[:8].tolist(), 130)
    else:
        st.markdown("No component is VEP here. These are the largest ones.")
        maps(analysis, "maps", list(range(min(4, analysis.n_components))), 130)
    if analysis.response.known_frequency:
        strongest = int(analysis.focus.evoked_share.argmax())
        scale = sensor_scale(analysis.components, analysis.recording, strongest)
        spectrum = spectrum_figure(*analysis.spectra, strongest, scale, height=240)
        chart(spectrum, "spectrum", f"Spectrum of component {strongest + 1}")
    link_to("VEP identification", "See the evidence")
