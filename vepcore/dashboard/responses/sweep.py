"""The figures that lead the Frequency sweep page, which grow as its blocks arrive."""

import streamlit as st

from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.interim import interim
from vepcore.plots.sweep import response_curve, response_map
from vepcore.text import counted
from vepcore.vep.sweep import Sweep, SweepAnalysis

__all__ = ["sweep_figures", "watched_sweep"]


def watched_sweep(analysis: SweepAnalysis) -> Sweep:
    """The sweep of `analysis`, with the finished blocks on show while it is computed."""

    def draw(so_far: Sweep, suffix: str) -> None:
        n_responding = sum(block.n_vep > 0 for block in so_far.blocks)
        blocks = counted(len(so_far.blocks), "block")
        st.caption(plain(f"So far: a response in {n_responding} of {blocks}."))
        sweep_figures(so_far, analysis.recording.display_unit, suffix)

    with interim(draw) as analysis.arrived:
        return analysis.sweep


def sweep_figures(sweep: Sweep, unit: tuple[float, str], suffix: str = "") -> None:
    left, right = st.columns(2, gap="large")
    with left:
        chart(response_curve(sweep, unit), f"curve{suffix}", "Response against flicker frequency")
    with right:
        against = "rest" if sweep.alpha else "its median"
        title = f"Power of the VEP components, relative to {against}"
        chart(response_map(sweep), f"map{suffix}", title)
