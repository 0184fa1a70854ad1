"""The tables and controls of the VEP identification page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart_config
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.sources.components import select_component
from vepcore.plots.verdicts import snr_bars
from vepcore.vep import VepAnalysis
from vepcore.vep.result_tables import deciding_table
from vepcore.vep.verdicts import Verdicts

__all__ = ["bars", "tau_slider", "test_controls", "ticks", "verdicts_table"]


def tau_slider(verdicts: Verdicts, rule: str) -> None:
    slider, reset = st.columns([3, 1], vertical_alignment="center")
    with slider:
        widgets.slider("vep.tau", automatic=round(verdicts.tau(rule) or 0, 2))
    reset.button(
        "From rest",
        on_click=widgets.try_settings,
        args=({"vep.tau": None},),
        disabled=verdicts.chosen_tau is None,
        help="Go back to the τ that the two halves of rest give.",
    )


def test_controls() -> DeltaGenerator:
    """Gives the fold, for the test's own table."""
    with (fold := st.expander("The recommended test", icon=":material/tune:")):
        widgets.row("vep.significance", "vep.min_share", "vep.n_harmonics", "conditions.use_rest")
    return fold


def bars(verdicts: Verdicts, selected: int) -> None:
    def select() -> None:
        for point in st.session_state["bars"].selection.points:
            select_component(int(point["x"]))

    st.markdown("**Response of each component** (click a bar)")
    st.plotly_chart(
        snr_bars(verdicts, selected),
        key="bars",
        on_select=select,
        selection_mode="points",
        config=chart_config("bars"),
    )


def verdicts_table(analysis: VepAnalysis) -> None:
    """VEP components first; selecting a row selects its component."""
    show_table(deciding_table(analysis), "verdicts", 8, lambda row: select_component(row["number"]))


def ticks(analysis: VepAnalysis) -> None:
    """The visitor's own verdicts."""
    numbers = list(range(1, analysis.components.n_components + 1))
    chosen = analysis.settings.vep.ticks

    def store() -> None:
        widgets.try_settings({"vep.ticks": sorted(st.session_state["ticks"]) or None})
        st.session_state["ticks_for"] = analysis.decomposition_key

    st.session_state["ticks"] = [number for number in chosen or () if number in numbers]
    st.pills(
        "Your verdicts: tick the components that you call VEP",
        numbers,
        selection_mode="multi",
        key="ticks",
        on_change=store,
    )
    if chosen is None:
        st.session_state.pop("ticks_for", None)
    elif st.session_state.setdefault("ticks_for", analysis.decomposition_key) != (
        analysis.decomposition_key
    ):
        st.warning("These ticks were made for another decomposition, whose numbers differ.")
        st.button("Clear the ticks", on_click=widgets.try_settings, args=({"vep.ticks": None},))
