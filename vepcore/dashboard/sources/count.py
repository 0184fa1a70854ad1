"""The controls, buttons and folded sections of the Source count page."""

from collections.abc import Sequence

import streamlit as st

from vepcore.analysis.counts import CountAnalysis, method_tables
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.frame import View
from vepcore.errors import InputError
from vepcore.order import ESTIMATORS, Estimate, SourceCounts
from vepcore.plots import counts as plots

__all__ = [
    "count_controls",
    "icasso_range",
    "methods",
    "mixing_estimates",
    "over_time_section",
    "spike_section",
    "three_counts",
]


def count_controls(counts: SourceCounts) -> None:
    lmax, others = st.columns([1, 2], gap="medium")
    with lmax:
        widgets.slider("count.lmax", top=counts.spectrum.rank, automatic=counts.lmax)
    with others:
        widgets.row("count.penalty", "count.noise", "count.whiten", widths=[1, 2, 1])


def mixing_estimates(analysis: CountAnalysis) -> tuple[Estimate, ...]:
    """The mixing form if its FastICA has been fitted, else a button to fit it."""
    counts = analysis.counts
    if not analysis.has_mixing_fit and not _pressed(
        f"Add the mixing form (FastICA, {counts.lmax} components)", "fit mixing"
    ):
        return ()
    fit = analysis.mixing_fit()
    penalties = dict.fromkeys(("aic", "mdl", "edc", "bic", counts.settings.penalty))
    return counts.mixing_estimates(fit.patterns, fit.seconds, penalties)


def icasso_range(analysis: CountAnalysis) -> tuple[int, int] | None:
    """ICASSO's range if it has run, else a button to run it."""
    settings = analysis.settings.stability
    if analysis.has_stability or _pressed(f"Compare with ICASSO ({settings.runs} runs)", "icasso"):
        return analysis.stability().counts(settings).range
    return None


def _pressed(label: str, key: str) -> bool:
    """A button that goes once it is pressed."""
    slot = st.empty()
    if pressed := slot.button(label, key=key, icon=":material/play_arrow:"):
        slot.empty()
    return pressed


def three_counts(analysis: CountAnalysis) -> None:
    rows = analysis.numbers().rows
    for column, row in zip(st.columns(len(rows), border=True), rows, strict=True):
        column.metric(row["label"], row["count"])
        column.caption(plain(row["meaning"]))
    for caution in analysis.cautions():
        st.warning(plain(caution), icon=":material/warning:")


def methods(estimates: Sequence[Estimate], accepted: tuple[int, int] | None) -> None:
    """Static, because a data grid would cut the caveats short."""
    for paper in method_tables(estimates, accepted, timed=True):
        table = paper.without("key")
        headers = [column.header for column in table.columns]
        rows = [dict(zip(headers, cells, strict=True)) for cells in table.cells()]
        for row in rows:
            row["Method"] = row["Method"].replace(" ", "\u00a0")
            row["Sources"] = f"**{row['Sources']}**"
        st.markdown(f"**{plain(table.title)}**")
        st.table(rows, border="horizontal", hide_index=True, width="content")
    st.caption("Times leave out the covariance and its eigenvalues, which all methods share.")


def spike_section(counts: SourceCounts) -> None:
    section = st.expander("Spiked eigenvalues (SPE)", key="spe section", on_change="rerun")
    if not section.open:
        return
    with section:
        widgets.row("count.grouping", "count.delta", "count.epsilon", widths=[2, 1, 1])
        try:
            spikes = counts.spikes().result
        except InputError as error:
            st.info(plain(str(error)))
            return
        radius = "" if spikes.epsilon is None else f", ε = {spikes.epsilon / spikes.values[0]:.2g}"
        st.markdown(
            f"Spikes M = **{spikes.n_spikes}**, groups L = **{spikes.n_groups}**, "
            f"with δ = {spikes.delta:.3g}{radius}."
        )
        chart(plots.spike_figure(spikes), "spikes")


def over_time_section(view: View, counts: SourceCounts) -> None:
    section = st.expander("Counts over time", key="time section", on_change="rerun")
    if not section.open:
        return
    with section:
        method, lengths = st.columns(2)
        key = method.selectbox(
            "Method",
            list(ESTIMATORS),
            list(ESTIMATORS).index("spe"),
            lambda key: ESTIMATORS[key].label,
            key="time method",
            help="A window holds few samples, so it shows fewer sources than the whole.",
        )
        with lengths:
            widgets.row("count.window", "count.step")
        try:
            series = [counts.over_time(key, moving, view.progress) for moving in (False, True)]
        except InputError as error:
            st.info(plain(str(error)))
            return
        chart(plots.over_time_figure(*series), "over_time")
