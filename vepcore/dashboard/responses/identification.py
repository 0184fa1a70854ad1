"""The tables and controls of the VEP identification page."""

import streamlit as st

from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart_config
from vepcore.dashboard.sources.components import select_component
from vepcore.plots.verdicts import snr_bars
from vepcore.vep import VepAnalysis
from vepcore.vep.tables import verdict_table
from vepcore.vep.verdicts import Verdicts

__all__ = ["bars", "tau_slider", "test_controls", "ticks", "verdicts_table"]

_COLUMNS = {
    "#": ("%d", "The component."),
    "p": ("%.2g", "Of the recommended test, corrected for all components and frequencies tried."),
    "SNR": ("%.1f", "Power at the best harmonic over that beside it, as ICA found the component."),
    "Share": ("%.0f %%", "Of the evoked power, with every component scaled to unit variance."),
    "φ_min": ("%.2f", "Distance from the map to its nearest at rest: 0 parallel, 1 orthogonal."),
    "φ stable": ("%.2f", "Distance to the nearest stable map at rest."),
    "Occipital": ("%.2f", "0.5 is as strong at the back of the head as elsewhere; 1 only there."),
    "Stability": ("%.2f", "Mean correlation with its match in refits to resampled data."),
}
_CHECKS = {
    "VEP": "The final verdict.",
    "Angular": "The published rule: φ_min > τ.",
    "Ang. stable": "The same among stable components, with a τ of their own.",
    "Peak": "The paper's first visual check: a spectral peak at a harmonic.",
    "Back": "Its second: a map at the back of the head.",
    "Both": "Both visual checks: the paper's reference.",
    "Planted": "The simulation's truth.",
    "Yours": "Your own verdict.",
}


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


def test_controls() -> None:
    with st.expander("The recommended test", icon=":material/tune:"):
        widgets.row("vep.significance", "vep.min_share", "vep.n_harmonics", "vep.focus")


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
    frame = verdict_table(analysis).sort_values(["VEP", "Share"], ascending=False, kind="stable")

    def select() -> None:
        for row in st.session_state["verdicts"].selection.rows:
            select_component(int(frame["#"].iloc[row]))

    config = {
        name: st.column_config.NumberColumn(format=pattern, help=text, pinned=name == "#")
        for name, (pattern, text) in _COLUMNS.items()
    }
    config |= {
        name: st.column_config.TextColumn(help=text, alignment="center")
        for name, text in _CHECKS.items()
    }
    marks = {name: frame[name].map({True: "✔", False: ""}) for name in frame.select_dtypes(bool)}
    st.dataframe(
        frame.assign(**marks),
        key="verdicts",
        hide_index=True,
        height=min(len(frame), 8) * 35 + 38,
        column_config=config,
        on_select=select,
        selection_mode="single-row",
    )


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
