"""Home for slow stimuli and for an oddball: the average, and each condition's peaks."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vepcore.dashboard.responses import p300_controls, transient_controls
from vepcore.dashboard.responses.p300_session import warn
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import answer, chart, notes, plain
from vepcore.dashboard.shell.frame import View, link_to
from vepcore.dashboard.shell.tables import show_table
from vepcore.p300.result_tables import score_table
from vepcore.plots.erp import erp_before_after
from vepcore.plots.transient import waveforms
from vepcore.transient.result_tables import shown_peak_table

__all__ = ["oddball", "transient"]


def transient(view: View, lead: DeltaGenerator) -> None:
    results = st.container()
    with _ways_on(view, "Transient VEP", "Sub-averages, maps and sources"), st.container(width=260):
        widgets.choice("erp.preset")
    if (analysis := transient_controls.open_analysis(view.recording, view.progress)) is None:
        return
    with lead:
        answer(analysis.headline())
        warn(analysis.cautions())
    with results:
        show_table(shown_peak_table(analysis), most_rows=8)
        site = analysis.sites.derivations[analysis.leading]
        chart(waveforms(analysis, analysis.leading), "erp-waveform", site.label)
    notes(analysis.notes)


def oddball(view: View, lead: DeltaGenerator) -> None:
    results = st.container()
    _ways_on(view, "P300", "Components, target detection and sessions")
    if (analysis := p300_controls.open_analysis(view.recording)) is None:
        return
    view.progress(0, "Fitting ICA and labelling its components")
    with lead:
        answer(analysis.headline())
        warn(analysis.cautions())
    left, right = results.columns([3, 2])
    with left:
        chart(erp_before_after(analysis), "p300-erp")
    with right:
        show_table(score_table(analysis))
    notes(analysis.notes)


def _ways_on(view: View, page: str, label: str) -> DeltaGenerator:
    st.caption(plain(f"The recording holds {view.design.in_words}."))
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        link_to(page, label)
        link_to("Data", "Check or change the design")
    return row
